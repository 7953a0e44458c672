/* Newton's method on the linear part of a cell's model, for points where a cell cannot say more:
 * samples of the arc in a chart, and roots that are singular. It proves nothing. */
#pragma once

#include "kernels/solver/chart.h"
#include "kernels/solver/expand.h"
#include "kernels/solver/precondition.h"

enum {
    /* The most Newton steps onto an arc. They converge quadratically within a chart. */
    PROJECTION_STEPS = 16,
    /* Sweeps of the iteration for the tangent. Each gains at least 6 bits (see SMALLEST_PIVOT). */
    SLOPE_SWEEPS = 6,
    /* At one bit for each step, the linear convergence at a double root reaches the noise. */
    WITNESS_STEPS = 48,
};

/* An axis is held fixed by making it this thin. The preconditioner takes the shortest step, and
 * weighs the axis by 2^-60, which is below rounding. */
#define HELD_RADIUS 0x1p-30

/* After a step this short, in radii of the chart, the next is about its square and is lost in
 * rounding. */
#define LAST_STEP 0x1p-30

/* A point is found again in a higher precision if its error bound is above both of these shares: of
 * the chart's radius, and of its coordinate. The first is well below the error of the cubics
 * (ARC_RELATIVE_ERROR), and the second is two spacings of doubles. */
#define ERROR_IN_CHART 0x1p-32
#define ERROR_IN_COORDINATE 0x1p-51

/* Drops the nonlinear terms of the equations. */
KERNEL_FN void linearise(cell_model *model) {
    for (uint32_t i = 0; i < model->m; i++) {
        plan_equation equation = model->plan->equation[i];
        for (uint32_t t = equation.first_shared; t < equation.end_term; t++) {
            model->term[t].v = splat(0);
        }
        model->constraint[i].middle.v = model->term[equation.first_term].v;
        model->constraint[i].own_spread.v = splat(0);
    }
}

/* Gives the model the radii of the chart in `lower` and `upper`. */
KERNEL_FN void frame_chart(cell_model *model, lanes free) {
    for (uint32_t j = 0; j < model->n; j++) {
        lanes share = pick(free == (double)j, splat(0.5 * HELD_RADIUS), splat(0.5));
        model->axis[j].radius.v = share * width_of(model, j);
    }
}

/* Takes the step that the rows give, where `active`. Returns where it was the last one needed. */
KERNEL_FN lane_mask step_to_arc(cell_model *model, lanes free, lane_mask active) {
    lane_mask is_last = all_lanes();
    for (uint32_t j = 0; j < model->n; j++) {
        lane_mask moves = active & mask_not(free == (double)j);
        lanes step = pick(moves, -model->row[j].middle.v, splat(0));
        lanes least = greater(model->row[j].noise.v, splat(LAST_STEP)) * model->axis[j].radius.v +
                      2 * UNIT_ROUNDOFF * magnitude(model->axis[j].centre.v);
        is_last &= magnitude(step) * model->axis[j].radius.v <= least;
        model->axis[j].centre.v += step * model->axis[j].radius.v;
    }
    return is_last;
}

/* Puts the tangent into `step_up`, in local coordinates, with 1 along the free axis. */
KERNEL_FN void find_tangent(cell_model *model, lanes free) {
    slot *tangent = model->step_up;
    for (uint32_t j = 0; j < model->n; j++) {
        tangent[j].v = pick(free == (double)j, splat(1), splat(0));
    }
    for (int sweep = 0; sweep < SLOPE_SWEEPS; sweep++) {
        for (uint32_t j = 0; j < model->n; j++) {
            lanes excess = splat(0);
            for (uint32_t k = 0; k < model->n; k++) {
                excess += model->row_linear[j * model->n + k].v * tangent[k].v;
            }
            tangent[j].v -= pick(free == (double)j, splat(0), excess);
        }
    }
}

typedef struct {
    lanes value, slope, error_bound;
} arc_coordinate;

/* Coordinate c of the point: an unknown, or after those the value of an inequality. The slope is
 * against the free axis. It needs the tangent. */
KERNEL_FN arc_coordinate read_coordinate(const cell_model *model, uint32_t c, lanes free) {
    const slot *tangent = model->step_up;
    lanes run = entry_at(&model->axis->radius, sizeof(model_axis) / sizeof(slot), model->n, free);
    if (c < model->n) {
        lanes error_bound = model->row[c].noise.v + magnitude(model->row[c].middle.v);
        arc_coordinate own = {model->axis[c].centre.v, tangent[c].v * model->axis[c].radius.v / run,
                              error_bound * model->axis[c].radius.v};
        return own;
    }
    uint32_t i = model->m + (c - model->n);
    const slot *linear = linear_terms(model, i);
    lanes rise = splat(0);
    lanes error_bound = model->constraint[i].noise.v;
    for (uint32_t j = 0; j < model->n; j++) {
        rise += linear[j].v * tangent[j].v;
        error_bound +=
            magnitude(linear[j].v) * (model->row[j].noise.v + magnitude(model->row[j].middle.v));
    }
    lanes size = 1 / model->constraint[i].scale.v;
    arc_coordinate inequality = {linear[-1].v * size, rise * size / run, error_bound * size};
    return inequality;
}

