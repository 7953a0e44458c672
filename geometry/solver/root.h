/* One root, or one cluster that stands for a root, in the user's coordinates. */
#pragma once

#include "geometry/solver/part_map.h"

typedef struct {
    bool certified, on_boundary;
    /* Only a simple root has these two: its place among the pieces of a spline, and the part that
     * found it. */
    knot_position position;
    size_t part;
    size_t n; /* the number of coordinates that are set */
    double point[SOLVE_MAX_UNKNOWNS], radius[SOLVE_MAX_UNKNOWNS];
} system_root;

/* Makes an uncertified root from the simplest point of a box, with the radius that covers the
 * box. */
void root_in(const interval *box, size_t n, system_root *found);

/* As root_in, for a cell in the coordinates of the selected part. */
void root_in_part(const solve_case *current, const solver_cell *box, system_root *found);

/* Puts coordinate j at `point`, with the radius that covers `range`, if it is in that range. */
bool root_centre_on(system_root *found, size_t j, double point, interval range);

/* Sorts into lexicographic order. */
void sort_roots(system_root *roots, size_t count);
