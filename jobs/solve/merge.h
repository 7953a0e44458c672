/* What the merge of one case has to work with. */
#pragma once

#include "geometry/solver/collect_roots.h"

/* All that the tasks kept of one part. */
typedef struct {
    size_t part;
    byte_view cells;
} kept_part;

typedef struct {
    job_merge *merge;
    root_certifier certifier;
    arena *mem;            /* for the case */
    LIST(kept_part) parts; /* in order */

    /* What makes the case incomplete. */
    size_t regions, loose_ends;
    bool has_curve, misses_tolerance;
    error *err;
} case_merger;

/* Selects a part, and gives a list of its cells that goes with `mem`. */
status open_part(case_merger *m, arena *mem, const kept_part *kept, cell_list *out);

/* Adds a row to `undecided`. The region is in the user's coordinates. */
void put_region(case_merger *m, const solver_cell *region);

/* These two fill in the scalars and tables of one kind of answer. */
status merge_roots(case_merger *m);
status merge_curves(case_merger *m);

/* Copies the values of the sampled unknowns behind the `n` others, with their rounding. */
void add_grid_point(const solve_case *current, double *point, double *radius);

void put_point(const case_merger *m, size_t column_index, const double *point);
