/* Chooses which unknowns of an underdetermined system go on a sample grid. */
#pragma once

#include "geometry/solver/system.h"

typedef enum {
    GRID_UNCHANGED,
    GRID_EXTENDED,
    GRID_TOO_LARGE, /* the default grid has no room for both ends of so many axes */
} grid_outcome;

/* Samples as many more unknowns as it takes to leave a square system, with `side` points each, or a
 * default number if that is 0. If `side` is 0 and nothing is sampled yet, a single surplus unknown
 * stays, and the roots form curves. The definition must have passed system_check_size. */
grid_outcome sample_surplus_unknowns(system_definition *defined, size_t side);