KERNEL_FN lane_mask is_uncertain(const cell_model *model, lanes free) {
    lane_mask uncertain = model->singular | model->out_of_range;
    for (uint32_t j = 0; j < model->n; j++) {
        lanes most = greater(ERROR_IN_CHART * model->axis[j].radius.v,
                             ERROR_IN_COORDINATE * magnitude(model->axis[j].centre.v));
        uncertain |=
            mask_not((free == (double)j) | (read_coordinate(model, j, free).error_bound <= most));
    }
    return uncertain;
}

/* Moves each point onto the arc of its chart, and keeps its coordinate along the free axis. */
KERNEL_FN void project_points(const project_args *args, size_t first, slot *scratch) {
    cell_model model;
    model_lay_out(&model, &args->plan, scratch);
    lane_items items = items_from(first, args->count, args->chosen);
    lane_mask regular;
    lane_items owners = model_load(&model, &args->cells, &args->data, &items, &regular);
    double axes[SUNDER_LANES];
    EACH_LANE(l) {
        axes[l] = args->cells.state[items.at[l]] - (int)CELL_CHART;
    }
    lanes free = load_lanes(axes);
    size_t pitch = args->cells.capacity;
    frame_chart(&model, free);
    for (uint32_t j = 0; j < model.n; j++) {
        model.axis[j].centre.v = gather(args->point + j * pitch, &items);
    }
    lane_mask active = all_lanes();
    for (int step = 0;; step++) {
        model_clear_flags(&model);
        expand(&model, &args->data, &owners, args->arithmetic);
        linearise(&model);
        precondition(&model);
        active &= mask_not(model.singular | model.out_of_range);
        if (step == PROJECTION_STEPS || !any_lane(active)) {
            break;
        }
        active &= mask_not(step_to_arc(&model, free, active));
    }
    find_tangent(&model, free);
    lane_mask retry = is_uncertain(&model, free);
    for (uint32_t c = 0; c < model.n + model.constraints - model.m; c++) {
        arc_coordinate found = read_coordinate(&model, c, free);
        double *point = args->point + c * pitch;
        scatter(point, &items, pick(retry, gather(point, &items), found.value));
        scatter(args->slope + c * pitch, &items, found.slope);
        scatter(args->error_bound + c * pitch, &items, found.error_bound);
    }
    EACH_LANE(l) {
        args->retry[items.at[l]] = LANE(retry, l) != 0;
    }
}

/* A *witness* is a root that Newton's method finds from a cell, in a system with inexact
 * coefficients. The thresholds for witnesses are heuristics. Slopes are measured against the size
 * of the equations on a box of this radius. */
#define WITNESS_RADIUS 0.125

/* A root is singular if a combination of the equations has slopes 2^-18 of that size. */
#define WITNESS_PIVOT 0x1p-36

/* Whether the constraints hold at the centre, within `margin` times their noise. */
KERNEL_FN lane_mask holds_at_centre(const cell_model *model, uint32_t count, double margin) {
    lane_mask holds = all_lanes();
    for (uint32_t i = 0; i < count; i++) {
        lanes value = model->term[model->plan->equation[i].first_term].v;
        holds &=
            (i < model->m ? magnitude(value) : -value) <= margin * model->constraint[i].noise.v;
    }
    return holds;
}

/* Levenberg-Marquardt damping by the residual, with which the method converges quadratically to a
 * curve or surface of roots too (Yamashita and Fukushima, "On the rate of convergence of the
 * Levenberg-Marquardt method"). */
KERNEL_FN void damp(cell_model *model) {
    lanes residual = splat(0);
    for (uint32_t i = 0; i < model->m; i++) {
        residual = greater(magnitude(model->constraint[i].middle.v) - model->constraint[i].noise.v,
                           residual);
    }
    for (uint32_t i = 0; i < model->m; i++) {
        model->constraint[i].own_spread.v = 0.5 * residual + model->constraint[i].noise.v;
    }
}

/* Another step would not lower a residual that is below this share of its equation's noise. */
#define CONVERGED_RESIDUAL 0.25

/* Newton's method may leave a cell by its width, or by this if that is more. */
#define WITNESS_ROOM 0x1p-16

KERNEL_FN void prepare_step(cell_model *model, const instance_data *data,
                            const lane_items *owners) {
    model_clear_flags(model);
    expand(model, data, owners, PRECISION_DOUBLE);
    linearise(model);
    damp(model);
    precondition(model);
}

/* Steps where `active`, unless that leads away from the cell, and returns where it did. An axis
 * that a face of [-1,1]^n stops is held for the next step, so that the others make up for it. */
