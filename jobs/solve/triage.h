/* What to do with the open cells of a case that outgrew its task.
 *
 * Usually the search is just large, and they go on in new tasks. But cells also crowd along a curve
 * of roots, and in the valley that leads to a multiple root, and there cutting makes ever more of
 * them. Those are given up and reported. Nothing here discards a cell, so a wrong guess can cost an
 * answer but never falsify one. */
#pragma once

#include "jobs/solve/slice.h"

/* What a task inherits from those before it. */
typedef struct {
    uint32_t generation;
    uint32_t curve_rounds; /* how many times cells along a curve were given up */
} lineage;

typedef struct {
    size_t owner;
    lineage line;       /* on return, that of the tasks to follow */
    cell_list open;     /* on return, those to go on with */
    bool keep_together; /* on return: they are not worth spreading over tasks */
    cell_list *kept;    /* gets the hulls of those given up */
} overflow;

status triage(slice *part, overflow *left, error *err);
