/* The solver's search on coefficients that are in doubt, where more precision cannot help.
 *
 * Geometry is often degenerate: concentric circles, parallel planes, a pole. Cells then crowd
 * around roots that are multiple or not isolated. A crowd is replaced by points that Newton's
 * method finds in it, and which say that they are singular. */
#pragma once

#include "geometry/solver/instance_batch.h"
#include "geometry/spline/system_batch.h"

typedef struct {
    size_t owner;
    solution is;
} found_solution;

typedef LIST(found_solution) found_list;

/* Searches [-1,1]^n for each member of a slice that has its plan, coefficients and doubts. */
status search_roughly(instance_batch *part, found_list *out, error *err);

/* In place of that: the cells that the signs of Bernstein coefficients do not exclude. */
status screen_roughly(instance_batch *part, cell_list *left, error *err);
