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

#include "kernels/solver/model.h"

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

KERNEL_FN void line_to_bernstein(lanes *first, lanes *last) {
    lanes constant = *first;
    lanes linear = *last;
    *first = constant - linear;
    *last = constant + linear;
}

KERNEL_FN void parabola_to_bernstein(lanes *first, lanes *middle, lanes *last) {
    lanes constant = *first;
    lanes linear = *middle;
    lanes square = *last;
    *first = (constant + square) - linear;
    *middle = constant - square;
    *last = (constant + square) + linear;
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
                line_to_bernstein(&start[k].v, &start[k + stride].v);
            }
        } else if (axis.degree == 2) {
            for (size_t k = 0; k < end; k += step) {
                parabola_to_bernstein(&start[k].v, &start[k + stride].v, &start[k + 2 * stride].v);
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
    const uint32_t *terms = plan->block_terms + block->first_entry;
    for (uint32_t k = 0; k < block->size; k++) {
        model->tensor[k].v = model->term[terms[k]].v;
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

/* Writes the envelope of each axis from `out` on, and the block's range. Returns the next place. */
KERNEL_FN envelope project_tensor(cell_model *model, const plan_block *block, envelope out,
                                  slot *least, slot *most) {
    const slot *high = model->tensor;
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
        out = next_envelope(out, axis);
    }
    least->v = model->tensor[0].v;
    most->v = model->tensor_top[0].v;
    return out;
}

/* Most blocks of a sparse system are small enough for registers: linear along each of up to four
 * axes, or quadratic along two. */
enum { SMALL_BLOCK = 16 };

/* nvcc unrolls from the inside out, and so must know the count before it knows `end`. */
#define EACH_BELOW(i, end) UNROLLED for (int i = 0; i < SMALL_BLOCK; i++) if (i < (end))

KERNEL_TEMPLATE int small_size(int axes, int slices) {
    return slices == 2 ? 1 << axes : axes == 2 ? slices * slices : axes == 1 ? slices : 1;
}

/* As axis_to_bernstein, for a small block. */
KERNEL_TEMPLATE void small_axis_to_bernstein(lanes *entry, int size, int stride, int slices) {
    EACH_BELOW(c, size) {
        if (c / stride % slices == 0 && slices == 2) {
            line_to_bernstein(&entry[c], &entry[c + stride]);
        } else if (c / stride % slices == 0) {
            parabola_to_bernstein(&entry[c], &entry[c + stride], &entry[c + 2 * stride]);
        }
    }
}

/* As project_low_degree, for a small block. */
KERNEL_TEMPLATE void project_small_axis(lanes *low, lanes *high, int stride, int slices,
                                        envelope out) {
    UNROLLED for (int k = 0; k < slices; k++) {
        lanes least = low[k * stride];
        lanes most = high[k * stride];
        EACH_BELOW(s, stride) {
            least = s == 0 ? least : lesser(least, low[k * stride + s]);
            most = s == 0 ? most : greater(most, high[k * stride + s]);
        }
        out.low[k].v = least;
        out.high[k].v = most;
    }
    UNROLLED for (int k = 1; k < slices; k++) {
        EACH_BELOW(s, stride) {
            low[s] = lesser(low[s], low[k * stride + s]);
            high[s] = greater(high[s], high[k * stride + s]);
        }
    }
}

/* As form_tensor and project_tensor, for a small block with `slices` across each axis. */
KERNEL_TEMPLATE envelope project_small_block(const cell_model *model, const plan_block *block,
                                             int axes, int slices, envelope out, slot *least,
                                             slot *most) {
    const int size = small_size(axes, slices);
    const uint32_t *terms = model->plan->block_terms + block->first_entry;
    lanes low[SMALL_BLOCK];
    lanes high[SMALL_BLOCK];
    UNROLLED for (int c = 0; c < size; c++) {
        low[c] = model->term[terms[c]].v;
    }
    UNROLLED for (int a = axes - 1; a >= 0; a--) {
        small_axis_to_bernstein(low, size, small_size(a, slices), slices);
    }
    UNROLLED for (int c = 0; c < size; c++) {
        high[c] = low[c];
    }
    UNROLLED for (int a = axes - 1; a >= 0; a--) {
        project_small_axis(low, high, small_size(a, slices), slices, out);
        out.low += slices;
        out.high += slices;
    }
    least->v = low[0];
    most->v = high[0];
    return out;
}

/* As project_small_block, for a parabola, whose range is known exactly. */
KERNEL_FN envelope project_parabola(const cell_model *model, const plan_block *block, envelope out,
                                    slot *least, slot *most) {
    const uint32_t *terms = model->plan->block_terms + block->first_entry;
    lanes linear = model->term[terms[1]].v;
    lanes square = model->term[terms[2]].v;
    lanes first = out.low[0].v = out.high[0].v = square - linear;
    lanes last = out.low[2].v = out.high[2].v = square + linear;
    out.low[1].v = out.high[1].v = -square;
    lanes turn = lesser(greater(-0.5 * linear / square, splat(-1)), splat(1));
    lanes extreme = (linear + square * turn) * turn;
    least->v = lesser(lesser(first, last), extreme);
    most->v = greater(greater(first, last), extreme);
    envelope next = {out.low + 3, out.high + 3};
    return next;
}

KERNEL_FN envelope project_block(cell_model *model, const plan_block *block, envelope out,
                                 slot *least, slot *most) {
    uint32_t axes = block->end_axis - block->first_axis;
    if (block->size == 3) {
        return project_parabola(model, block, out, least, most);
    }
    if (block->size == 2) {
        return project_small_block(model, block, 1, 2, out, least, most);
    }
    if (block->size == 4 && axes == 2) {
        return project_small_block(model, block, 2, 2, out, least, most);
    }
    if (block->size == 8 && axes == 3) {
        return project_small_block(model, block, 3, 2, out, least, most);
    }
    if (block->size == 9 && axes == 2) {
        return project_small_block(model, block, 2, 3, out, least, most);
    }
    if (block->size == 16 && axes == 4) {
        return project_small_block(model, block, 4, 2, out, least, most);
    }
    form_tensor(model, block);
    return project_tensor(model, block, out, least, most);
}

/* An envelope read inward from one end of its axis. */
typedef struct {
    const slot *low, *high;
    ptrdiff_t direction;
    lanes low_offset, high_offset; /* the rest of the equation, and its noise */
} envelope_end;

/* Coefficient k of the envelope that faces zero, signed so that it is positive while it stays clear
 * of zero. That is the lower envelope where the equation starts out `above` zero, and the upper one
 * elsewhere. */
KERNEL_FN lanes envelope_height(const envelope_end *end, lane_mask above, ptrdiff_t k) {
    return pick(above, end->low[k * end->direction].v + end->low_offset,
                -(end->high[k * end->direction].v + end->high_offset));
}

/* Covers the rounding of a discriminant or a slope formed from heights, which are at most 2. Two
 * products of at most 4 and their difference err by under 2^-48, and this is four times that. */
#define SLOPE_SLACK 0x1p-46

/* Raises `step` to as much of the axis's length of 2 as is free of roots at this end. The envelope
 * cannot reach zero before the steepest line from its first control point to another does. For a
 * parabola, the secant to its first zero is known exactly. */
KERNEL_FN void step_inward(const envelope_end *end, uint32_t degree, slot *step) {
    lane_mask above = end->low[0].v + end->low_offset > 0;
    lanes gap = envelope_height(end, above, 0);
    if (!any_lane(gap > 0)) {
        return;
    }
    lanes second = envelope_height(end, above, 1);
    lanes fall = gap - second;
    if (degree == 2) {
        lanes discriminant = second * second - gap * envelope_height(end, above, 2) + SLOPE_SLACK;
        fall = pick(discriminant < 0, splat(0), fall + square_root(magnitude(discriminant)));
    } else if (degree > 2) {
        for (uint32_t k = 2; k <= degree; k++) {
            fall = greater(fall, (gap - envelope_height(end, above, k)) * (1.0 / k));
        }
        fall *= (double)degree;
    }
    step->v = greater(2 * gap / (greater(fall, splat(0)) + SLOPE_SLACK), step->v);
}

/* Cuts off the ends of a block's axes, given the bounds on the rest of its equation. */
KERNEL_FN void step_along_axes(cell_model *model, const plan_block *block, lanes low_offset,
                               lanes high_offset) {
    envelope at = {model->envelope_low + block->envelope, model->envelope_high + block->envelope};
    for (uint32_t a = block->first_axis; a < block->end_axis; a++) {
        plan_block_axis axis = model->plan->block_axes[a];
        envelope_end lower = {at.low, at.high, 1, low_offset, high_offset};
        envelope_end upper = {at.low + axis.degree, at.high + axis.degree, -1, low_offset,
                              high_offset};
        step_inward(&lower, axis.degree, &model->step_up[axis.axis]);
        step_inward(&upper, axis.degree, &model->step_down[axis.axis]);
        at = next_envelope(at, axis);
    }
}

KERNEL_FN void test_constraint(cell_model *model, uint32_t i, lanes noise) {
    plan_equation equation = model->plan->equation[i];
    const plan_block *blocks = model->plan->blocks + equation.first_block;
    uint32_t block_count = equation.end_block - equation.first_block;
    lanes low = model->term[equation.first_term].v - noise;
    lanes high = model->term[equation.first_term].v + noise;
    envelope at = {model->envelope_low, model->envelope_high};
    for (uint32_t b = 0; b < block_count; b++) {
        at = project_block(model, &blocks[b], at, &model->block[b].low, &model->block[b].high);
        low += model->block[b].low.v;
        high += model->block[b].high.v;
    }
    if (i >= model->m) {
        model->constraint[i].is_unmet.v = pick(low > 0, splat(0), splat(1));
        low = splat(-INFINITY); /* an inequality cannot be too large */
    }
    model->empty |= (low > 0) | (high < 0);

    for (uint32_t b = 0; b < block_count; b++) {
        lanes low_offset = low - model->block[b].low.v;
        lanes high_offset = high - model->block[b].high.v;
        /* An end of an envelope is within the block's range, so only this can make it clear of
         * zero. */
        if (any_lane((model->block[b].high.v + low_offset > 0) |
                     (model->block[b].low.v + high_offset < 0))) {
            step_along_axes(model, &blocks[b], low_offset, high_offset);
        }
    }
}

/* Runs the sign test on all constraints, and narrows `from` and `to`. The noise counts `margin`
 * times. */
KERNEL_FN void test_signs(cell_model *model, double margin) {
    model->term[model->plan->term_count].v = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        model->step_up[j].v = model->step_down[j].v = splat(0);
    }
    for (uint32_t i = 0; i < model->constraints; i++) {
        test_constraint(model, i, margin * model->constraint[i].noise.v);
    }
    for (uint32_t j = 0; j < model->n; j++) {
        lanes up = model->step_up[j].v;
        lanes down = model->step_down[j].v;
        model->empty |= up + down > 2;
        model->axis[j].from.v = greater(up - (1 + CUT_PADDING), model->axis[j].from.v);
        model->axis[j].to.v = lesser((1 + CUT_PADDING) - down, model->axis[j].to.v);
    }
}

KERNEL_FN void bernstein_test(cell_model *model) {
    test_signs(model, noise_margin(model->plan));
}
