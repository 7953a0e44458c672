/* The outcome of a cell when there is one unknown more than equations, and the roots form curves.
 *
 * A *chart* is a box in which the roots are one smooth arc: for each value of its free axis there
 * is exactly one root. Cells are cut until they are empty or give a chart, so charts cover every
 * curve, and only singular points are left over. A cell is never narrowed, since one that hugs its
 * arc is no straighter for being smaller.
 *
 * With m < n the rows' linear part is nearly the projection P along the curve's tangent. The free
 * axis k is the one that P keeps least of. For each other axis j,
 *
 *     G_j = row j + P_jk / (1 - P_kk) row k
 *
 * is then nearly t_j plus a multiple of t_k. If G_j has opposite signs on the faces t_j = -1 and 1,
 * each slice has a root (Miranda). If the slope along t_j outweighs all the others, it has no
 * second one. */
#pragma once

#include "kernels/solver/outcome.h"

/* The most that G_j may have beside those two terms, as a share of its slope. Twice this is under 1
 * - 1 / CELL_ENLARGEMENT = 1/5, the part of the model's box outside the cell, so an arc that meets
 * the cell stays in the box. */
#define CHART_NONLINEARITY 0.08

/* An arc is followed this far beyond where it leaves its cell, in radii of the model's box, so that
 * it overlaps the next arc. With CHART_DRIFT it takes 0.03 of the 0.04 that CHART_NONLINEARITY
 * leaves. */
#define CHART_OVERLAP 0.02

/* Two more shares of the slope of G_j. Any sum of the other slopes below 1 proves that the root of
 * a slice is unique, and the rest is a margin for rounding. The drift is at most 1 where G is
 * linear, since the free axis is the tangent's longest. */
#define CHART_OTHER_SLOPES 0.75
#define CHART_DRIFT 1.5

/* Samples of an arc show where an inequality changes sign only if its nonlinear terms have no more
 * than this share. The value is a heuristic. */
#define INEQUALITY_NONLINEARITY 0.25

/* A cell is undecided when it is this small against its distance from the origin, in units. That
 * leaves the last charts 2^14 doubles to be sampled on. */
#define SMALLEST_CHART 0x1p-38

/* An axis with under THIN_AXIS_SHARE of another's width is not halved before that one, if that has
 * COMPARABLE_VARIATION of its variation. Both are heuristics that affect only the shape of
 * cells. */
#define THIN_AXIS_SHARE 0.25
#define COMPARABLE_VARIATION 0.5

typedef struct {
    lanes middle, slope, drift; /* G_j is about middle + slope t_j + drift t_k */
    lanes rest;                 /* the error of that approximation is at most this */
    lanes rest_slope;           /* a bound on the sum of the other slopes within a slice */
} chart_row;

/* Entry `axis` of an array, where lanes differ in their axis. */
KERNEL_FN lanes entry_at(const slot *array, size_t stride, uint32_t count, lanes axis) {
    lanes entry = splat(0);
    for (uint32_t k = 0; k < count; k++) {
        entry = pick(axis == (double)k, array[k * stride].v, entry);
    }
    return entry;
}

/* As entry_at, for a field of the rows. */
#define ROW_AT(model, field, axis)                                                                 \
    entry_at(&(model)->row->field, sizeof(model_row) / sizeof(slot), (model)->n, axis)

KERNEL_FN lanes choose_free_axis(const cell_model *model) {
    lanes axis = splat(0);
    lanes least = splat(INFINITY);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes kept = model->row_linear[j * model->n + j].v;
        axis = pick(kept < least, splat(j), axis);
        least = lesser(kept, least);
    }
    return axis;
}

KERNEL_FN chart_row form_chart_row(const cell_model *model, uint32_t j, lanes free) {
    uint32_t n = model->n;
    const slot *own = model->row_linear + (size_t)j * n;
    lanes weight = entry_at(own, 1, n, free) / (1 - entry_at(model->row_linear, n + 1, n, free));
    lanes size = magnitude(weight);
    lanes spread = model->row[j].spread.v + size * ROW_AT(model, spread, free);
    lanes noise = 2 * (model->row[j].noise.v + size * ROW_AT(model, noise, free));
    chart_row row = {model->row[j].middle.v + weight * ROW_AT(model, middle, free), splat(0),
                     splat(0), spread + noise, (double)model->plan->degree * (2 * spread + noise)};
    for (uint32_t i = 0; i < n; i++) {
        lanes entry = own[i].v + weight * entry_at(model->row_linear + i, n, n, free);
        if (i == j) {
            row.slope = entry;
            continue;
        }
        row.drift = pick(free == (double)i, entry, row.drift);
        row.rest += pick(free == (double)i, splat(0), magnitude(entry));
        row.rest_slope += pick(free == (double)i, splat(0), magnitude(entry));
    }
    return row;
}

typedef struct {
    lanes axis, from, to;
    lane_mask holds;
} curve_chart;

/* Keeps the part of the free axis over which the arc may be in the cell along axis j. */
KERNEL_FN void confine_chart(curve_chart *found, const chart_row *row) {
    lanes room = magnitude(row->slope) * (1 / CELL_ENLARGEMENT + 4 * UNIT_ROUNDOFF) + row->rest;
    lanes first = (-row->middle - room) / row->drift;
    lanes second = (-row->middle + room) / row->drift;
    found->from = greater(lesser(first, second), found->from);
    found->to = lesser(greater(first, second), found->to);
}

