#include "geometry/solver/isolate.h"

#include <float.h>

#include "kernels/solver/outcome.h"

/* Limits on iterations. A root that needs more inflations stays uncertified. A contraction gains up
 * to 52 bits once it converges quadratically, so BOUNDARY_DEPTH takes far fewer than 40. */
enum { INFLATIONS = 16, CONTRACTIONS = 40 };

/* The most that one axis grows in one attempt, so that a row of noise cannot blow up the box. */
#define MOST_INFLATION 1e6

/* The share of its size to which an enclosure is shrunk: to place a root against a face (the 77
 * digits of docs/solve.md), and to round it to the 53 bits of a double. */
#define BOUNDARY_DEPTH 0x1p-256
#define ISOLATION_DEPTH 0x1p-64

/* Grows the model's box until Kantorovich's test shows one root in it, by Rump's epsilon-inflation:
 * an axis that is too thin for its Newton image grows to hold it. */
static bool inflate_to_one_root(precise_model *precise) {
    cell_model *model = &precise->model;
    for (int attempt = 0; attempt < INFLATIONS; attempt++) {
        precise_form(precise);
        kantorovich_bounds bounds = bound_kantorovich(model);
        if (holds_one_root(&bounds) && is_regular(&bounds)) {
            return true;
        }
        for (uint32_t j = 0; j < model->n; j++) {
            kantorovich_bounds row = bound_row(model, j);
            double growth = fmax(8 * (row.eta + row.delta + row.omega / 2), 1);
            /* An axis that is far too thin gets a row of almost zero, whose slope says by how
             * much. */
            double slope = fmax(model->row_linear[j * model->n + j].v, DBL_MIN);
            model->axis[j].radius.v *= fmin(growth / sqrt(fmin(slope, 1)), MOST_INFLATION);
            if (model->axis[j].radius.v > LARGEST_BOX_END) {
                return false;
            }
        }
    }
    return false;
}

/* The side of `end` on which the model's box lies along axis j, or 0 if it straddles it. */
static int side_of(precise_model *precise, size_t j, const rational *end) {
    double radius = precise->model.axis[j].radius.v;
    mpfr_sub_d(precise->spare, &precise->centre[j], radius, MPFR_RNDD);
    if (mpfr_cmp_q(precise->spare, end) > 0) {
        return 1;
    }
    mpfr_add_d(precise->spare, &precise->centre[j], radius, MPFR_RNDU);
    return mpfr_cmp_q(precise->spare, end) < 0 ? -1 : 0;
}

typedef enum { ROOT_INSIDE, ROOT_ON_BOUNDARY, ROOT_OUTSIDE } root_side;

static root_side compare_with_box(precise_model *precise, int *face) {
    root_side side = ROOT_INSIDE;
    for (size_t j = 0; j < precise->model.n; j++) {
        const rational *ends = precise->current->box[j].ends;
        int of_lower = side_of(precise, j, &ends[0]);
        int of_upper = side_of(precise, j, &ends[1]);
        if (of_lower < 0 || of_upper > 0) {
            return ROOT_OUTSIDE;
        }
        face[j] = of_lower == 0 ? -1 : of_upper == 0;
        side = face[j] != 0 ? ROOT_ON_BOUNDARY : side;
    }
    return side;
}

/* Replaces the model's box by a box around its Newton image, which keeps the root, and returns the
 * share of its size that is left. The factor 2 more than covers rounding the centre. */
static double contract(precise_model *precise) {
    cell_model *model = &precise->model;
    double share = fmax(2 * bound_kantorovich(model).delta, DBL_EPSILON);
    for (size_t j = 0; j < model->n && share < 1; j++) {
        precise_move(precise, j, -model->row[j].middle.v);
        model->axis[j].radius.v *= share;
    }
    return share;
}

/* Whether the Bernstein test or the exclusion test excludes all of the model's box. */
static bool fails_sign_tests(precise_model *precise) {
    cell_model *model = &precise->model;
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].from.v = -1;
        model->axis[j].to.v = 1;
    }
    bernstein_test(model);
    exclusion_test(model);
    return model->empty;
}

root_place locate_root(precise_model *precise, const solver_cell *enclosure) {
    cell_model *model = &precise->model;
    precise_frame(precise, enclosure, false, REFINEMENT_BITS);
    root_place place = {0};
    bool is_conditional = enclosure->state == CELL_CANDIDATE;
    double size = 1;
    for (int step = 0; step < CONTRACTIONS && size >= BOUNDARY_DEPTH; step++) {
        precise_form(precise);
        if (is_conditional && fails_sign_tests(precise)) {
            return (root_place){.is_outside = true};
        }
        is_conditional = is_conditional && has_other_conditions(model);
        double share = precise_can_shrink(precise) ? contract(precise) : 1;
        root_side side = compare_with_box(precise, place.face);
        place.is_outside = side == ROOT_OUTSIDE;
        size *= share;
        if (!(share < 1) || place.is_outside || (side == ROOT_INSIDE && !is_conditional)) {
            break;
        }
    }
    for (size_t i = model->m; i < model->constraints && is_conditional; i++) {
        place.is_on_inequality |= model->constraint[i].is_unmet.v > 0;
    }
    return place;
}

static interval outer_interval(precise_model *precise, size_t j) {
    double radius = precise->model.axis[j].radius.v;
    interval range;
    mpfr_sub_d(precise->spare, &precise->centre[j], radius, MPFR_RNDD);
    range.lower = mpfr_get_d(precise->spare, MPFR_RNDD);
    mpfr_add_d(precise->spare, &precise->centre[j], radius, MPFR_RNDU);
    range.upper = mpfr_get_d(precise->spare, MPFR_RNDU);
    return range;
}

bool isolate_root(precise_model *precise, const solver_cell *box, solver_cell *enclosure) {
    cell_model *model = &precise->model;
    precise_frame(precise, box, false, REFINEMENT_BITS);
    for (size_t j = 0; j < model->n; j++) {
        /* Room for the enclosure to be two doubles wide and tripled, on an axis of any width. */
        model->axis[j].radius.v += finest_cut(model, j) / 2;
    }
    if (!inflate_to_one_root(precise)) {
        return false;
    }
    double alone_within[SOLVE_MAX_UNKNOWNS] = {0};
    for (size_t j = 0; j < model->n; j++) {
        alone_within[j] = model->axis[j].radius.v;
    }
    double size = 1;
    for (int step = 0; step < CONTRACTIONS && size > ISOLATION_DEPTH && precise_can_shrink(precise);
         step++) {
        size *= fmin(contract(precise), 1);
        precise_form(precise);
    }
    bool clear = size <= ISOLATION_DEPTH;
    for (size_t j = 0; j < model->n; j++) {
        enclosure->axis[j] = outer_interval(precise, j);
        clear &= is_clear(enclosure->axis[j].lower, enclosure->axis[j].upper,
                          model->axis[j].centre.v, alone_within[j]);
    }
    return clear;
}
