/* Refines one simple root in multiple precision. isolate_root and locate_root leave the model on
 * the smallest box that they found to hold the root. */
#pragma once

#include "geometry/solver/precise.h"

/* Tries to prove that some box around `box` holds exactly one root. If so, `enclosure` gets the
 * bounds of a CELL_ROOT for it, which need not meet `box`. */
bool isolate_root(precise_model *precise, const solver_cell *box, solver_cell *enclosure);

typedef struct {
    bool is_outside;
    int face[SOLVE_MAX_UNKNOWNS]; /* on the boundary: -1 or 1 for the lower or upper face, or 0 */
    bool is_on_inequality;
} root_place;

/* Finds where the root in an enclosure lies against the case's exact box. The root of a
 * CELL_CANDIDATE also counts as outside if it fails an inequality or a surplus equation. A root is
 * taken to be on a face, or to meet a constraint, if it is within 2^-256 of the enclosure's width
 * of doing so. */
root_place locate_root(precise_model *precise, const solver_cell *enclosure);

/* Whether the decimals that `point` prints as are a root of the equations, and in the enclosure. If
 * so, `place` is set as by locate_root. */
status place_exactly(solve_case *current, arena *mem, const solver_cell *enclosure,
                     const double *point, bool *is_root, root_place *place, error *err);
