/* The local model of a system on one cell per lane, which every test reads.
 *
 * Its coordinates are t = (x - centre) / radius, so that the cell lies in [-1,1]^n. There each
 * equation is a polynomial in t, scaled so that the magnitudes of its coefficients sum to at
 * most 1. The exact coefficients differ from the stored ones by a sum of magnitudes of at most its
 * `noise`. That is the equation's error bound, and it also has room for the rounding in every test
 * that follows (see relative_slack). */
#pragma once

#include "kernels/lanes.h"
#include "kernels/solver/cells.h"

/* The values of one axis share one pointer, as do those of a constraint or a row. That spares a
 * GPU's registers. */
typedef struct {
    slot lower, upper; /* the cell */
    slot centre, radius;
    slot unit;      /* see instance_data */
    slot from, to;  /* the part of [-1,1] that may still hold a root of the cell */
    slot variation; /* how much halving this axis would help */
    slot lowest_corner, square_slope, square_offset; /* as the exclusion test leaves them */
} model_axis;

typedef struct {
    slot noise;
    slot scale;      /* the factor by which the terms were multiplied */
    slot is_unmet;   /* 1 for an inequality that may fail somewhere on the box, else 0 */
    slot middle;     /* the constant, plus the middle of the range of the nonlinear terms */
    slot own_spread; /* half the range of the terms that no other equation has */
    slot pivot, combined_size, combined_noise; /* see precondition.h */
    slot nearest, toward;                      /* see separating_row.h */
} model_constraint;

typedef struct {
    slot middle, spread, noise;
    slot gain; /* the sum of the magnitudes of its row of Y */
} model_row;

typedef struct {
    slot low, high;
} block_range;

typedef struct {
    const system_plan *plan;
    uint32_t n, m; /* unknowns, equations */
    uint32_t constraints;
    model_axis *axis;

    /* The equations F, and the inequalities. */
    model_constraint *constraint;
    slot *term, *term_low; /* by term; the low parts serve double-double only */
    slot *by_monomial;     /* working space */

    /* The preconditioned equations G = Y F. On [-1,1]^n, row j is within its spread and noise of
     * its middle + sum of row_linear[j n + k] t_k. Row j < n is as close to t_j as it can be made.
     * Row n is as far from zero as it can be made, and has no middle, spread or linear part. */
    slot *gram; /* working space: m by m */
    slot *y;    /* Y transposed: m by n + 1 */
    model_row *row;
    slot *row_linear;
    slot *separating_row; /* by monomial: the coefficients of row n; it shares `by_monomial` */

    /* Working space of the Bernstein test. The exclusion test shares `tensor`. */
    slot *tensor, *tensor_top, *fibre, *envelope_low, *envelope_high;
    block_range *block;
    slot *step_up, *step_down;

    lane_mask empty;        /* proved to hold no root */
    lane_mask out_of_range; /* the coefficients overflowed, so nothing can be concluded */
    lane_mask noisy;        /* noise is a notable part of some combination of the equations */
    lane_mask singular;     /* some combination is too small for Y to resolve */
} cell_model;

/* What one equation weighs in each of the n + 1 rows. */
KERNEL_FN slot *weights_of(const cell_model *model, uint32_t equation) {
    return model->y + (size_t)equation * (model->n + 1);
}

typedef struct {
    slot *base;
    size_t used;
} slot_pool;

KERNEL_FN slot *take_slots(slot_pool *pool, size_t count) {
    pool->used += count;
    return pool->base ? pool->base + (pool->used - count) : pool->base;
}

#define TAKE_RECORDS(pool, type, count)                                                            \
    ((type *)take_slots(pool, (count) * (sizeof(type) / sizeof(slot))))

/* Lays the model out in `scratch`, and returns how many slots it takes. With NULL
 * it only counts. */
