/* A cell's local model, formed in MPFR.
 *
 * Only two steps of the kernels can lose digits: moving the origin, and combining equations that
 * are nearly dependent. Here both are done in as many bits as asked for. The results, rounded to
 * double with their noise, fill the same cell_model that the kernels use, and the kernels' own
 * tests then run on it. MPFR's exponents do not overflow, so this also serves boxes too large for
 * double. */
#pragma once

#include <mpfr.h>

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"
#include "kernels/solver/model.h"

/* The precision for refining a root far below the spacing of doubles. The deepest refinement takes
 * 256 bits (isolate.c), and the rest are room for cancellation. */
enum { REFINEMENT_BITS = 1024 };

typedef __mpfr_struct mp_real;

typedef struct {
    const solve_case *current;
    const compiled_system *system;
    cell_model model;
    mp_real *centre;                 /* stands for model.centre, and may have any precision */
    double step[SOLVE_MAX_UNKNOWNS]; /* Newton's step from the centre, in local coordinates */

    /* The equations that the rows combine: all of them, or n + 1 if there are more. */
    size_t combined_count;
    size_t combined[SOLVE_MAX_UNKNOWNS + 1];

    mp_real *numbers; /* the storage of the arrays below, which have the working precision */
    size_t number_count;
    mp_real *term, *by_monomial, *noise, *middle, *gram, *pivot, *y, *spare;
} precise_model;

/* Sets `*model` to the selected case, first making it if it is NULL or of another system. */
status precise_prepare(arena *mem, solve_case *current, precise_model **model, error *err);

/* Takes the centre from model.centre, into numbers of `bits` bits. */
void precise_take_centre(precise_model *precise, mpfr_prec_t bits);

/* Forms the equations on the box given by `centre` and model.radius. */
void precise_expand(precise_model *precise, mpfr_prec_t bits);

/* Drops the nonlinear terms of the equations. */
void precise_linearise(precise_model *precise);

/* Forms the preconditioned rows from the equations, as kernels/solver/precondition.h does. */
void precise_precondition(precise_model *precise);

/* Makes a cell the model's box, as model_frame does, with a centre of `centre_bits` bits. */
void precise_frame(precise_model *precise, const solver_cell *box, bool regular,
                   mpfr_prec_t centre_bits);

/* Forms the equations and their rows in REFINEMENT_BITS. */
void precise_form(precise_model *precise);

/* Moves the centre along axis j, by so many radii. */
void precise_move(precise_model *precise, size_t j, double local_step);

/* Whether the radii can take another step without underflow. */
bool precise_can_shrink(const precise_model *precise);

/* Component j of a direction to step aside in. Multiples of the golden ratio make one that no
 * system is likely to be normal to. */
static inline double skew_direction(size_t j) {
    return (0.4 + 0.6 * fmod(0.6180339887 * (double)(j + 1), 1)) * (j % 3 ? 1 : -1);
}

static inline void add_magnitude(mp_real *sum, const mp_real *value) {
    if (mpfr_signbit(value)) {
        mpfr_sub(sum, sum, value, MPFR_RNDU);
    } else {
        mpfr_add(sum, sum, value, MPFR_RNDU);
    }
}

/* Looks from the middle of a box for a root at which the Jacobian loses rank. This is evidence and
 * not proof. It places a cusp or a tangency far better than the cells that cluster around it do. */
bool find_singular_point(precise_model *precise, const interval *near, double *point);

/* Whether roots that are not isolated seem to pass near the cell. This is evidence and not proof:
 * it is only ever a reason to report a region as undecided. */
bool meets_curve_of_roots(precise_model *precise, const solver_cell *near);

/* Whether Newton's method finds a simple root near the cell. */
bool meets_simple_root(precise_model *precise, const solver_cell *near);
