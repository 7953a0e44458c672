/* From all the cells that a case's tasks kept, to its roots and its undecided regions. */
#pragma once

#include "jobs/solve/cell_list.h"
#include "jobs/solve/precise.h"

typedef struct {
    bool certified, on_face, on_inequality;
    bool on_knot; /* on a face of its piece, once `on_face` speaks of the whole box */
    double point[SOLVE_MAX_UNKNOWNS], radius[SOLVE_MAX_UNKNOWNS];
} root;

typedef struct {
    LIST(root) roots;    /* in lexicographic order */
    cell_list undecided; /* regions too large to be called a root */
    bool has_curve;
    bool misses_tolerance; /* which is then finer than doubles are spaced */
} findings;

typedef struct {
    arena *mem;          /* for one case */
    arena *lasting;      /* for `precise` */
    solve_case *current; /* with the case selected */
    precise_model *precise;
} examiner;

/* Whether a cluster is small enough to be called a point. */
bool is_narrow_cluster(const solve_case *current, const cell *cluster);

/* The plainest point of a box, with the radius that covers it. */
root root_in(const cell *box, size_t n, bool certified);

void sort_roots(findings *found);

/* The cells are those of the selected part of the case. */
status collect_findings(examiner *with, const cell_list *kept, findings *out, error *err);
