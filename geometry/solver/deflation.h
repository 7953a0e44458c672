/* Locates the singular points of a curve of roots, by deflation. */
#pragma once

#include "geometry/solver/precise.h"

/* Looks from the middle of a box for a root at which the Jacobian loses rank. This is evidence and
 * not proof. It places a cusp or a tangency far better than the cells that cluster around it do. */
bool find_singular_point(precise_model *precise, const interval *near, double *point);