KERNEL_FN size_t model_lay_out(cell_model *model, const system_plan *plan, slot *scratch) {
    slot_pool pool = {scratch, 0};
    size_t n = plan->unknowns;
    size_t m = plan->equations;
    model->plan = plan;
    model->n = plan->unknowns;
    model->m = plan->equations;
    model->constraints = plan->constraints;
    model->axis = TAKE_RECORDS(&pool, model_axis, n);
    model->constraint = TAKE_RECORDS(&pool, model_constraint, plan->constraints);
    model->term = take_slots(&pool, plan->term_count + 1);
    model->by_monomial = take_slots(&pool, plan->monomial_count);
    model->separating_row = model->by_monomial;
    model->gram = take_slots(&pool, m * m);
    model->y = take_slots(&pool, (n + 1) * m);
    model->row = TAKE_RECORDS(&pool, model_row, n + 1);
    model->row_linear = take_slots(&pool, (n + 1) * n);
    model->block = TAKE_RECORDS(&pool, block_range, plan->most_blocks);
    model->step_up = take_slots(&pool, n);
    model->step_down = take_slots(&pool, n);
    model->envelope_low = take_slots(&pool, plan->longest_envelope);
    model->envelope_high = take_slots(&pool, plan->longest_envelope);
    model->fibre = take_slots(&pool, plan->highest_axis_degree + 1);
    size_t shared = (size_t)1 << plan->corner_axes;
    shared = shared > m ? shared : m;
    model->tensor = take_slots(&pool, shared > plan->largest_block ? shared : plan->largest_block);
    model->tensor_top = take_slots(&pool, plan->largest_block / 2);
    model->term_low = take_slots(&pool, plan->term_count);
    return pool.used;
}

KERNEL_FN size_t model_slots(const system_plan *plan) {
    cell_model unused;
    return model_lay_out(&unused, plan, NULL);
}

/* The rounding error of any one test, as a share of the magnitudes that enter it. A test sums at
 * most one value per term, each the result of under 8 (n + m + degree) roundings or, in the change
 * to the Bernstein basis, of degree + 8 per axis. The factor 2 covers terms of second order. */
KERNEL_FN double relative_slack(const system_plan *plan) {
    double chain = 8.0 * (plan->unknowns + plan->equations + plan->degree) +
                   (double)plan->unknowns * (plan->highest_axis_degree + 8);
    return 2 * UNIT_ROUNDOFF * (plan->term_count + chain);
}

/* Cells are never narrowed to less than this many times their noise. In Kantorovich's test noise
 * counts 2 + D (D - 1) / 2 times at degree D, and at this margin it takes up a tenth
 * of the room. */
KERNEL_FN double noise_margin(const system_plan *plan) {
    return 32 + 8.0 * plan->degree * (plan->degree - 1);
}

/* Noise above this share of an equation is well over what noise_margin leaves, and marks the cell
 * as noisy. */
KERNEL_FN double noise_limit(const system_plan *plan) {
    return 8 / noise_margin(plan);
}

/* No cell gets narrower than this. Away from zero the spacing of doubles sets the limit first; at
 * zero this one keeps widths, and the noise of a linear equation, clear of underflow. */
KERNEL_FN lanes narrowest_width(const cell_model *model, uint32_t j) {
    /* The product is at least 2^-940, which is 2^20 above UNDERFLOW_NOISE. */
    const double least_unit = 0x1p-280;
    const double share = 0x1p-660;
    return greater(model->axis[j].unit.v, splat(least_unit)) * share;
}

/* A regular cell is modelled on a box this much wider, so that a root on its face is well inside.
 * Any factor above 1 is correct; a larger one makes Kantorovich's test harder to pass. */
#define CELL_ENLARGEMENT 1.25

/* The model's box also reaches this share of the centre's magnitude beyond the cell: room for
 * rounding an enclosure outward and tripling it, when the cell is only a few doubles wide. It is at
 * least 16 spacings of doubles. */
#define ROUNDING_ROOM 0x1p-48

/* A sign test may leave a sliver of an axis; this much of it is kept, so that cells stay fat enough
 * for their equations to be told apart. It also covers the rounding of where to cut. */
#define CUT_PADDING 0x1p-8