KERNEL_FN lane_mask step_near_cell(cell_model *model, lane_mask active) {
    slot *target = model->step_up;
    for (uint32_t j = 0; j < model->n; j++) {
        lanes moved = model->axis[j].centre.v - model->axis[j].radius.v * model->row[j].middle.v;
        target[j].v = lesser(greater(moved, splat(-1)), splat(1));
        lanes room = greater(width_of(model, j), splat(WITNESS_ROOM));
        active &= (target[j].v >= model->axis[j].lower.v - room) &
                  (target[j].v <= model->axis[j].upper.v + room);
    }
    for (uint32_t j = 0; j < model->n; j++) {
        lane_mask is_held =
            (magnitude(target[j].v) == 1) & (target[j].v * model->row[j].middle.v < 0);
        model->axis[j].centre.v = pick(active, target[j].v, model->axis[j].centre.v);
        model->axis[j].radius.v = pick(active & is_held, splat(HELD_RADIUS), splat(WITNESS_RADIUS));
    }
    return active;
}

/* Moves the centre as near to a root as it gets, and leaves the model of that point. */
KERNEL_FN void descend_to_root(cell_model *model, const instance_data *data,
                               const lane_items *owners) {
    for (uint32_t j = 0; j < model->n; j++) {
        model->axis[j].centre.v = 0.5 * (model->axis[j].lower.v + model->axis[j].upper.v);
        model->axis[j].radius.v = splat(WITNESS_RADIUS);
    }
    lane_mask active = all_lanes();
    for (int step = 0; step < WITNESS_STEPS && any_lane(active); step++) {
        prepare_step(model, data, owners);
        active = step_near_cell(
            model, active & mask_not(holds_at_centre(model, model->m, CONVERGED_RESIDUAL)));
    }
    for (uint32_t j = 0; j < model->n; j++) {
        model->axis[j].radius.v = splat(WITNESS_RADIUS);
    }
    prepare_step(model, data, owners);
}

/* The first cube around a witness is the least that holds the cell. Each next one is this much
 * larger, until one outgrows the noise. */
#define CUBE_GROWTH 32
enum { WITNESS_CUBES = 5 };

/* Classifies a witness whose Jacobian looks regular. A simple root cannot be certified in a cell
 * that is too thin for its noise, but can be in a cube around it. If there is no such cube and the
 * least is noisy, halving the cell would only make a cluster, so the root counts as singular. */
KERNEL_FN lanes classify_regular_witness(cell_model *model, const instance_data *data,
                                         const lane_items *owners, lane_mask wanted) {
    lanes radius = splat(ROUNDING_ROOM);
    for (uint32_t j = 0; j < model->n; j++) {
        lanes centre = model->axis[j].centre.v;
        lanes reach = greater(model->axis[j].upper.v - centre, centre - model->axis[j].lower.v);
        radius = greater(CELL_ENLARGEMENT * reach, radius);
    }
    lanes kind = splat(WITNESS_NONE);
    for (int cube = 0; cube < WITNESS_CUBES && any_lane(wanted); cube++) {
        for (uint32_t j = 0; j < model->n; j++) {
            model->axis[j].radius.v = radius;
        }
        model_clear_flags(model);
        expand(model, data, owners, PRECISION_DOUBLE);
        precondition(model);
        kantorovich_bounds bounds = bound_kantorovich(model);
        lane_mask is_alone = holds_one_root(&bounds) & mask_not(model->out_of_range);
        kind = cube == 0 ? pick(wanted & model->noisy, splat(WITNESS_SINGULAR), kind) : kind;
        kind = pick(wanted & is_alone, splat(WITNESS_SIMPLE), kind);
        radius *= CUBE_GROWTH;
        wanted &= mask_not(is_alone) & (radius < WITNESS_RADIUS);
    }
    return kind;
}

/* Looks for a witness from the centre of each cell. */
KERNEL_FN void find_witnesses(const project_args *args, size_t first, slot *scratch) {
    cell_model model;
    model_lay_out(&model, &args->plan, scratch);
    lane_items items = items_from(first, args->count, NULL);
    lane_mask regular;
    lane_items owners = model_load(&model, &args->cells, &args->data, &items, &regular);
    descend_to_root(&model, &args->data, &owners);
    lane_mask is_root = holds_at_centre(&model, model.constraints, 2 * noise_margin(model.plan));
    lane_mask is_singular = is_root & (model.noisy | has_small_pivots(&model, WITNESS_PIVOT));
    lanes kind =
        classify_regular_witness(&model, &args->data, &owners, is_root & mask_not(is_singular));
    kind = pick(is_singular, splat(WITNESS_SINGULAR), kind);
    for (uint32_t j = 0; j < model.n; j++) {
        scatter(args->point + j * args->cells.capacity, &items, model.axis[j].centre.v);
    }
    EACH_LANE(l) {
        args->witness[items.at[l]] = (uint8_t)LANE(kind, l);
    }
}
