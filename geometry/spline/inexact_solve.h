/* The solver's search on coefficients that carry error bounds, so that more precision cannot help.
 *
 * Geometry is often degenerate: concentric circles, parallel planes, a pole. Cells then cluster
 * around roots that are multiple or not isolated. A cluster is replaced by points that Newton's
 * method finds in it, which are marked as singular. */
#pragma once

#include "geometry/solver/instance_batch.h"
#include "geometry/spline/system_batch.h"

typedef struct {
    size_t owner;
    solution is;
} found_solution;

typedef LIST(found_solution) found_list;

/* Searches [-1,1]^n for each instance on the device, whose plan, coefficients and error bounds are
 * set. */
status solve_inexact(instance_batch *part, found_list *out, error *err);

/* Lists the cells that the signs of Bernstein coefficients do not exclude, and solves nothing. */
status screen_inexact(instance_batch *part, cell_list *left, error *err);
