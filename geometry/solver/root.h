/* A row of the table of roots, in the user's coordinates. */
#pragma once

#include "geometry/solver/part_map.h"

typedef struct {
    bool certified, on_boundary;
    /* Of a simple root: where it is among the pieces of a spline, and which of them found it. */
    knot_position position;
    size_t part;
    size_t n; /* so many coordinates are set */
    double point[SOLVE_MAX_UNKNOWNS], radius[SOLVE_MAX_UNKNOWNS];
} system_root;

/* The plainest point of a box, with the radius that covers it. It is not certified. */
void root_in(const interval *box, size_t n, system_root *found);

/* The same for a cell of the selected part. */
void root_in_part(const solve_case *current, const solver_cell *box, system_root *found);

/* Puts coordinate j at `point`, with the radius that covers `range`, if it is in that range. */
bool root_centre_on(system_root *found, size_t j, double point, interval range);

/* Into lexicographic order. */
void sort_roots(system_root *roots, size_t count);
