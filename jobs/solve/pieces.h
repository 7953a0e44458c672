/* A system of B-spline tensors as polynomial systems: one for each piece between its knots.
 *
 * A piece has coordinates of its own, in which it is [-1,1]^n, so its coefficients are as well
 * conditioned as the spline's. They are exact, so neighbours agree on a root that lies on a knot.
 */
#pragma once

#include "jobs/solve/case.h"
#include "jobs/solve/findings.h"

typedef struct piece_frame piece_frame;

/* Sets the system's plan, its number of pieces, and the breaks of each unknown. */
status pieces_plan(arena *mem, solve_system *system, error *err);

/* Working space for any system of the problem; NULL if none has tensors. */
status piece_frame_new(arena *mem, const solve_problem *problem, piece_frame **out, error *err);

/* For case.c. The symbols that are not solved for must have their values. */
void piece_select(solve_case *current, size_t piece);
void piece_evaluate(solve_case *current);

/* Unknown j is centre + half t, for the coordinate t of the selected part. */
typedef struct {
    double centre, half;
} axis_map;

axis_map part_axis_map(const solve_case *current, size_t j);

/* The selected part's range of unknown j, in the user's coordinates. */
interval part_range(const solve_case *current, size_t j);

/* From the selected part's coordinates to the user's, rounded outward. */
void part_map_cell(const solve_case *current, cell *box);
void part_map_root(const solve_case *current, root *found);
