/* The steps that build a distance_model. */
#pragma once

#include "jobs/distance/model.h"

typedef LIST(model_node) node_list;

/* One face. */
typedef struct {
    arena *mem, *scratch;
    distance_model *model;
    const brep_face *face;
    face_trims trims;
    bool *is_creased[2];  /* for the start of each span, and the end of the last */
    uint32_t *span_panel; /* by span, u varying slowest; NOWHERE until it is made */
    uint32_t last_shell;
    node_list leaves;
    error *err;
} face_builder;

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

/* Stores a tree over some nodes, and gives its root, which is not stored. */
status plant_tree(arena *mem, distance_model *model, const node_list *leaves, model_node *root,
                  error *err);
