/* Precision escalation: the kernels' work on one cell, done again in MPFR. */
#pragma once

#include "geometry/solver/precise.h"
#include "kernels/solver/project.h"

/* Classifies a cell as the kernel does, in rising precision. Updates the cell, and returns its
 * `cut`. `bits` starts as 0, and keeps the precision that sufficed, for the instance's next cell to
 * start from. */
uint32_t classify_precisely(precise_model *precise, solver_cell *hard, mpfr_prec_t *bits);

/* Does the work of project_points for one point. */
void project_precisely(precise_model *precise, const solver_cell *chart_box, const double *start,
                       arc_coordinate *found);
