/* The cells of one case that were still open at the end of a task. */
#pragma once

#include "geometry/solver/instance_batch.h"

enum {
    /* With no more open cells than this, a task ended for its cost in multiple precision. */
    FEW_CELLS = 256,
    /* A simple or double root keeps fewer cells alive than this. */
    LARGE_CLUSTER = 64,
};

/* What a task inherits from those before it. */
typedef struct {
    uint32_t split_depth;
    uint32_t curve_rounds;  /* how many times cells along a curve were given up */
    uint32_t seems_regular; /* 1 if the last task saw no sign of a singular root, else 0 */
} search_history;

typedef struct {
    size_t owner;
    search_history history; /* on return, that of the tasks to follow */
    cell_list open;         /* on return, those to go on with */
    bool keep_together;     /* on return: they are not worth spreading over tasks */
    cell_list *kept;        /* gets the hulls of those given up */
} unfinished_search;

/* Moves the open cells marked in `abandoned` to `kept`, as the hulls of their groups. */
status abandon_cells(instance_batch *loaded, unfinished_search *left, const bool *abandoned,
                     cell_state state, error *err);

/* Whether giving a cell up would cost little of the box. */
bool is_small_in_box(const solve_case *current, const solver_cell *box);
