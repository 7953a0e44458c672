/* The checks that every reader makes of a spline. Private to io/. The caller prefixes a message
 * with the name of the list that was checked. */
#pragma once

#include "core/nurbs.h"

/* Equations multiply up to a dozen coordinates or weights, and must not overflow. */
#define LARGEST_COORDINATE 1e18
#define LEAST_WEIGHT_SHARE 1e-9

status check_knots(const double *knots, size_t degree, size_t size, error *err);

/* Checks the weights, and sets them to NULL if they are all equal. */
status check_weights(nurbs *shape, error *err);
