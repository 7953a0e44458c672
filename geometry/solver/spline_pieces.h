/* A system of B-spline tensors as polynomial systems: one for each piece between its knots.
 *
 * A piece has coordinates of its own, in which it is [-1,1]^n, so its coefficients are as well
 * conditioned as the spline's. They are exact, so neighbours agree on a root on a knot. */
#pragma once

#include "geometry/solver/case.h"

typedef struct piece_frame {
    box_range box[SOLVE_MAX_UNKNOWNS];
    rational *centre, *half; /* by symbol; a symbol with a value has that centre, and half 0 */
    rational *window[2];     /* the piece's coefficients, before and after one change of basis */
    rational *basis;
    rational *spare;
} piece_frame;

/* Sets the system's plan, its number of pieces, and the breaks of each unknown. */
status spline_pieces_plan(arena *mem, compiled_system *system, error *err);

/* Allocates working space for any system of the source. `out` stays NULL if none has tensors. */
status piece_frame_new(arena *mem, const case_source *source, piece_frame **out, error *err);

/* These two serve case.c. The symbols that are not solved for must have their values. */
void piece_select(solve_case *current, size_t piece);
void piece_evaluate(solve_case *current);
