/* The sign test on each equation's Bernstein coefficients, and the narrowing that it implies.
 *
 * A polynomial lies within the convex hull of its Bernstein coefficients. If they have one sign,
 * the cell is empty. Otherwise the least and greatest coefficient in each slice across an axis
 * bound the equation from below and above along that axis, and the ends of the axis on which those
 * envelopes keep one sign are cut off (Sherbrooke and Patrikalakis, "Computation of the solutions
 * of nonlinear polynomial systems").
 *
 * On [-1,1] the Bernstein coefficients of t^k lie in [-1,1], so the change of basis does not
 * amplify the model's noise, at any degree. */
#pragma once

#include "kernels/solve/model.h"

/* Changes one fibre, whose entries are `stride` apart, from powers of t to the Bernstein basis.
 * Coefficients i and d - i differ only in the sign of the odd powers' part. */
KERNEL_FN void fibre_to_bernstein(slot *entry, size_t stride, uint32_t degree, const double *matrix,
                                  slot *copy) {
    for (uint32_t k = 0; k <= degree; k++) {
        copy[k].v = entry[k * stride].v;
    }
    for (uint32_t i = 0; 2 * i <= degree; i++) {
        const double *row = matrix + (size_t)i * (degree + 1);
        lanes even = copy[0].v;
        lanes odd = splat(0);
        for (uint32_t k = 1; k < degree; k += 2) {
            odd += row[k] * copy[k].v;
            even += row[k + 1] * copy[k + 1].v;
        }
        if (degree % 2 == 1) {
            odd += row[degree] * copy[degree].v;
        }
        entry[i * stride].v = even + odd;
        entry[(degree - i) * stride].v = even - odd;
    }
}

KERNEL_FN void line_to_bernstein(slot *entry, size_t stride) {
    lanes constant = entry[0].v;
    lanes linear = entry[stride].v;
    entry[0].v = constant - linear;
    entry[stride].v = constant + linear;
}

KERNEL_FN void parabola_to_bernstein(slot *entry, size_t stride) {
    lanes constant = entry[0].v;
    lanes linear = entry[stride].v;
    lanes square = entry[2 * stride].v;
    entry[0].v = (constant + square) - linear;
    entry[stride].v = constant - square;
    entry[2 * stride].v = (constant + square) + linear;
}

/* The fibres of an axis start on a grid, which is walked with its longer side innermost. */
KERNEL_FN void axis_to_bernstein(cell_model *model, plan_block_axis axis, size_t size) {
    size_t stride = axis.stride;
    size_t slab = stride * (axis.degree + 1);
    bool across = stride * slab < size;
    size_t outer_step = across ? 1 : slab;
    size_t outer_end = across ? stride : size;
    size_t step = across ? slab : 1;
    size_t end = across ? size : stride;
    for (size_t outer = 0; outer < outer_end; outer += outer_step) {
        slot *start = model->tensor + outer;
        if (axis.degree == 1) {
            for (size_t k = 0; k < end; k += step) {
                line_to_bernstein(start + k, stride);
            }
        } else if (axis.degree == 2) {
            for (size_t k = 0; k < end; k += step) {
                parabola_to_bernstein(start + k, stride);
            }
        } else {
            const double *matrix = model->plan->matrices + axis.matrix;
            for (size_t k = 0; k < end; k += step) {
                fibre_to_bernstein(start + k, stride, axis.degree, matrix, model->fibre);
            }
        }
    }
}

KERNEL_FN void form_tensor(cell_model *model, const plan_block *block) {
    const system_plan *plan = model->plan;
    for (uint32_t k = 0; k < block->size; k++) {
        model->tensor[k].v = splat(0);
    }
    for (uint32_t e = block->first_entry; e < block->end_entry; e++) {
        model->tensor[plan->block_entries[e].place].v = model->term[plan->block_entries[e].term].v;
    }
    for (uint32_t a = block->first_axis; a < block->end_axis; a++) {
        axis_to_bernstein(model, plan->block_axes[a], block->size);
    }
}

/* The least and greatest coefficient in each slice across one axis of a tensor. */
typedef struct {
    slot *low, *high;
} envelope;

