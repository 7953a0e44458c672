/* Maps between the coordinates of the selected part of a case and the user's. They differ only for
 * the pieces of a spline (spline_pieces.h). */
#pragma once

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"

/* Unknown j is centre + half t, for the part's coordinate t. */
typedef struct {
    double centre, half;
} axis_map;

axis_map part_axis_map(const solve_case *current, size_t j);

/* These two map coordinate j exactly, in place. */
void part_to_user(const solve_case *current, size_t j, rational *value);
void part_from_user(const solve_case *current, size_t j, rational *value);

/* These two map to the user's coordinates, and round outward. */
interval part_map_interval(const solve_case *current, size_t j, interval range);
void part_map_cell(const solve_case *current, solver_cell *box);

/* The part's range of unknown j in the user's coordinates, rounded to the nearest doubles. */
interval part_range(const solve_case *current, size_t j);

/* Where a point on some faces of the part lies among the pieces of a spline. */
typedef struct {
    bool is_on_box;     /* it is on a face of the case's whole box */
    size_t piece_count; /* the number of pieces that meet there, with this one */
    uint64_t name;      /* identifies the place, and is the same in all those pieces */
} knot_position;

/* `face` has -1 or 1 for the lower or upper face along each axis, or 0 for neither. */
knot_position part_knot_position(const solve_case *current, const int *face);
