/* Turns all the kept cells of one part into its roots and its undecided regions. */
#pragma once

#include "geometry/solver/certify.h"

/* The roots and regions of one part, in the user's coordinates. */
typedef struct {
    LIST(system_root) roots;
    cell_list undecided;   /* regions too large to be called a root */
    bool has_curve;        /* some region was abandoned for roots that are not isolated */
    bool misses_tolerance; /* the tolerance is finer than the spacing of doubles */
} part_roots;

/* Whether a cluster is small enough to be called a point. */
bool is_narrow_cluster(const solve_case *current, const solver_cell *cluster);

/* Widens the first region that `cluster` touches to hold it, if there is one. */
bool absorb_into_region(const cell_list *regions, const solver_cell *cluster);

/* `kept` has the cells of the certifier's selected part. */
status collect_roots(root_certifier *certifier, const cell_list *kept, part_roots *out, error *err);
