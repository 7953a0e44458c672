/* Runs a recorded computation on polynomial tensors (geometry/spline/algebra.h), one instance per
 * lane.
 *
 * Every coefficient of every step is a sum of products of two earlier slots, so sums, derivatives
 * and products are one loop. Each tensor also carries the sum of the magnitudes of its coefficients
 * and a bound on that of their errors. Both bound values on [-1,1]^n, and the first is
 * submultiplicative. */
#pragma once

#include "kernels/lanes.h"

typedef struct {
    uint32_t left, right;
} algebra_pair;

typedef enum { STEP_INPUT, STEP_LINEAR, STEP_PRODUCT } algebra_step_kind;

/* Step s makes tensor s, whose coefficients are `size` slots from `first` on. */
typedef struct {
    uint32_t kind, first, size;
    /* the operand tensors; for an input, the offsets of its coefficients and error bound */
    uint32_t left, right;
    double gain;     /* the greatest factor of a linear step */
    double rounding; /* the relative error of its longest sum */
} algebra_step;

typedef struct {
    uint32_t step_count, coefficient_count, constant_count, constraint_count;
    const algebra_step *steps;
    const uint32_t *first_pair; /* by slot, with one more at the end */
    const algebra_pair *pairs;
    const double *constants;     /* the values of the slots after the coefficients */
    const uint32_t *constraints; /* the tensor of each constraint */
} algebra_program;

typedef struct {
    algebra_program program;
    const double *inputs; /* [instance][input_count] */
    uint32_t input_count, count;
    double *coefficients; /* [each constraint's in turn][instance] */
    double *error_bound;  /* [constraint][instance] */
} algebra_args;

KERNEL_FN size_t algebra_slots(const algebra_program *program) {
    return (size_t)program->coefficient_count + program->constant_count + 2 * program->step_count;
}

KERNEL_FN void combine_pairs(const algebra_program *program, const algebra_step *step,
                             slot *value) {
    const algebra_pair *pair = program->pairs + program->first_pair[step->first];
    for (uint32_t s = step->first; s < step->first + step->size; s++) {
        lanes sum = splat(0);
        for (const algebra_pair *end = program->pairs + program->first_pair[s + 1]; pair < end;
             pair++) {
            sum += value[pair->left].v * value[pair->right].v;
        }
        value[s].v = sum;
    }
}

KERNEL_FN lanes error_of_step(const algebra_step *step, const slot *norm, const slot *error_bound) {
    lanes left = norm[step->left].v;
    lanes right = norm[step->right].v;
    if (step->kind == STEP_LINEAR) {
        return step->gain * (error_bound[step->left].v + error_bound[step->right].v +
                             step->rounding * (left + right));
    }
    return error_bound[step->left].v * (right + error_bound[step->right].v) +
           left * error_bound[step->right].v + step->rounding * left * right;
}

KERNEL_FN void form_constraints(const algebra_args *args, size_t first, slot *scratch) {
    const algebra_program *program = &args->program;
    slot *value = scratch;
    slot *norm = value + program->coefficient_count + program->constant_count;
    slot *error_bound = norm + program->step_count;
    lane_items items = items_from(first, args->count, NULL);
    uint32_t rows[SUNDER_LANES];
    EACH_LANE(l) {
        rows[l] = items.at[l] * args->input_count;
    }
    for (uint32_t c = 0; c < program->constant_count; c++) {
        value[program->coefficient_count + c].v = splat(program->constants[c]);
    }
    for (uint32_t s = 0; s < program->step_count; s++) {
        const algebra_step *step = &program->steps[s];
        if (step->kind == STEP_INPUT) {
            for (uint32_t k = 0; k < step->size; k++) {
                value[step->first + k].v = load_each(args->inputs + step->left + k, rows);
            }
            error_bound[s].v = load_each(args->inputs + step->right, rows);
        } else {
            combine_pairs(program, step, value);
            error_bound[s].v = error_of_step(step, norm, error_bound);
        }
        lanes sum = splat(0);
        for (uint32_t k = 0; k < step->size; k++) {
            sum += magnitude(value[step->first + k].v);
        }
        norm[s].v = sum;
    }
    double *row = args->coefficients;
    for (uint32_t i = 0; i < program->constraint_count; i++) {
        const algebra_step *step = &program->steps[program->constraints[i]];
        for (uint32_t k = 0; k < step->size; k++, row += args->count) {
            scatter(row, &items, value[step->first + k].v);
        }
        scatter(args->error_bound + (size_t)i * args->count, &items,
                error_bound[program->constraints[i]].v);
    }
}
