/* Joins cells that touch, or nearly do, into groups, by sweep and prune along the first axis. */
#pragma once

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"

typedef struct {
    cell_list hulls;
    size_t *group_of; /* by cell: the index of its group's hull */
} cell_grouping;

/* Joins groups whose hulls touch when each is widened by `reach` times its size, until none do.
 * Size is the largest width of a hull against the scale of its axis, and widens all axes alike.
 * `current` may be NULL, for units of 1. */
status group_cells(arena *mem, const solve_case *current, const cell_list *cells, double reach,
                   cell_grouping *out, error *err);

/* Groups undecided cells with a wide reach. The cells around one multiple root need not touch,
 * because the tests exclude some between them. */
status group_clusters(arena *mem, const solve_case *current, const cell_list *cells,
                      cell_grouping *out, error *err);

/* The largest width of a cell as a share of its axis's scale: the larger of the axis's unit and the
 * cell's distance from zero. */
double relative_size(const solve_case *current, const solver_cell *box);

bool cells_touch(const solver_cell *a, const solver_cell *b, size_t n);
