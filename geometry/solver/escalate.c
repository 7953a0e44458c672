#include "geometry/solver/escalate.h"

#include <float.h>

enum {
    /* Each try has twice the bits of the last. The final one takes a root of multiplicity 40
     * down to a few doubles. */
    FIRST_BITS = 128,
    LAST_BITS = 2048,
};

static cell_outcome classify_in_bits(precise_model *precise, solver_cell *hard, mpfr_prec_t bits) {
    cell_model *model = &precise->model;
    cell_settings terms = {.was_regular = hard->state == CELL_REGULAR,
                           .tolerance = precise->current->tolerance,
                           .halvings = 1,
                           .has_separating_row = true,
                           .last_precision = bits == LAST_BITS};
    bool traces = traces_curves(model->plan);
    precise_frame(precise, hard, traces || terms.was_regular, DBL_MANT_DIG);
    precise_expand(precise, bits);
    bernstein_test(model);
    if (model->empty) {
        return (cell_outcome){.state = CELL_EMPTY};
    }
    precise_precondition(precise);
    cell_outcome found = traces ? decide_curve_cell(model, &terms) : decide_cell(model, &terms);
    for (size_t j = 0; j < model->n; j++) {
        hard->axis[j] = (interval){model->axis[j].lower.v, model->axis[j].upper.v};
    }
    return found;
}

uint32_t classify_precisely(precise_model *precise, solver_cell *hard, mpfr_prec_t *bits) {
    *bits = MAX(*bits, FIRST_BITS);
    cell_outcome found = classify_in_bits(precise, hard, *bits);
    while (found.retry && *bits < LAST_BITS) {
        found = classify_in_bits(precise, hard, *bits *= 2);
    }
    hard->state = (uint32_t)found.state;
    return (uint32_t)found.cut;
}

/* The most bits for projecting a point. A chart is no finer than SMALLEST_CHART = 2^-38, and its
 * equations differ by no less than a few powers of that. */
enum { MOST_PROJECTION_BITS = 512 };

/* Returns whether that many bits were enough. */
static bool project_in_bits(precise_model *precise, const solver_cell *chart_box,
                            const double *start, mpfr_prec_t bits) {
    cell_model *model = &precise->model;
    double free = chart_box->state - CELL_CHART;
    precise_frame(precise, chart_box, false, DBL_MANT_DIG);
    frame_chart(model, free);
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].centre.v = start[j];
    }
    bool is_last = false;
    for (int step = 0;; step++) {
        precise_take_centre(precise, DBL_MANT_DIG);
        precise_expand(precise, bits);
        precise_linearise(precise);
        precise_precondition(precise);
        if (is_last || step == PROJECTION_STEPS ||
            (model->singular && bits < MOST_PROJECTION_BITS)) {
            break;
        }
        is_last = step_to_arc(model, free, true);
    }
    find_tangent(model, free);
    return !is_uncertain(model, free);
}

void project_precisely(precise_model *precise, const solver_cell *chart_box, const double *start,
                       arc_coordinate *found) {
    const cell_model *model = &precise->model;
    double free = chart_box->state - CELL_CHART;
    mpfr_prec_t bits = FIRST_BITS;
    while (!project_in_bits(precise, chart_box, start, bits) && bits < MOST_PROJECTION_BITS) {
        bits *= 2;
    }
    for (uint32_t c = 0; c < model->n + model->constraints - model->m; c++) {
        found[c] = read_coordinate(model, c, free);
    }
}
