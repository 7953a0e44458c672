/* The steps that build a distance_model. */
#pragma once

#include "geometry/distance/model.h"

/* A model is built before there is a device, and without AVX a vec4 does not fit in a register. A
 * function with this mark is compiled with and without AVX2, to the same bits. All that it calls
 * with a vec4 must be inlined, since the two versions pass one differently. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__OPTIMIZE__) && !defined(__clang__)
#define ON_VEC4S __attribute__((target_clones("avx2", "default"), flatten))
#else
#define ON_VEC4S
#endif

/* A node that is in no block yet. */
typedef struct {
    obb box;
    bvh4_node node;
} loose_node;

typedef LIST(loose_node) node_list;

/* How finely patches are cut into leaf cells. The values trade memory and building time against
 * searching time, and no bound depends on them. */
typedef struct {
    double most_curvature[2]; /* |second derivative| / |first|, for surfaces and for edges */
    double least_share;       /* of a patch; beside a vanishing tangent no size would do */
    double longest_cut;       /* half the greatest length of a cell that trims run through */
    bool keeps_enclosures;
} subdivision_rule;

/* The state while one face is added to a model. */
typedef struct {
    arena *mem, *for_body, *scratch;
    distance_model *model;
    const brep_face *face;
    face_trims trims;
    bool *is_creased[2];  /* for the start of each span, and the end of the last */
    uint32_t *span_patch; /* by span, u varying slowest; NOWHERE until it is made */
    uint32_t last_round_index;
    subdivision_rule rule;
    node_list *leaves; /* the leaves of its body, in `for_body` */
    stop_hook stop;
    error *err;
} face_builder;

/* Measures a model and builds the BVH over its parts. Their bodies must have theirs already. */
status finish_model(arena *mem, arena *scratch, distance_model *model, error *err);

/* Each of these two appends patches to the model, and their cells to `leaves`. */
status add_surface_cells(face_builder *b);
status add_edge_cells(face_builder *b);

status patch_of_span(face_builder *b, size_t along_u, size_t along_v, uint32_t *out);

/* If the terms of each numerator are off by e in all, a point moves by sqrt(3) e / w. The error of
 * the weight, times the point, is of the same size, and 2 sqrt(3) is below this factor. */
#define TERM_ERROR_FACTOR 4

/* Appends a patch whose terms are the last in the model, and raises the model's error bound.
 * `error_sum` bounds the sum of the errors of the terms of one coordinate. */
status add_patch(face_builder *b, simd_patch added, double error_sum, uint32_t *out);

status add_leaf_cells(face_builder *b, uint32_t patch_index);

/* Gives the index of a round bound that holds a patch, or NO_ROUND_BOUND. */
status find_round_bound(face_builder *b, const simd_patch *of, uint32_t *out);

/* Appends a BVH over some nodes to the model. Its root is alone in a block. */
status build_bvh4(arena *mem, distance_model *model, const node_list *leaves, stop_hook stop,
                  uint32_t *root, error *err);
