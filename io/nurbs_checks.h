/* What every reader asks of a spline. Private to io/. A message goes after the name of the list. */
#pragma once

#include "core/nurbs.h"

/* Equations multiply up to a dozen coordinates or weights, and must not overflow. */
#define LARGEST_COORDINATE 1e18
#define LEAST_WEIGHT_SHARE 1e-9

status check_knots(const double *knots, size_t degree, size_t size, error *err);

/* Weights that are all equal are dropped. */
status check_weights(nurbs *shape, error *err);
