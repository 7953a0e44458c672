/* Cuts the loops of a face into arcs, each of which is monotone and within one span. */
#pragma once

#include "geometry/brep/trims.h"

/* One loop of a face. */
typedef struct {
    const trim_loop *trims; /* NULL for the border of the domain */
    const double *gaps;     /* the gap of each trim, or NULL if all are 0 */
    double closing_gap;     /* the gap of the lines that join trims whose ends are apart */
} gapped_loop;

/* Appends a closed chain of arcs, or none if the loop is a point. */
status add_loop_arcs(arena *mem, arena *scratch, trim_store *store, const span_list *spans,
                     const gapped_loop *loop, error *err);
