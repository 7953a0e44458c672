/* Turns the enclosure of a simple root into a system_root: refines it to the accuracy wanted, and
 * places it against the box, the knots and the other constraints. */
#pragma once

#include "geometry/solver/precise.h"
#include "geometry/solver/root.h"

typedef struct {
    arena *mem;             /* freed after each point of the grid */
    arena *lasting;         /* outlives all cases */
    solve_case *current;    /* with the case and the part selected */
    precise_model *precise; /* made on first use, in `lasting` */
} root_certifier;

/* Calls isolate_root on the selected part. The enclosure lives in the certifier's `mem`. */
status try_to_isolate(root_certifier *certifier, const solver_cell *box,
                      const solver_cell **enclosure, bool *isolated, error *err);

/* `is_kept` is false for a root that is outside the box, or fails a constraint. */
status certify_root(root_certifier *certifier, const solver_cell *enclosure, system_root *found,
                    bool *is_kept, error *err);

/* Whether the root's radius is within the case's tolerance, if it has one. */
bool is_within_tolerance(const solve_case *current, const system_root *found);