KERNEL_FN curve_chart find_chart(cell_model *model) {
    lanes reach = splat(1 / CELL_ENLARGEMENT + 2 * UNIT_ROUNDOFF);
    curve_chart found = {choose_free_axis(model), -reach, reach, mask_not(model->out_of_range)};
    for (uint32_t j = 0; j < model->n; j++) {
        chart_row row = form_chart_row(model, j, found.axis);
        lane_mask is_free = found.axis == (double)j;
        curve_chart narrower = found;
        confine_chart(&narrower, &row);
        lane_mask usable = mask_not(is_free) & (magnitude(row.drift) > 0);
        found.from = pick(usable, narrower.from, found.from);
        found.to = pick(usable, narrower.to, found.to);
        found.holds &= is_free | ((row.rest < CHART_NONLINEARITY * row.slope) &
                                  (row.rest_slope < CHART_OTHER_SLOPES * row.slope) &
                                  (magnitude(row.drift) < CHART_DRIFT * row.slope) &
                                  (usable | (magnitude(row.middle) + row.rest < row.slope)));
    }
    model->empty |= found.holds & (found.from > found.to + CHART_OVERLAP);
    for (uint32_t i = model->m; i < model->constraints; i++) {
        found.holds &=
            (model->constraint[i].is_unmet.v * nonlinear_part(model, i) < INEQUALITY_NONLINEARITY) |
            (model->constraint[i].noise.v > INEQUALITY_NONLINEARITY);
    }
    return found;
}

/* Replaces the cell by the chart's box. */
KERNEL_FN void take_chart(cell_model *model, const curve_chart *found) {
    for (uint32_t j = 0; j < model->n; j++) {
        lane_mask is_free = found->axis == (double)j;
        lanes from = pick(is_free, found->from - CHART_OVERLAP, splat(-1));
        lanes to = pick(is_free, found->to + CHART_OVERLAP, splat(1));
        model->axis[j].lower.v =
            pick(found->holds, point_below(model, j, from), model->axis[j].lower.v);
        model->axis[j].upper.v =
            pick(found->holds, point_above(model, j, to), model->axis[j].upper.v);
    }
}

KERNEL_FN lane_mask is_too_small_for_chart(const cell_model *model) {
    lanes width = splat(0);
    lanes distance = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        width = greater(width, width_of(model, j) / scale_of(model, j));
        distance = greater(distance, magnitude_of(model, j) / scale_of(model, j));
    }
    return width < SMALLEST_CHART * distance;
}

/* Where branches cross, the axes vary alike whatever the cell's shape. Cutting one of them over and
 * over would leave slivers that are too thin for a chart, so those that come near the greatest
 * variation are ranked by their widths. */
KERNEL_FN void prefer_wide_axes(cell_model *model) {
    lanes greatest = greater(greatest_variation(model), splat(UNIT_ROUNDOFF));
    lanes widest = splat(0);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes share = width_of(model, j) / scale_of(model, j);
        lane_mask is_comparable =
            model->axis[j].variation.v + UNIT_ROUNDOFF >= COMPARABLE_VARIATION * greatest;
        widest = pick(is_comparable, greater(share, widest), widest);
    }
    for (uint32_t j = 0; j < model->n; j++) {
        lanes share = width_of(model, j) / scale_of(model, j);
        lanes penalty =
            pick(share < THIN_AXIS_SHARE * widest, splat(COMPARABLE_VARIATION), splat(1));
        model->axis[j].variation.v = (model->axis[j].variation.v + UNIT_ROUNDOFF) * penalty;
    }
}

/* Does for a traced system what decide_cell does. The model must be framed as for a regular
 * cell. */
KERNEL_FN cell_outcome decide_curve_cell(cell_model *model, const cell_settings *terms) {
    newton_step(model, splat(0));
    test_separation(model, terms);
    for (uint32_t j = 0; j < model->n; j++) {
        model->empty |= model->axis[j].from.v > model->axis[j].to.v;
    }
    curve_chart found = find_chart(model);
    model->empty &= mask_not(model->out_of_range);
    lane_mask stuck = mask_not(found.holds | model->empty);

    cell_outcome out = {splat(CELL_OPEN), splat(0), no_lanes()};
    if (any_lane(stuck)) {
        measure_variation(model);
        prefer_wide_axes(model);
        lane_mask cuts = stuck & mask_not(is_too_small_for_chart(model));
        out.retry = stuck & (model->noisy | model->out_of_range |
                             (model->singular & cuts_cannot_separate(model)));
        out.cut = pick(cuts, plan_cut(model, terms->halvings), splat(0));
    }
    take_chart(model, &found);
    out.state = pick(out.cut == 0, splat(CELL_UNDECIDED), out.state);
    out.state = pick(found.holds, (double)CELL_CHART + found.axis, out.state);
    out.state = pick(model->empty, splat(CELL_EMPTY), out.state);
    return out;
}

KERNEL_FN bool traces_curves(const system_plan *plan) {
    return plan->equations < plan->unknowns;
}
