#include "jobs/solve/settle.h"

#include <float.h>

#include "kernels/solve/descend.h"

enum {
    /* Each try has twice the bits of the last. The final one takes a root of multiplicity 40
     * down to a few doubles. */
    FIRST_BITS = 128,
    LAST_BITS = 2048,
    /* For following a root to far below the spacing of doubles. */
    WALK_BITS = 1024,
    INFLATIONS = 16,
    CONTRACTIONS = 40,
};

/* Of one axis in one attempt. */
#define MOST_INFLATION 1e6

/* How far an enclosure is shrunk: to place a root against a face, and to round it to doubles. */
#define BOUNDARY_DEPTH 0x1p-256
#define ISOLATION_DEPTH 0x1p-64

static void frame(precise_model *precise, const cell *box, bool regular, mpfr_prec_t centre_bits) {
    cell_model *model = &precise->model;
    for (size_t j = 0; j < model->n; j++) {
        model->lower[j].v = box->axis[j].lower;
        model->upper[j].v = box->axis[j].upper;
    }
    model_frame(model, regular);
    precise_take_centre(precise, centre_bits);
}

static verdict examine_precisely(precise_model *precise, cell *hard, mpfr_prec_t bits) {
    cell_model *model = &precise->model;
    cell_terms terms = {.was_regular = hard->state == CELL_REGULAR,
                        .tolerance = precise->current->tolerance,
                        .halvings = 1,
                        .last_precision = bits == LAST_BITS};
    bool traces = traces_curves(model->plan);
    frame(precise, hard, traces || terms.was_regular, DBL_MANT_DIG);
    precise_expand(precise, bits);
    bernstein_test(model);
    if (model->empty) {
        return (verdict){.state = CELL_EMPTY};
    }
    precise_precondition(precise);
    verdict found = traces ? judge_curve_cell(model, &terms) : judge_cell(model, &terms);
    for (size_t j = 0; j < model->n; j++) {
        hard->axis[j] = (interval){model->lower[j].v, model->upper[j].v};
    }
    return found;
}

uint32_t settle_cell(precise_model *precise, cell *hard, mpfr_prec_t *bits) {
    *bits = MAX(*bits, FIRST_BITS);
    verdict found = examine_precisely(precise, hard, *bits);
    while (found.retry && *bits < LAST_BITS) {
        found = examine_precisely(precise, hard, *bits *= 2);
    }
    hard->state = (uint32_t)found.state;
    return (uint32_t)found.cut;
}

static void form_model(precise_model *precise) {
    precise_expand(precise, WALK_BITS);
    precise_precondition(precise);
}

/* Grows the model's box until Kantorovich's test shows one root in it, by Rump's epsilon-inflation:
 * an axis that is too thin for its Newton image grows to hold it. */
static bool inflate_to_one_root(precise_model *precise) {
    cell_model *model = &precise->model;
    for (int attempt = 0; attempt < INFLATIONS; attempt++) {
        form_model(precise);
        kantorovich_bounds bounds = bound_kantorovich(model);
        if (holds_one_root(&bounds) && is_regular(&bounds)) {
            return true;
        }
        for (uint32_t j = 0; j < model->n; j++) {
            kantorovich_bounds row = bound_row(model, j);
            double growth = fmax(8 * (row.eta + row.delta + row.omega / 2), 1);
            /* An axis far too thin gets a row of almost zero, whose slope says by how much. */
            double slope = fmax(model->row_linear[j * model->n + j].v, DBL_MIN);
            model->radius[j].v *= fmin(growth / sqrt(fmin(slope, 1)), MOST_INFLATION);
            if (model->radius[j].v > LARGEST_BOUND) {
                return false;
            }
        }
    }
    return false;
}

static void move_centre(precise_model *precise, size_t j, double local_step) {
    mpfr_set_d(precise->spare, precise->model.radius[j].v, MPFR_RNDN);
    mpfr_mul_d(precise->spare, precise->spare, local_step, MPFR_RNDN);
    mpfr_add(&precise->centre[j], &precise->centre[j], precise->spare, MPFR_RNDN);
}

/* The side of `end` on which the model's box lies along axis j, or 0 if it straddles it. */
static int side_of(precise_model *precise, size_t j, const rational *end) {
    double radius = precise->model.radius[j].v;
    mpfr_sub_d(precise->spare, &precise->centre[j], radius, MPFR_RNDD);
    if (mpfr_cmp_q(precise->spare, end) > 0) {
        return 1;
    }
    mpfr_add_d(precise->spare, &precise->centre[j], radius, MPFR_RNDU);
    return mpfr_cmp_q(precise->spare, end) < 0 ? -1 : 0;
}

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
        move_centre(precise, j, -model->row_middle[j].v);
        model->radius[j].v *= share;
    }
    return share;
}

