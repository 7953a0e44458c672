/* The trims of faces, as the arcs and trees of kernels/brep/trims.h. */
#pragma once

#include "core/brep.h"
#include "geometry/spline/model.h"
#include "kernels/brep/trims.h"

/* Starts as {0}. */
typedef struct {
    LIST(trim_node) nodes;
    LIST(trim_arc) arcs;
    LIST(vec4) terms;
} trim_store;

typedef struct {
    uint32_t root;
    size_t first_arc, arc_count; /* loop by loop, in order */
    span_list spans[2];          /* of the surface; no arc leaves the one that it is in */
} face_trims;

/* The store grows in `mem`. The spans, and working memory, are in `scratch`. */
status trims_add_face(arena *mem, arena *scratch, trim_store *store, const brep_face *face,
                      face_trims *out, error *err);

/* Good until the store grows. */
static inline trim_tables trims_on_host(const trim_store *store) {
    return (trim_tables){store->nodes.at, store->arcs.at, store->terms.at};
}

/* The span that holds x, or the nearest one. */
size_t span_holding(const span_list *spans, double x);
