/* Decides the outcome of a cell from its local model. Every precision ends here, the host's
 * included. */
#pragma once

#include "kernels/assert.h"
#include "kernels/solver/bernstein.h"
#include "kernels/solver/newton.h"
#include "kernels/solver/separating_row.h"
#include "kernels/solver/variation.h"

/* Without a tolerance a root is refined until rounding stops it, or to FULL_ACCURACY. If rounding
 * stops it short of LEAST_ACCURACY, it goes on in the next precision. Both are relative to each
 * coordinate; one that may be zero is refined to ZERO_ACCURACY of its axis's unit. */
#define FULL_ACCURACY 0x1p-48
#define LEAST_ACCURACY 1e-10
#define ZERO_ACCURACY 1e-13

/* A cell is classified again without being cut if its greatest variation fell to GOOD_PROGRESS of
 * what it was, or any axis to RAPID_PROGRESS. Only axes that could still be cut count. Both are
 * heuristics that trade levels against cells; any values below 1 end the search. */
#define GOOD_PROGRESS 0.875
#define RAPID_PROGRESS 0.0625

typedef struct {
    lanes state, cut;
    lane_mask retry; /* this precision is not enough */
} cell_outcome;

/* Bounds the rounding error of centre + offset, where offset = radius t. The product, the
 * correction and the sum each err by a roundoff of their result, in all under u (|centre| + 3
 * |offset|) to first order. This bound is at least 5/3 of that. */
KERNEL_FN lanes rounding_at(const cell_model *model, uint32_t j, lanes offset) {
    return 2.5 * UNIT_ROUNDOFF * (magnitude(model->axis[j].centre.v) + 2 * magnitude(offset));
}

KERNEL_FN lanes point_below(const cell_model *model, uint32_t j, lanes t) {
    lanes offset = model->axis[j].radius.v * t;
    return model->axis[j].centre.v + (offset - rounding_at(model, j, offset));
}

KERNEL_FN lanes point_above(const cell_model *model, uint32_t j, lanes t) {
    lanes offset = model->axis[j].radius.v * t;
    return model->axis[j].centre.v + (offset + rounding_at(model, j, offset));
}

typedef struct {
    lane_mask shrank;   /* some axis shrank notably */
    lane_mask progress; /* the cell shrank enough to do without a cut */
} narrowing;

/* Shrinks the cell to what the tests have left of it, and its variation likewise. */
KERNEL_FN narrowing narrow_cell(cell_model *model) {
    narrowing done = {no_lanes(), no_lanes()};
    lanes variation_before = splat(0);
    lanes variation_after = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes spare = narrowest_width(model, j) / 4;
        lanes lower =
            greater(point_below(model, j, model->axis[j].from.v) - spare, model->axis[j].lower.v);
        lanes upper =
            lesser(point_above(model, j, model->axis[j].to.v) + spare, model->axis[j].upper.v);
        model->empty |= (lower > upper) | (model->axis[j].from.v > model->axis[j].to.v);
        lanes before = width_of(model, j);
        lanes share = pick(before > 0, (upper - lower) / before, splat(1));
        lane_mask counts = before > finest_cut(model, j);
        lanes variation = pick(counts, model->axis[j].variation.v, splat(0));
        variation_before = greater(variation, variation_before);
        variation_after = greater(variation * share, variation_after);
        done.shrank |= share < GOOD_PROGRESS;
        done.progress |= counts & (share < RAPID_PROGRESS);
        model->axis[j].variation.v *= share;
        model->axis[j].lower.v = pick(model->out_of_range, model->axis[j].lower.v, lower);
        model->axis[j].upper.v = pick(model->out_of_range, model->axis[j].upper.v, upper);
    }
    done.progress |= variation_after < GOOD_PROGRESS * variation_before;
    done.progress &= mask_not(model->out_of_range);
    model->empty &= mask_not(model->out_of_range);
    return done;
}

/* Whether [lower, upper], tripled, lies within `radius` of `centre`. Eight roundoffs cover the four
 * roundings of the comparison. */
KERNEL_FN lane_mask is_clear(lanes lower, lanes upper, lanes centre, lanes radius) {
    lanes farthest = greater(upper - centre, centre - lower) + (upper - lower);
    return farthest * (1 + 8 * UNIT_ROUNDOFF) < radius;
}

typedef struct {
    lane_mask clear;    /* the enclosure, tripled, lies within the box on which the root is alone */
    lane_mask finished; /* this precision has no more to give, or no more is wanted */
    lane_mask accurate;
} enclosure_quality;

/* Puts the Newton image of the model's box into `from` and `to`, in the user's coordinates. */
KERNEL_FN enclosure_quality enclose_root(cell_model *model, lanes tolerance) {
    enclosure_quality quality = {all_lanes(), all_lanes(), all_lanes()};
    for (uint32_t j = 0; j < model->n; j++) {
        lanes image = image_radius(model, j);
        lanes lower = point_below(model, j, -model->row[j].middle.v - image);
        lanes upper = point_above(model, j, -model->row[j].middle.v + image);
        model->axis[j].from.v = lower;
        model->axis[j].to.v = upper;

        lanes width = upper - lower;
        quality.clear &= is_clear(lower, upper, model->axis[j].centre.v, model->axis[j].radius.v);

        lanes size = lesser(magnitude(lower), magnitude(upper));
        lanes if_zero =
            pick((lower <= 0) & (upper >= 0), ZERO_ACCURACY * model->axis[j].unit.v, splat(0));
        lanes wanted = pick(tolerance > 0, 0.5 * tolerance, if_zero);
        lanes finest = greater(FULL_ACCURACY * size, narrowest_width(model, j));
        lane_mask full = width <= 2 * greater(wanted, finest);
        quality.finished &= full | (image <= 4 * model->row[j].noise.v);
        quality.accurate &= full | ((tolerance == 0) & (width <= 2 * LEAST_ACCURACY * size));
    }
    return quality;
}

