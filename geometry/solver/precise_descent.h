/* Follows Newton's method from a cell in multiple precision, to see what kind of root is near. */
#pragma once

#include "geometry/solver/precise.h"

/* Whether roots that are not isolated seem to pass near the cell. This is evidence and not proof:
 * it is only ever a reason to report a region as undecided. */
bool meets_curve_of_roots(precise_model *precise, const solver_cell *near);

/* Whether Newton's method finds a simple root near the cell. */
bool meets_simple_root(precise_model *precise, const solver_cell *near);
