/* Which unknowns of a system go on a sample grid, and which are solved for. */
#pragma once

#include "geometry/solver/system.h"

typedef struct {
    size_t equations;
    uint64_t unknowns_of[SOLVE_MAX_CONSTRAINTS]; /* bit j is set if the equation has unknown j */
    size_t degree[SOLVE_MAX_UNKNOWNS]; /* the highest of the terms that have the unknown */
} incidence;

/* Samples the unknowns that `wanted` names, and as many more as it takes to leave a square system.
 * If nothing is wanted, a single surplus unknown stays, and the roots form curves. Sets `n`, and
 * moves the sampled unknowns behind the others. */
status grid_choose(compiled_system *system, const incidence *uses, const assignment_list *wanted,
                   buffer *notices, error *err);

/* Sets `parts`, given `pieces`. */
status grid_count_parts(compiled_system *system, error *err);
