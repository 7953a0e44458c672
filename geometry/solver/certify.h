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
} examiner;

/* As isolate_root. The enclosure goes with the examiner's `mem`. */
status try_to_isolate(examiner *with, const cell *box, const cell **enclosure, bool *isolated,
                      error *err);

/* `is_kept` is false for a root that is outside the box, or fails a constraint. */
status certify_root(examiner *with, const cell *enclosure, root *found, bool *is_kept, error *err);

/* Whether the radius is within --tolerance, if there is one. */
bool is_within_tolerance(const solve_case *current, const root *found);
