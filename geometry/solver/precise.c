#include "geometry/solver/precise.h"

#include "kernels/solver/expand.h"

static void release_number(void *number) {
    mpfr_clear(number);
}

static status numbers_new(arena *mem, size_t count, mp_real **out, error *err) {
    TRY(NEW_OWNING(mem, *out, count, release_number, err));
    for (size_t i = 0; i < count; i++) {
        mpfr_init2(*out + i, MPFR_PREC_MIN);
    }
    return STATUS_OK;
}

enum { SPARE_NUMBERS = 3 };

static status precise_new(arena *mem, const compiled_system *system, precise_model **out,
                          error *err) {
    const system_plan *plan = &system->plan.tables;
    size_t m = plan->constraints;
    size_t order = plan->unknowns + 1;
    precise_model *precise;
    slot *scratch;
    TRY(NEW(mem, precise, 1, err));
    TRY(NEW(mem, scratch, model_slots(plan), err));
    model_lay_out(&precise->model, plan, scratch);
    precise->system = system;
    precise->number_count =
        plan->term_count + plan->monomial_count + m * (order + 4) + SPARE_NUMBERS;
    TRY(numbers_new(mem, plan->unknowns, &precise->centre, err));
    TRY(numbers_new(mem, precise->number_count, &precise->numbers, err));
    precise->term = precise->numbers;
    precise->by_monomial = precise->term + plan->term_count;
    precise->noise = precise->by_monomial + plan->monomial_count;
    precise->middle = precise->noise + m;
    precise->gram = precise->middle + m;
    precise->pivot = precise->gram + m * order;
    precise->y = precise->pivot + m;
    precise->spare = precise->y + m;
    *out = precise;
    return STATUS_OK;
}

status precise_prepare(arena *mem, solve_case *current, precise_model **model, error *err) {
    if (!*model || (*model)->system != current->system) {
        TRY(precise_new(mem, current->system, model, err));
    }
    (*model)->current = current;
    for (size_t j = 0; j < current->n; j++) {
        (*model)->model.axis[j].unit.v = current->box[j].unit;
    }
    return solve_case_evaluate(current, err);
}

void precise_take_centre(precise_model *precise, mpfr_prec_t bits) {
    for (size_t j = 0; j < precise->model.n; j++) {
        mpfr_set_prec(&precise->centre[j], bits);
        mpfr_set_d(&precise->centre[j], precise->model.axis[j].centre.v, MPFR_RNDN);
    }
}

static void load_exact_coefficients(precise_model *precise) {
    const host_plan *plan = &precise->system->plan;
    for (size_t t = 0; t < plan->tables.term_count; t++) {
        if (plan->constants) {
            mpfr_set_q(&precise->term[t], &plan->constants[t], MPFR_RNDN);
        } else {
            mpfr_set_zero(&precise->term[t], 1);
        }
    }
    for (size_t v = 0; v < plan->varying_count; v++) {
        mpfr_set_q(&precise->term[plan->varying_terms[v]], &precise->current->varying[v],
                   MPFR_RNDN);
    }
}

/* Tabulates the monomials at |centre| + radius, or at the radius alone. */
static void tabulate(precise_model *precise, bool with_centre) {
    const system_plan *plan = precise->model.plan;
    mp_real *table = precise->by_monomial;
    mpfr_set_ui(&table[0], 1, MPFR_RNDN);
    for (size_t j = 0; j < plan->unknowns; j++) {
        mpfr_set_d(&table[1 + j], precise->model.axis[j].radius.v, MPFR_RNDN);
        if (with_centre) {
            mpfr_abs(precise->spare, &precise->centre[j], MPFR_RNDN);
            mpfr_add(&table[1 + j], &table[1 + j], precise->spare, MPFR_RNDN);
        }
    }
    for (size_t k = plan->unknowns + 1; k < plan->monomial_count; k++) {
        plan_monomial monomial = plan->monomials[k];
        mpfr_mul(&table[k], &table[monomial.parent], &table[1 + monomial.axis], MPFR_RNDN);
    }
}

/* Bounds the rounding error as kernels/solver/expand.h does. Combining the equations adds one
 * rounding for each, and four more cover scaling them. */
static void bound_precise_noise(precise_model *precise, mpfr_prec_t bits) {
    const system_plan *plan = precise->model.plan;
    tabulate(precise, true);
    for (size_t i = 0; i < plan->constraints; i++) {
        mp_real *noise = &precise->noise[i];
        mpfr_set_zero(noise, 1);
        for (size_t t = plan->equation[i].first_term; t < plan->equation[i].end_term; t++) {
            mpfr_mul(precise->spare, &precise->term[t],
                     &precise->by_monomial[plan->terms[t].monomial], MPFR_RNDN);
            add_magnitude(noise, precise->spare);
        }
        mpfr_mul_d(noise, noise, expansion_roundings(plan) + plan->equations + 4, MPFR_RNDU);
        mpfr_div_2si(noise, noise, bits, MPFR_RNDU);
    }
}

