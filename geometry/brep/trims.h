/* Builds the arcs and BVHs of kernels/brep/trims.h from the trims of faces. */
#pragma once

#include "core/brep.h"
#include "geometry/spline/model.h"
#include "kernels/brep/trims.h"

/* A store starts as {0}. */
typedef struct {
    LIST(trim_node) nodes;
    LIST(trim_arc) arcs;
    LIST(vec4) terms;
} trim_store;

typedef struct {
    uint32_t root;
    size_t first_arc, arc_count; /* loop by loop, in order */
    span_list spans[2];          /* the knot spans; each arc stays within one */
} face_trims;

/* Adds the trims of a face. The store grows in `mem`. The spans, and working memory, are in
 * `scratch`. */
status trims_add_face(arena *mem, arena *scratch, trim_store *store, const brep_face *face,
                      face_trims *out, error *err);

/* The tables are valid until the store grows. */
static inline trim_tables trims_on_host(const trim_store *store) {
    return (trim_tables){store->nodes.at, store->arcs.at, store->terms.at};
}

/* The span that holds x, or the nearest one. */
size_t span_holding(const span_list *spans, double x);

/* One loop of a face. */
typedef struct {
    const trim_loop *trims; /* NULL for the border of the domain */
    const double *gaps;     /* the gap of each trim, or NULL if all are 0 */
    double closing_gap;     /* the gap of the lines that join trims whose ends are apart */
} gapped_loop;

/* Appends a closed chain of arcs, or none if the loop is a point. */
status add_loop_arcs(arena *mem, arena *scratch, trim_store *store, const span_list *spans,
                     const gapped_loop *loop, error *err);