/* Given the value of each unknown in table[1..n], fills in the value of every monomial. */
KERNEL_FN void tabulate_monomials(const system_plan *plan, slot *table) {
    table[0].v = splat(1);
    for (uint32_t k = plan->unknowns + 1; k < plan->monomial_count; k++) {
        table[k].v = table[plan->monomials[k].parent].v * table[1 + plan->monomials[k].axis].v;
    }
}

KERNEL_FN lanes nonlinear_part(const cell_model *model, uint32_t i) {
    plan_equation equation = model->plan->equation[i];
    lanes share = splat(0);
    for (uint32_t t = equation.first_term + 1 + model->n; t < equation.end_term; t++) {
        share += magnitude(model->term[t].v);
    }
    return share;
}

/* The largest share of any equation that its nonlinear terms have. */
KERNEL_FN lanes nonlinear_share(const cell_model *model) {
    lanes most = splat(0);
    for (uint32_t i = 0; i < model->m; i++) {
        most = greater(nonlinear_part(model, i), most);
    }
    return most;
}

/* The number of combinations of the equations that vanish at any root, and so are no sign of a
 * singularity. */
KERNEL_FN double surplus_equations(const cell_model *model) {
    return model->m > model->n ? model->m - model->n : 0;
}

/* Whether a root of the preconditioned equations might fail to meet the constraints. */
KERNEL_FN lane_mask has_other_conditions(const cell_model *model) {
    lanes count = splat(surplus_equations(model));
    for (uint32_t i = model->m; i < model->constraints; i++) {
        count += model->constraint[i].is_unmet.v;
    }
    return count > 0;
}

KERNEL_FN lane_mask is_excluded(const cell_model *model) {
    return model->empty & mask_not(model->out_of_range);
}

KERNEL_FN void model_clear_flags(cell_model *model) {
    model->empty = model->out_of_range = model->noisy = model->singular = no_lanes();
}

/* Chooses the centre and radius for the cell in `lower` and `upper`. The multiples of UNIT_ROUNDOFF
 * round the radius and the cell's reach outward. */
KERNEL_FN void model_frame(cell_model *model, lane_mask regular) {
    lanes enlargement = pick(regular, splat(CELL_ENLARGEMENT), splat(1));
    lanes reach = pick(regular, splat(1 / CELL_ENLARGEMENT + 2 * UNIT_ROUNDOFF), splat(1));
    lanes room = pick(regular, splat(ROUNDING_ROOM), splat(0));
    for (uint32_t j = 0; j < model->n; j++) {
        lanes centre = 0.5 * model->axis[j].lower.v + 0.5 * model->axis[j].upper.v;
        lanes half = greater(model->axis[j].upper.v - centre, centre - model->axis[j].lower.v);
        lanes least = (room + 2 * UNIT_ROUNDOFF) * magnitude(centre);
        model->axis[j].centre.v = centre;
        model->axis[j].radius.v = half * (enlargement + 8 * UNIT_ROUNDOFF) +
                                  greater(least, narrowest_width(model, j) / 16);
        model->axis[j].from.v = -reach;
        model->axis[j].to.v = reach;
    }
    model_clear_flags(model);
}

/* Loads cells and the units of their instances. Returns the instances, and marks the regular cells
 * in `regular`. */
KERNEL_FN lane_items model_load(cell_model *model, const cell_array *cells,
                                const instance_data *data, const lane_items *items,
                                lane_mask *regular) {
    lane_items owners;
    double state[SUNDER_LANES];
    owners.consecutive = false;
    EACH_LANE(l) {
        owners.at[l] = cells->owner[items->at[l]];
        state[l] = cells->state[items->at[l]];
    }
    *regular = load_lanes(state) == (double)CELL_REGULAR;
    for (uint32_t j = 0; j < model->n; j++) {
        model->axis[j].lower.v = gather(cells->lower + j * cells->capacity, items);
        model->axis[j].upper.v = gather(cells->upper + j * cells->capacity, items);
        model->axis[j].unit.v = gather(data->unit + (size_t)j * data->cases, &owners);
    }
    return owners;
}