/* A step shrinks a radius by at most DBL_EPSILON, so below this it could underflow. */
#define LEAST_RADIUS 0x1p-960

static bool can_contract(const cell_model *model) {
    for (size_t j = 0; j < model->n; j++) {
        if (!(model->radius[j].v > LEAST_RADIUS)) {
            return false;
        }
    }
    return true;
}

/* The tests that need no regular root, on all of the model's box. */
static bool is_excluded(precise_model *precise) {
    cell_model *model = &precise->model;
    for (size_t j = 0; j < model->n; j++) {
        model->from[j].v = -1;
        model->to[j].v = 1;
    }
    bernstein_test(model);
    exclusion_test(model);
    return model->empty;
}

root_place locate_root(precise_model *precise, const cell *enclosure) {
    cell_model *model = &precise->model;
    frame(precise, enclosure, false, WALK_BITS);
    root_place place = {0};
    bool is_conditional = enclosure->state == CELL_CANDIDATE;
    double size = 1;
    for (int step = 0; step < CONTRACTIONS && size >= BOUNDARY_DEPTH; step++) {
        form_model(precise);
        if (is_conditional && is_excluded(precise)) {
            return (root_place){.side = ROOT_OUTSIDE};
        }
        is_conditional = is_conditional && has_other_conditions(model);
        double share = can_contract(model) ? contract(precise) : 1;
        place.side = compare_with_box(precise, place.face);
        size *= share;
        if (!(share < 1) || place.side == ROOT_OUTSIDE ||
            (place.side == ROOT_INSIDE && !is_conditional)) {
            break;
        }
    }
    for (size_t i = model->m; i < model->constraints && is_conditional; i++) {
        place.is_on_inequality |= model->is_unmet[i].v > 0;
    }
    return place;
}

/* Charts that double-double cannot sample are no finer than SMALLEST_CHART, and their equations
 * differ by no less than a few powers of that. */
enum { PROJECTION_BITS = 512 };

void project_precisely(precise_model *precise, const cell *chart_box, const double *start,
                       arc_coordinate *found) {
    cell_model *model = &precise->model;
    double free = chart_box->state - CELL_CHART;
    frame(precise, chart_box, false, DBL_MANT_DIG);
    frame_chart(model, free);
    for (size_t j = 0; j < model->n; j++) {
        model->centre[j].v = start[j];
    }
    bool is_last = false;
    for (int step = 0;; step++) {
        precise_take_centre(precise, DBL_MANT_DIG);
        precise_expand(precise, PROJECTION_BITS);
        precise_linearise(precise);
        precise_precondition(precise);
        if (is_last || step == PROJECTION_STEPS) {
            break;
        }
        is_last = step_to_arc(model, free, true);
    }
    find_tangent(model, free);
    for (uint32_t c = 0; c < model->n + model->constraints - model->m; c++) {
        found[c] = read_coordinate(model, c, free);
    }
}

static interval outer_interval(precise_model *precise, size_t j) {
    double radius = precise->model.radius[j].v;
    interval range;
    mpfr_sub_d(precise->spare, &precise->centre[j], radius, MPFR_RNDD);
    range.lower = mpfr_get_d(precise->spare, MPFR_RNDD);
    mpfr_add_d(precise->spare, &precise->centre[j], radius, MPFR_RNDU);
    range.upper = mpfr_get_d(precise->spare, MPFR_RNDU);
    return range;
}

bool isolate_root(precise_model *precise, const cell *box, cell *enclosure) {
    cell_model *model = &precise->model;
    frame(precise, box, false, WALK_BITS);
    for (size_t j = 0; j < model->n; j++) {
        /* Room for the enclosure to be two doubles wide and tripled, on an axis of any width. */
        model->radius[j].v += finest_cut(model, j) / 2;
    }
    if (!inflate_to_one_root(precise)) {
        return false;
    }
    double alone_within[SOLVE_MAX_UNKNOWNS] = {0};
    for (size_t j = 0; j < model->n; j++) {
        alone_within[j] = model->radius[j].v;
    }
    double size = 1;
    for (int step = 0; step < CONTRACTIONS && size > ISOLATION_DEPTH && can_contract(model);
         step++) {
        size *= fmin(contract(precise), 1);
        form_model(precise);
    }
    bool clear = size <= ISOLATION_DEPTH;
    for (size_t j = 0; j < model->n; j++) {
        enclosure->axis[j] = outer_interval(precise, j);
        clear &= is_clear(enclosure->axis[j].lower, enclosure->axis[j].upper, model->centre[j].v,
                          alone_within[j]);
    }
    return clear;
}

