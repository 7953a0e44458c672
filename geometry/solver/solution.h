/* The answer to one case, and how it is assembled from the cells that the search kept. */
#pragma once

#include "geometry/curves/curves.h"
#include "geometry/solver/collect_roots.h"

typedef struct {
    bool certified;   /* point +- radius holds exactly one root, which is simple */
    bool on_boundary; /* the root is on a face of the box or the boundary of an inequality */
} root_flags;

/* Every root in the box is among the roots, on the curves, or in an undecided region. Coordinates
 * are in the order of the compiled system's unknowns. */
typedef struct {
    size_t width;               /* the number of coordinates */
    LIST(root_flags) roots;     /* in the order of the grid, and then lexicographic */
    LIST(double) points, radii; /* [root][width] */
    curve_set curves;           /* empty unless system_traces_curves */
    size_t undecided_count;
    LIST(interval) undecided;   /* [region][width] */
    bool has_nonisolated_roots; /* a curve or surface of roots caused some undecided region */
    bool misses_tolerance;      /* rounding or a singular point keeps a root or a fit from it */
} system_solution;

/* The records of cells that some step of the search kept of one part. */
typedef struct {
    size_t part;
    byte_view cells;
} kept_part;

/* Keeps its working space from one case to the next. */
typedef struct {
    device *dev;
    root_certifier certifier;
    arena *mem;             /* for one case */
    const kept_part *parts; /* in rising order, each part once */
    size_t part_count;
    system_solution solution; /* valid until the next case is assembled */
    error *err;
} solution_assembler;

status solution_assembler_new(arena *mem, device *dev, solve_case *current,
                              solution_assembler **out, error *err);

/* Sets `solution` for the selected case. `kept` is in depth-first order of the steps. */
status assemble_solution(solution_assembler *m, const kept_part *kept, size_t count);

/* The rest of this file is for the two kinds of answer that assemble_solution chooses between. */
status assemble_roots(solution_assembler *m);
status assemble_curves(solution_assembler *m);

/* Selects a part, and gives a list of its cells in the certifier's `mem`. */
status open_kept_part(solution_assembler *m, const kept_part *kept, cell_list *out);

/* `region` is in the user's coordinates. */
status append_undecided_region(solution_assembler *m, const solver_cell *region);

/* Puts the values of the sampled unknowns behind the first n coordinates, with their rounding. */
void add_grid_point(const solve_case *current, double *point, double *radius);