/* Reads the envelope of the slowest axis, and folds that axis away: the first slice of `tensor`
 * gets the least of each fibre, and `tensor_top` the greatest. `high` is the latter's source. */
KERNEL_TEMPLATE void project_low_degree(cell_model *model, const slot *high, size_t stride,
                                        int slices, envelope out) {
    slot *low = model->tensor;
    lanes least[3] = {splat(INFINITY), splat(INFINITY), splat(INFINITY)};
    lanes most[3] = {splat(-INFINITY), splat(-INFINITY), splat(-INFINITY)};
    for (size_t s = 0; s < stride; s++) {
        lanes bottom = low[s].v;
        lanes top = high[s].v;
        UNROLLED for (int k = 0; k < slices; k++) {
            least[k] = lesser(least[k], low[k * stride + s].v);
            most[k] = greater(most[k], high[k * stride + s].v);
            bottom = k == 0 ? bottom : lesser(bottom, low[k * stride + s].v);
            top = k == 0 ? top : greater(top, high[k * stride + s].v);
        }
        low[s].v = bottom;
        model->tensor_top[s].v = top;
    }
    UNROLLED for (int k = 0; k < slices; k++) {
        out.low[k].v = least[k];
        out.high[k].v = most[k];
    }
}

KERNEL_FN void project_any_degree(cell_model *model, const slot *high, size_t stride,
                                  uint32_t slices, envelope out) {
    slot *low = model->tensor;
    slot *top = model->tensor_top;
    for (uint32_t k = 0; k < slices; k++) {
        const slot *top_so_far = k == 0 ? high : top;
        lanes least = splat(INFINITY);
        lanes most = splat(-INFINITY);
        for (size_t s = 0; s < stride; s++) {
            least = lesser(least, low[k * stride + s].v);
            most = greater(most, high[k * stride + s].v);
            top[s].v = greater(top_so_far[s].v, high[k * stride + s].v);
            low[s].v = lesser(low[s].v, low[k * stride + s].v);
        }
        out.low[k].v = least;
        out.high[k].v = most;
    }
}

KERNEL_FN envelope next_envelope(envelope current, plan_block_axis axis) {
    envelope next = {current.low + axis.degree + 1, current.high + axis.degree + 1};
    return next;
}

/* The least value of a parabola, from its Bernstein coefficients. */
KERNEL_FN lanes parabola_minimum(lanes first, lanes middle, lanes last) {
    lanes left = greater(first - middle, splat(UNIT_ROUNDOFF));
    lanes right = greater(last - middle, splat(UNIT_ROUNDOFF));
    return lesser(lesser(first, last), middle + left * right / (left + right));
}

/* Writes the envelope of each axis from `out` on, and the block's range. Returns the next place. */
KERNEL_FN envelope project_tensor(cell_model *model, const plan_block *block, envelope out,
                                  slot *least, slot *most) {
    const slot *high = model->tensor;
    envelope last = out;
    for (uint32_t a = block->first_axis; a < block->end_axis; a++) {
        plan_block_axis axis = model->plan->block_axes[a];
        if (axis.degree == 1) {
            project_low_degree(model, high, axis.stride, 2, out);
        } else if (axis.degree == 2) {
            project_low_degree(model, high, axis.stride, 3, out);
        } else {
            project_any_degree(model, high, axis.stride, axis.degree + 1, out);
        }
        high = model->tensor_top;
        last = out;
        out = next_envelope(out, axis);
    }
    if (block->size == 3) {
        least->v = parabola_minimum(last.low[0].v, last.low[1].v, last.low[2].v);
        most->v = -parabola_minimum(-last.high[0].v, -last.high[1].v, -last.high[2].v);
    } else {
        least->v = model->tensor[0].v;
        most->v = model->tensor_top[0].v;
    }
    return out;
}

/* An envelope read inward from one end of its axis. */
typedef struct {
    const slot *low, *high;
    ptrdiff_t direction;
    lanes low_offset, high_offset; /* the rest of the equation, and its noise */
} envelope_end;

/* Coefficient k of the envelope that faces zero, signed so that it is positive while it stays
 * clear: the lower one where the equation starts out `above` zero, the upper one elsewhere. */
KERNEL_FN lanes clearance(const envelope_end *end, lane_mask above, ptrdiff_t k) {
    return pick(above, end->low[k * end->direction].v + end->low_offset,
                -(end->high[k * end->direction].v + end->high_offset));
}

