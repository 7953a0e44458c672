/* Cuts the loops of a face into arcs, each of which is monotone and within one span. */
#pragma once

#include "jobs/cad/trims.h"

/* Appends a closed chain of arcs, or none if the loop is a point. With `loop` NULL, it is the
 * border of the domain. */
status add_loop_arcs(arena *mem, arena *scratch, trim_store *store, const span_list *spans,
                     const trim_loop *loop, error *err);
