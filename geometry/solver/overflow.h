/* The cells of one case that were still open at the end of a task. */
#pragma once

#include "geometry/solver/slice.h"

enum {
    /* With no more open cells than this, a task ended for its cost in multiple precision. */
    FEW_CELLS = 256,
    /* A simple or double root keeps fewer cells alive than this. */
    SMALLEST_CROWD = 64,
};

/* What a task inherits from those before it. */
typedef struct {
    uint32_t generation;
    uint32_t curve_rounds;    /* how many times cells along a curve were given up */
    uint32_t is_merely_large; /* 1 if the last task saw no sign of a singular root, else 0 */
} lineage;

typedef struct {
    size_t owner;
    lineage line;       /* on return, that of the tasks to follow */
    cell_list open;     /* on return, those to go on with */
    bool keep_together; /* on return: they are not worth spreading over tasks */
    cell_list *kept;    /* gets the hulls of those given up */
} overflow;

/* Moves the open cells marked in `doomed` to `kept`, as the hulls of their groups. */
status give_up(slice *part, overflow *left, const bool *doomed, cell_state state, error *err);

/* Whether giving a cell up would cost little of the box. */
bool is_small_in_box(const solve_case *current, const cell *box);