/* Covers the rounding of a discriminant or slope formed from clearances, which are at most 2. */
#define SLOPE_SLACK 0x1p-46

/* Raises `step` to as much of the axis's length of 2 as is free of roots at this end. The clearance
 * cannot reach zero before the steepest line from its first control point to another does. For a
 * parabola, the secant to its first zero is known exactly. */
KERNEL_FN void step_inward(const envelope_end *end, uint32_t degree, slot *step) {
    lane_mask above = end->low[0].v + end->low_offset > 0;
    lanes gap = clearance(end, above, 0);
    if (!any_lane(gap > 0)) {
        return;
    }
    lanes second = clearance(end, above, 1);
    lanes fall = gap - second;
    if (degree == 2) {
        lanes discriminant = second * second - gap * clearance(end, above, 2) + SLOPE_SLACK;
        fall = pick(discriminant < 0, splat(0), fall + square_root(magnitude(discriminant)));
    } else if (degree > 2) {
        for (uint32_t k = 2; k <= degree; k++) {
            fall = greater(fall, (gap - clearance(end, above, k)) * (1.0 / k));
        }
        fall *= (double)degree;
    }
    step->v = greater(2 * gap / (greater(fall, splat(0)) + SLOPE_SLACK), step->v);
}

KERNEL_FN void test_constraint(cell_model *model, uint32_t i, lanes noise) {
    plan_equation equation = model->plan->equation[i];
    const plan_block *blocks = model->plan->blocks + equation.first_block;
    uint32_t block_count = equation.end_block - equation.first_block;
    lanes low = model->term[equation.first_term].v - noise;
    lanes high = model->term[equation.first_term].v + noise;
    const envelope first = {model->envelope_low, model->envelope_high};
    envelope at = first;
    for (uint32_t b = 0; b < block_count; b++) {
        form_tensor(model, &blocks[b]);
        at = project_tensor(model, &blocks[b], at, &model->block_low[b], &model->block_high[b]);
        low += model->block_low[b].v;
        high += model->block_high[b].v;
    }
    if (i >= model->m) {
        model->is_unmet[i].v = pick(low > 0, splat(0), splat(1));
        low = splat(-INFINITY); /* an inequality cannot be too large */
    }
    model->empty |= (low > 0) | (high < 0);

    at = first;
    for (uint32_t b = 0; b < block_count; b++) {
        lanes low_offset = low - model->block_low[b].v;
        lanes high_offset = high - model->block_high[b].v;
        for (uint32_t a = blocks[b].first_axis; a < blocks[b].end_axis; a++) {
            plan_block_axis axis = model->plan->block_axes[a];
            envelope_end lower = {at.low, at.high, 1, low_offset, high_offset};
            envelope_end upper = {at.low + axis.degree, at.high + axis.degree, -1, low_offset,
                                  high_offset};
            step_inward(&lower, axis.degree, &model->step_up[axis.axis]);
            step_inward(&upper, axis.degree, &model->step_down[axis.axis]);
            at = next_envelope(at, axis);
        }
    }
}

/* The envelopes may leave a sliver of an axis; this much of it is kept, so that cells stay fat
 * enough for their equations to be told apart. */
#define BERNSTEIN_PADDING 0x1p-8

/* The noise counts `margin` times. */
KERNEL_FN void test_signs(cell_model *model, double margin) {
    for (uint32_t j = 0; j < model->n; j++) {
        model->step_up[j].v = model->step_down[j].v = splat(0);
    }
    for (uint32_t i = 0; i < model->constraints; i++) {
        test_constraint(model, i, margin * model->noise[i].v);
    }
    for (uint32_t j = 0; j < model->n; j++) {
        lanes up = model->step_up[j].v;
        lanes down = model->step_down[j].v;
        model->empty |= up + down > 2;
        model->from[j].v = greater(up - (1 + BERNSTEIN_PADDING), model->from[j].v);
        model->to[j].v = lesser((1 + BERNSTEIN_PADDING) - down, model->to[j].v);
    }
}

KERNEL_FN void bernstein_test(cell_model *model) {
    test_signs(model, noise_margin(model->plan));
}
