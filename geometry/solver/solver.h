/* Every real root of a polynomial or spline system in a closed box, by certified subdivision.
 *
 * Once for a system:
 *     grid.c             puts surplus unknowns on a sample grid
 *     system.c           compiles the system into tables for the kernels (plan.c)
 *
 * For each case, which is a box and the values of the parameters:
 *     case.c             cuts it into parts with exact coefficients (spline_pieces.c, part_map.c)
 *     search.c           one step of the search, which gives kept cells and open subproblems
 *       subdivide.c        excludes, narrows and halves cells level by level, on the device
 *       escalate.c         repeats in MPFR what the device cannot decide (precise.c)
 *       singular_roots.c   abandons the clusters of cells at multiple roots and curves of roots
 *       singular_curves.c  abandons those at the singular points of a traced curve (deflation.c)
 *     solution.c         turns all kept cells into the answer
 *       collect_roots.c    takes each root of a part once, and groups the undecided cells
 *       certify.c          places a root against the box and the constraints (isolate.c)
 *       assemble_roots.c   joins the roots of neighbouring spline pieces
 *       assemble_curves.c  joins charts into curves, if one unknown is surplus (geometry/curves/)
 *
 * solve_system does a whole case on one device. A caller that has many cases or many devices uses
 * search.h and solution.h itself. docs/solve.md states what is guaranteed, and why. */
#pragma once

#include "geometry/solver/solution.h"

typedef struct {
    const compiled_system *system;
    const rational *box;    /* two ends for each symbol; only those of the unknowns are read */
    const rational *values; /* one for each symbol; only those of the parameters are read */
} system_case;

typedef struct {
    double tolerance; /* the largest radius of a root or error of a fit; 0 for the default */
    /* The number of cases that are solved together; 0 means 1. It can change the last bits of a
     * root, as search_request explains. */
    size_t batch_size;
} solver_options;

/* The solution lives in `mem`. The box's ranges must be in order and within LARGEST_BOX_END. */
status solve_system(device *dev, arena *mem, const system_case *given, solver_options options,
                    system_solution *out, error *err);