/* The search for a curve first finds a singular root, then steps aside by SIDESTEP of the cell and
 * descends again. Near an isolated root, of whatever multiplicity, that leads back to it. On a
 * curve it ends at another root. */
#define FIRST_DEPTH 0x1p-22
#define SIDESTEP 0x1p-12
#define SAME_PLACE 0x1p-6 /* of the sidestep */
#define SECOND_DEPTH 0x1p-128

/* After its first steps, a descent must gain a bit in every few, as it does up
 * to multiplicity 4. */
enum { FREE_STEPS = 12, STEPS_PER_BIT = 3 };

typedef struct {
    double depth; /* the size of box to reach, against that at the start */
    int free_steps;
    /* If set: the centre's offset from the first root, and the sidestep, in the user's units. */
    double *offset;
    const double *sidestep;
} descent;

static bool is_back(const descent *walk, size_t n) {
    for (size_t j = 0; walk->offset && j < n; j++) {
        if (fabs(walk->offset[j]) > SAME_PLACE * walk->sidestep[j]) {
            return false;
        }
    }
    return walk->offset != NULL;
}

typedef enum { ENDS_NOWHERE, ENDS_AT_SIMPLE_ROOT, ENDS_AT_SINGULAR_ROOT } descent_end;

/* The descent of kernels/solve/descend.h. */
static descent_end descend(precise_model *precise, const descent *walk) {
    cell_model *model = &precise->model;
    double size = 1;
    for (int step = 0;
         step < walk->free_steps + STEPS_PER_BIT * -ilogb(fmin(fmax(size, walk->depth), 1));
         step++) {
        form_model(precise);
        exclusion_test(model);
        kantorovich_bounds bounds = bound_kantorovich(model);
        if (holds_one_root(&bounds)) {
            return ENDS_AT_SIMPLE_ROOT;
        }
        if (is_back(walk, model->n)) {
            break;
        }
        if (size <= walk->depth && !model->empty) {
            return ENDS_AT_SINGULAR_ROOT;
        }
        double length = 0;
        for (size_t j = 0; j < model->n; j++) {
            length = fmax(length, fabs(precise->step[j]));
        }
        if (!isfinite(length) || !can_contract(model)) {
            break;
        }
        double share = next_radius_share(length, 0x1p-4);
        for (size_t j = 0; j < model->n; j++) {
            double local_step = precise->step[j] / fmax(length, 1);
            move_centre(precise, j, local_step);
            if (walk->offset) {
                walk->offset[j] += model->radius[j].v * local_step;
            }
            model->radius[j].v *= share;
        }
        size *= share;
    }
    return ENDS_NOWHERE;
}

bool meets_simple_root(precise_model *precise, const cell *near) {
    frame(precise, near, false, WALK_BITS);
    return descend(precise, &(descent){FIRST_DEPTH, .free_steps = 4 * FREE_STEPS}) ==
           ENDS_AT_SIMPLE_ROOT;
}

bool meets_curve_of_roots(precise_model *precise, const cell *near) {
    cell_model *model = &precise->model;
    frame(precise, near, false, WALK_BITS);
    double sidestep[SOLVE_MAX_UNKNOWNS] = {0};
    double offset[SOLVE_MAX_UNKNOWNS] = {0};
    for (size_t j = 0; j < model->n; j++) {
        sidestep[j] = SIDESTEP * model->radius[j].v;
    }
    if (descend(precise, &(descent){FIRST_DEPTH, .free_steps = FREE_STEPS}) !=
        ENDS_AT_SINGULAR_ROOT) {
        return false;
    }
    for (size_t j = 0; j < model->n; j++) {
        /* Multiples of the golden ratio: a direction that no system is likely to be normal to. */
        double direction = (0.4 + 0.6 * fmod(0.6180339887 * (double)(j + 1), 1)) * (j % 3 ? 1 : -1);
        model->radius[j].v = sidestep[j];
        move_centre(precise, j, direction);
        offset[j] = direction * sidestep[j];
    }
    return descend(precise, &(descent){SECOND_DEPTH, FREE_STEPS, offset, sidestep}) ==
           ENDS_AT_SINGULAR_ROOT;
}
