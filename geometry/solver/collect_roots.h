/* From all the cells that the tasks kept of one part, to its roots and its undecided regions. */
#pragma once

#include "geometry/solver/certify.h"

/* In the user's coordinates. */
typedef struct {
    LIST(system_root) roots;
    cell_list undecided; /* regions too large to be called a root */
    bool has_curve;
    bool misses_tolerance; /* which is then finer than doubles are spaced */
} part_roots;

/* Whether a cluster is small enough to be called a point. */
bool is_narrow_cluster(const solve_case *current, const solver_cell *cluster);

/* Widens the first region that `cluster` touches to hold it, if there is one. */
bool absorb_into_region(const cell_list *regions, const solver_cell *cluster);

/* The cells are those of the selected part of the case. */
status collect_roots(root_certifier *certifier, const cell_list *kept, part_roots *out, error *err);
