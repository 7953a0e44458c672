/* From the enclosure of a simple root to its row: as accurate as was asked for, and placed against
 * the box, the knots and the other constraints. */
#pragma once

#include "geometry/solver/precise.h"
#include "geometry/solver/root.h"

typedef struct {
    arena *mem;          /* for one case */
    arena *lasting;      /* for `precise` */
    solve_case *current; /* with the case selected */
    precise_model *precise;
} root_certifier;

/* As isolate_root. The enclosure goes with the examiner's `mem`. */
status try_to_isolate(root_certifier *certifier, const solver_cell *box,
                      const solver_cell **enclosure, bool *isolated, error *err);

/* `is_kept` is false for a root that is outside the box, or fails a constraint. */
status certify_root(root_certifier *certifier, const solver_cell *enclosure, system_root *found,
                    bool *is_kept, error *err);

/* Whether the radius is within --tolerance, if there is one. */
bool is_within_tolerance(const solve_case *current, const system_root *found);
