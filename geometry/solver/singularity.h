/* Decides what becomes of the cells that are still open when an instance reaches its limits.
 *
 * Usually the search is just large, and the cells go on as subproblems. But cells also cluster
 * along a curve of roots and in the valley that leads to a multiple root, and there halving makes
 * ever more of them. Those cells are *abandoned*: they are reported as an uncertified root or an
 * undecided region. No cell is discarded, so a wrong guess can cost an answer but never falsify
 * one.
 *
 * For that reason every threshold here and in singular_roots.c and singular_curves.c is a
 * heuristic. None has a recorded calibration. Each trades time against the size of what stays
 * undecided. */
#pragma once

#include "geometry/solver/instance_batch.h"

enum {
    /* A step that leaves no more open cells than this ended for its cost in multiple precision. */
    FEW_CELLS = 256,
    /* A simple or double root keeps fewer cells open than this. */
    LARGE_CLUSTER = 64,
};

/* What a subproblem inherits from the steps that led to it. Journals store its bytes. */
typedef struct {
    uint32_t split_depth;   /* how many of those steps count towards wider limits */
    uint32_t curve_rounds;  /* how many of them abandoned cells along a curve of roots */
    uint32_t seems_regular; /* 1 if the last one saw no sign of a singular root, else 0 */
} search_history;

typedef struct {
    size_t owner;
    search_history history; /* updated for the subproblems to follow */
    cell_list open;         /* updated to the cells to go on with */
    bool keep_together;     /* set if those cells should stay one subproblem */
    cell_list *kept;        /* gets the hulls of the abandoned cells */
} unfinished_search;

/* The first is for a system that should have isolated roots, the second for a traced one. */
status abandon_singular_roots(instance_batch *loaded, unfinished_search *left, error *err);
status abandon_singular_curves(instance_batch *loaded, unfinished_search *left, error *err);

/* Moves the open cells marked in `abandoned` to `kept`, as the hulls of their groups. */
status abandon_cells(instance_batch *loaded, unfinished_search *left, const bool *abandoned,
                     cell_state state, error *err);

/* Whether abandoning a cell would leave little of the box undecided. */
bool is_small_in_box(const solve_case *current, const solver_cell *box);