static void shift_and_scale(precise_model *precise) {
    const system_plan *plan = precise->model.plan;
    mp_real *term = precise->term;
    for (size_t j = 0; j < plan->unknowns; j++) {
        for (size_t s = plan->first_step[j]; s < plan->first_step[j + 1]; s++) {
            plan_step step = plan->steps[s];
            mpfr_mul(precise->spare, &term[step.from], &precise->centre[j], MPFR_RNDN);
            mpfr_add(&term[step.to], &term[step.to], precise->spare, MPFR_RNDN);
        }
    }
    tabulate(precise, false);
    for (size_t t = 0; t < plan->term_count; t++) {
        mpfr_mul(&term[t], &term[t], &precise->by_monomial[plan->terms[t].monomial], MPFR_RNDN);
    }
}

static void normalise_and_round(precise_model *precise, size_t i) {
    cell_model *model = &precise->model;
    plan_equation equation = model->plan->equation[i];
    mp_real *scale = &precise->spare[1];
    mpfr_set(scale, &precise->noise[i], MPFR_RNDN);
    for (size_t t = equation.first_term; t < equation.end_term; t++) {
        add_magnitude(scale, &precise->term[t]);
    }
    if (!mpfr_zero_p(scale)) {
        mpfr_ui_div(scale, 1, scale, MPFR_RNDN);
    }
    mpfr_mul(&precise->noise[i], &precise->noise[i], scale, MPFR_RNDU);
    model->constraint[i].noise.v =
        mpfr_get_d(&precise->noise[i], MPFR_RNDU) + relative_slack(model->plan);
    model->constraint[i].scale.v = mpfr_get_d(scale, MPFR_RNDN);
    model->noisy |= i < model->m && model->constraint[i].noise.v > noise_limit(model->plan);

    mpfr_set_zero(&precise->middle[i], 1);
    for (size_t t = equation.first_term; t < equation.end_term; t++) {
        mpfr_mul(&precise->term[t], &precise->term[t], scale, MPFR_RNDN);
        model->term[t].v = mpfr_get_d(&precise->term[t], MPFR_RNDN);
        if (t == equation.first_term || model->plan->terms[t].middle > 0) {
            mpfr_div_2ui(precise->spare, &precise->term[t], t != equation.first_term, MPFR_RNDN);
            mpfr_add(&precise->middle[i], &precise->middle[i], precise->spare, MPFR_RNDN);
        }
    }
}

void precise_expand(precise_model *precise, mpfr_prec_t bits) {
    for (size_t k = 0; mpfr_get_prec(&precise->numbers[precise->number_count - 1]) != bits; k++) {
        mpfr_set_prec(&precise->numbers[k], bits);
    }
    model_clear_flags(&precise->model);
    load_exact_coefficients(precise);
    bound_precise_noise(precise, bits);
    shift_and_scale(precise);
    for (size_t i = 0; i < precise->model.constraints; i++) {
        normalise_and_round(precise, i);
    }
}

void precise_linearise(precise_model *precise) {
    for (size_t i = 0; i < precise->model.m; i++) {
        plan_equation equation = precise->model.plan->equation[i];
        for (size_t t = equation.first_term + 1 + precise->model.n; t < equation.end_term; t++) {
            mpfr_set_zero(&precise->term[t], 1);
        }
    }
}

void precise_frame(precise_model *precise, const solver_cell *box, bool regular,
                   mpfr_prec_t centre_bits) {
    cell_model *model = &precise->model;
    for (size_t j = 0; j < model->n; j++) {
        model->axis[j].lower.v = box->axis[j].lower;
        model->axis[j].upper.v = box->axis[j].upper;
    }
    model_frame(model, regular);
    precise_take_centre(precise, centre_bits);
}

void precise_form(precise_model *precise) {
    precise_expand(precise, REFINEMENT_BITS);
    precise_precondition(precise);
}

void precise_move(precise_model *precise, size_t j, double local_step) {
    mpfr_set_d(precise->spare, precise->model.axis[j].radius.v, MPFR_RNDN);
    mpfr_mul_d(precise->spare, precise->spare, local_step, MPFR_RNDN);
    mpfr_add(&precise->centre[j], &precise->centre[j], precise->spare, MPFR_RNDN);
}

/* A step multiplies a radius by at least DBL_EPSILON = 2^-52, so a radius above this stays a normal
 * double. */
#define LEAST_RADIUS 0x1p-960

bool precise_can_shrink(const precise_model *precise) {
    const cell_model *model = &precise->model;
    for (size_t j = 0; j < model->n; j++) {
        if (!(model->axis[j].radius.v > LEAST_RADIUS)) {
            return false;
        }
    }
    return true;
}
