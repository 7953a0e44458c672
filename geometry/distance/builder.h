/* The steps that build a distance_model. */
#pragma once

#include "core/mesh.h"
#include "geometry/distance/model.h"

/* A model is built before there is a device, and without AVX a quad does not fit in a register. A
 * function with this mark is compiled with and without that, to the same bits. All that it calls
 * with a quad must be inlined, since the two pass one differently. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__OPTIMIZE__) && !defined(__clang__)
#define ON_VEC4S __attribute__((target_clones("avx2", "default"), flatten))
#else
#define ON_VEC4S
#endif

/* One that is in no fork yet. */
typedef struct {
    oriented_box box;
    model_node node;
} loose_node;

typedef LIST(loose_node) node_list;

/* How finely panels are cut into tiles. */
typedef struct {
    double most_bend[2]; /* a second derivative against the first, of a surface and of an edge */
    double least_share;  /* of a panel. Beside a pole or a stall no size would do. */
    double longest_cut;  /* half the length of a tile that trims run through */
    bool keeps_forms;
} tiling;

/* One face. */
typedef struct {
    arena *mem, *for_body, *scratch;
    distance_model *model;
    const brep_face *face;
    face_trims trims;
    bool *is_creased[2];  /* for the start of each span, and the end of the last */
    uint32_t *span_panel; /* by span, u varying slowest; NOWHERE until it is made */
    uint32_t last_shell;
    tiling grain;
    node_list *leaves; /* of its body, in `for_body` */
    error *err;
} face_builder;

/* Each builds a whole model. */
status build_faces(arena *mem, arena *scratch, const brep *given, bool is_for_points,
                   distance_model *model, error *err);
status build_triangles(arena *mem, arena *scratch, const mesh *given, bool is_solid,
                       distance_model *model, error *err);

/* Plants the tree over the parts, whose bodies have theirs. */
status finish_model(arena *mem, arena *scratch, distance_model *model, error *err);

/* Each adds to the leaves. */
status add_surface_tiles(face_builder *b);
status add_edge_tiles(face_builder *b);

status panel_of_span(face_builder *b, size_t along_u, size_t along_v, uint32_t *out);

/* Appends a panel whose terms are the last in the model, and raises the model's doubt. `error_sum`
 * bounds the errors of the terms of one coordinate. */
status add_panel(face_builder *b, panel added, double error_sum, uint32_t *out);

status add_tiles(face_builder *b, uint32_t of_panel);

/* The shell that holds a panel, or NOT_ROUND. */
status find_shell(face_builder *b, const panel *of, uint32_t *out);

/* Stores a tree over some nodes. Its root is alone in a fork. */
status plant_tree(arena *mem, distance_model *model, const node_list *leaves, uint32_t *root,
                  error *err);