/* Equations can look dependent just because a cell is thin or large, and then cutting it helps.
 * Cutting does not help once their nonlinear terms are below NEARLY_LINEAR, or the cell is below
 * SMALL_SHARE of its scale. Both are heuristics that decide only when to raise the precision. */
#define NEARLY_LINEAR 0x1p-6
#define SMALL_SHARE 0x1p-10

KERNEL_FN lane_mask cuts_cannot_separate(const cell_model *model) {
    lane_mask small = all_lanes();
    for (uint32_t j = 0; j < model->n; j++) {
        small &= width_of(model, j) < SMALL_SHARE * scale_of(model, j);
    }
    return small | (nonlinear_share(model) < NEARLY_LINEAR);
}

typedef struct {
    lane_mask was_regular;
    lanes tolerance, halvings;
    bool last_precision;
    bool is_inexact;         /* the coefficients have errors, so more precision cannot help */
    bool has_separating_row; /* the host formed the row, and left no Gram matrix */
} cell_settings;

KERNEL_FN void test_separation(cell_model *model, const cell_settings *terms) {
    if (terms->has_separating_row) {
        exclusion_test(model);
    } else {
        test_separating_rows(model);
    }
}

/* Returns the lanes whose cell is done: it holds a certified root, whose enclosure then replaces
 * it. */
KERNEL_FN lane_mask accept_root(cell_model *model, const cell_settings *terms, lane_mask certain,
                                lane_mask shrank) {
    if (!any_lane(certain)) {
        return certain;
    }
    enclosure_quality quality = enclose_root(model, terms->tolerance);
    lane_mask as_good_as_it_gets = terms->last_precision ? mask_not(shrank) : no_lanes();
    quality.accurate = terms->is_inexact ? all_lanes() : quality.accurate;
    lane_mask found =
        certain & quality.clear & ((quality.finished & quality.accurate) | as_good_as_it_gets);
    for (uint32_t j = 0; j < model->n; j++) {
        model->axis[j].lower.v = pick(found, model->axis[j].from.v, model->axis[j].lower.v);
        model->axis[j].upper.v = pick(found, model->axis[j].to.v, model->axis[j].upper.v);
    }
    return found;
}

/* Decides what becomes of a cell, given its equations and their preconditioned rows. Leaves the
 * cell's new bounds in the model.
 *
 * The search ends because a cell that stays either shrinks notably, is cut, or has just become
 * regular, and both shrinking and cutting stop at a least width. */
KERNEL_FN cell_outcome decide_cell(cell_model *model, const cell_settings *terms) {
    kantorovich_bounds bounds = bound_kantorovich(model);
    newton_step(model, bounds.delta);
    test_separation(model, terms);
    if (every_lane(is_excluded(model))) {
        cell_outcome none = {splat(CELL_EMPTY), splat(0), no_lanes()};
        return none;
    }
    measure_variation(model);
    narrowing done = narrow_cell(model);

    lane_mask regular = mask_not(model->out_of_range) & is_regular(&bounds);
    lane_mask certain = regular & terms->was_regular & holds_one_root(&bounds);
    lane_mask accepted = accept_root(model, terms, certain, done.shrank);
    lane_mask converging = regular & (done.shrank | mask_not(terms->was_regular));
    lane_mask stuck = mask_not(accepted | converging | done.progress | model->empty);

    cell_outcome out;
    out.cut = any_lane(stuck) ? pick(stuck, plan_cut(model, terms->halvings), splat(0)) : splat(0);
    lane_mask too_narrow = stuck & (out.cut == 0);
    out.retry = too_narrow | (stuck & (regular | model->noisy | model->out_of_range));
    if (any_lane(stuck & model->singular)) {
        out.retry |= stuck & model->singular & cuts_cannot_separate(model);
    }
    out.state = pick(regular, splat(CELL_REGULAR), splat(CELL_OPEN));
    out.state = pick(too_narrow, splat(CELL_UNDECIDED), out.state);
    lanes kind = pick(has_other_conditions(model), splat(CELL_CANDIDATE), splat(CELL_ROOT));
    out.state = pick(accepted, kind, out.state);
    out.state = pick(model->empty, splat(CELL_EMPTY), out.state);
    return out;
}

KERNEL_FN uint32_t halvings_of(uint32_t cut) {
    return cut & 0xFF;
}

KERNEL_FN uint64_t yield_of(cell_state state, uint32_t cut) {
    KERNEL_ASSERT(halvings_of(cut) <= MAX_HALVINGS);
    if (state == CELL_OPEN || state == CELL_REGULAR) {
        return YIELD_OPEN << halvings_of(cut);
    }
    return state == CELL_EMPTY ? 0 : YIELD_RETIRED;
}
