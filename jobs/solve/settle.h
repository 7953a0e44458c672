/* Questions about one cell that are answered in multiple precision. */
#pragma once

#include "jobs/solve/cell_list.h"
#include "jobs/solve/precise.h"
#include "kernels/solve/project.h"

/* Examines a cell as the kernel does, in rising precision. Updates it, and returns its `cut`.
 * `bits` starts as 0, and keeps the precision that sufficed, for the case's next cell to start
 * from. */
uint32_t settle_cell(precise_model *precise, cell *hard, mpfr_prec_t *bits);

/* Tries to prove that some box around `box` holds exactly one root. If so, `enclosure` gets the
 * bounds of a CELL_ROOT for it, which need not meet `box`. */
bool isolate_root(precise_model *precise, const cell *box, cell *enclosure);

typedef enum { ROOT_INSIDE, ROOT_ON_BOUNDARY, ROOT_OUTSIDE } root_side;

typedef struct {
    root_side side;
    int face[SOLVE_MAX_UNKNOWNS]; /* on the boundary: -1 or 1 for the lower or upper face, or 0 */
    bool is_on_inequality;
} root_place;

/* Where the root in an enclosure lies against the case's exact box. That of a CELL_CANDIDATE is
 * outside, too, if it fails an inequality or a surplus equation. It is taken to be on a face, or to
 * meet a constraint, if it is within 2^-256 of the enclosure's width of doing so. */
root_place locate_root(precise_model *precise, const cell *enclosure);

/* As project_points, for one point. */
void project_precisely(precise_model *precise, const cell *chart_box, const double *start,
                       arc_coordinate *found);

/* Whether roots that are not isolated seem to pass near the cell. This is evidence and not proof:
 * it is only ever a reason to report a region as undecided. */
bool meets_curve_of_roots(precise_model *precise, const cell *near);

/* Whether Newton's method finds a simple root near the cell. */
bool meets_simple_root(precise_model *precise, const cell *near);
