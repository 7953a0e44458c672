/* Proves a root by substituting it into the constraints in rational arithmetic. No rounded test can
 * show that more equations than unknowns all vanish. */
#pragma once

#include "geometry/solver/isolate.h"

/* Whether the decimals that `point` prints as are a root of the equations, and in the enclosure. If
 * so, `place` is set as by locate_root. */
status place_exactly(solve_case *current, arena *mem, const solver_cell *enclosure,
                     const double *point, bool *is_root, root_place *place, error *err);
