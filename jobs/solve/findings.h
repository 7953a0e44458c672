/* From all the cells that a case's tasks kept, to its roots and its undecided regions. */
#pragma once

#include "jobs/solve/cell_list.h"
#include "jobs/solve/precise.h"

typedef struct {
    bool certified, on_boundary;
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

status collect_findings(examiner *with, const cell_list *kept, findings *out, error *err);
