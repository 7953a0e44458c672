/* Between the coordinates of the selected part of a case and the user's. They differ only for the
 * pieces of a spline (pieces.h). */
#pragma once

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"

/* Unknown j is centre + half t, for the part's coordinate t. */
typedef struct {
    double centre, half;
} axis_map;

axis_map part_axis_map(const solve_case *current, size_t j);

/* Exactly, and in place. */
void part_to_user(const solve_case *current, size_t j, rational *value);
void part_from_user(const solve_case *current, size_t j, rational *value);

/* To the user's coordinates, rounded outward. */
interval part_map_interval(const solve_case *current, size_t j, interval range);
void part_map_cell(const solve_case *current, solver_cell *box);

/* The part's own range of unknown j, to the nearest doubles. */
interval part_range(const solve_case *current, size_t j);

/* What some faces of the part have in common. */
typedef struct {
    bool is_on_box;     /* of the whole case */
    size_t piece_count; /* the number of pieces that meet there, with this one */
    uint64_t name;      /* which is the same in all of those */
} knot_position;

/* `face` has -1 or 1 for the lower or upper face along each axis, or 0 for neither. */
knot_position part_knot_position(const solve_case *current, const int *face);
