/* The preconditioner of kernels/solver/precondition.h, in MPFR.
 *
 * Its cost is cubic in the equations that it combines. Any combination gives true bounds, so of a
 * large surplus it takes only the most independent. The rest still get their sign tests. */
#include "geometry/solver/precise.h"

/* The ridge is this many bits above the working precision's roundoff, and a pivot is trusted from
 * twice as many on. Any ridge gives true bounds. */
enum { RIDGE_BITS = 16 };

/* Once they are doubles, the weights in Y only steer the choice of a cut, so they may saturate at
 * this value. */
#define LARGEST_WEIGHT 1e100

/* Bounds what rounding a row to double loses to underflow: 2^-1074 for each of at most 2^21
 * monomials. */
#define ROW_UNDERFLOW 0x1p-1000

/* sum += a b / 2^halvings, or -= if `subtract`. */
static void accumulate(precise_model *precise, mp_real *sum, const mp_real *a, const mp_real *b,
                       bool subtract, unsigned long halvings) {
    if (mpfr_zero_p(a) || mpfr_zero_p(b)) {
        return;
    }
    mpfr_mul(precise->spare, a, b, MPFR_RNDN);
    mpfr_div_2ui(precise->spare, precise->spare, halvings, MPFR_RNDN);
    (subtract ? mpfr_sub : mpfr_add)(sum, sum, precise->spare, MPFR_RNDN);
}

static void add_product(precise_model *precise, mp_real *sum, const mp_real *a, const mp_real *b) {
    accumulate(precise, sum, a, b, false, 0);
}

static void subtract_product(precise_model *precise, mp_real *sum, const mp_real *a,
                             const mp_real *b) {
    accumulate(precise, sum, a, b, true, 0);
}

/* The n slopes of equation i and then its middle, as a row of `gram`. */
static mp_real *affine_part(const precise_model *precise, size_t i) {
    return &precise->gram[i * (precise->model.n + 1)];
}

/* Subtracts from every affine part the multiple of that of equation `chosen` which clears column
 * j. */
static void eliminate(precise_model *precise, size_t chosen, size_t j, const bool *is_taken) {
    const mp_real *pivot_row = affine_part(precise, chosen);
    mp_real *factor = &precise->spare[1];
    for (size_t i = 0; i < precise->model.m && !mpfr_zero_p(&pivot_row[j]); i++) {
        if (is_taken[i]) {
            continue;
        }
        mp_real *row = affine_part(precise, i);
        mpfr_div(factor, &row[j], &pivot_row[j], MPFR_RNDN);
        for (size_t k = j + 1; k <= precise->model.n; k++) {
            subtract_product(precise, &row[k], factor, &pivot_row[k]);
        }
    }
}

/* Marks the pivot rows of Gaussian elimination: n equations that fix a root, and the one that is
 * farthest from holding there. */
static void mark_independent(precise_model *precise, bool *is_taken) {
    const cell_model *model = &precise->model;
    for (size_t i = 0; i < model->m; i++) {
        const mp_real *linear = &precise->term[model->plan->equation[i].first_term + 1];
        for (size_t j = 0; j <= model->n; j++) {
            mpfr_set(&affine_part(precise, i)[j], j < model->n ? &linear[j] : &precise->middle[i],
                     MPFR_RNDN);
        }
    }
    for (size_t j = 0; j <= model->n; j++) {
        size_t best = SIZE_MAX;
        for (size_t i = 0; i < model->m; i++) {
            if (!is_taken[i] &&
                (best == SIZE_MAX ||
                 mpfr_cmpabs(&affine_part(precise, i)[j], &affine_part(precise, best)[j]) > 0)) {
                best = i;
            }
        }
        is_taken[best] = true;
        eliminate(precise, best, j, is_taken);
    }
}

#define NOT_COMBINED SIZE_MAX

/* `places` gets, by equation, its place among those that are combined. */
static void choose_equations(precise_model *precise, size_t *places) {
    bool is_taken[SOLVE_MAX_CONSTRAINTS] = {0};
    bool takes_all = precise->model.m <= precise->model.n + 1;
    if (!takes_all) {
        mark_independent(precise, is_taken);
    }
    precise->combined_count = 0;
    for (size_t i = 0; i < precise->model.m; i++) {
        places[i] = NOT_COMBINED;
        if (takes_all || is_taken[i]) {
            places[i] = precise->combined_count;
            precise->combined[precise->combined_count++] = i;
        }
    }
}

static plan_equation combined_equation(const precise_model *precise, size_t place) {
    return precise->model.plan->equation[precise->combined[place]];
}

/* Adds the product of two terms of one monomial to the Gram matrix. An even monomial has half the
 * range. */
static void add_to_gram(precise_model *precise, const size_t *places, size_t a, size_t b) {
    const plan_term *terms = precise->model.plan->terms;
    size_t row = places[terms[a].equation];
    size_t column_index = places[terms[b].equation];
    if (row != NOT_COMBINED && column_index != NOT_COMBINED) {
        accumulate(precise, &precise->gram[row * precise->combined_count + column_index],
                   &precise->term[a], &precise->term[b], false, terms[a].middle > 0 ? 2 : 0);
    }
}

static void form_precise_gram(precise_model *precise, const size_t *places) {
    const system_plan *plan = precise->model.plan;
    size_t m = precise->combined_count;
    for (size_t i = 0; i < m; i++) {
        plan_equation own = combined_equation(precise, i);
        for (size_t k = 0; k <= i; k++) {
            mpfr_set_zero(&precise->gram[i * m + k], 1);
            for (size_t j = 1; j <= plan->unknowns; j++) {
                add_to_gram(precise, places, own.first_term + j,
                            combined_equation(precise, k).first_term + j);
            }
        }
        for (size_t t = own.first_term + 1 + plan->unknowns; t < own.first_shared; t++) {
            add_to_gram(precise, places, t, t);
        }
    }
    for (size_t c = 0; c < plan->column_count; c++) {
        for (size_t a = plan->columns[c].first; a < plan->columns[c].end; a++) {
            for (size_t b = plan->columns[c].first; b <= a; b++) {
                add_to_gram(precise, places, plan->shared_terms[a].term,
                            plan->shared_terms[b].term);
            }
        }
    }
}

/* Whether pivot i is below 2^least times the squared size of its combination, which
 * goes into y[i]. */
static bool is_untrustworthy(precise_model *precise, size_t i, mpfr_exp_t least) {
    const mp_real *row = &precise->gram[i * precise->combined_count];
    mp_real *size = precise->y;
    mpfr_set_ui(&size[i], 1, MPFR_RNDN);
    for (size_t k = 0; k < i; k++) {
        mpfr_mul(precise->spare, &row[k], &size[k], MPFR_RNDN);
        add_magnitude(&size[i], precise->spare);
    }
    return mpfr_cmp_ui_2exp(&row[i], 1, least + 2 * mpfr_get_exp(&size[i])) < 0;
}

static void factor_precise_gram(precise_model *precise) {
    size_t m = precise->combined_count;
    mpfr_exp_t ridge = RIDGE_BITS - mpfr_get_prec(precise->spare);
    mp_real *entry = &precise->spare[1];
    size_t tiny_pivots = 0;
    for (size_t i = 0; i < m; i++) {
        mp_real *row = &precise->gram[i * m];
        for (size_t k = 1; k < i; k++) {
            for (size_t p = 0; p < k; p++) {
                subtract_product(precise, &row[k], &row[p], &precise->gram[k * m + p]);
            }
        }
        for (size_t k = 0; k < i; k++) {
            mpfr_mul(entry, &row[k], &precise->pivot[k], MPFR_RNDN);
            subtract_product(precise, &row[i], entry, &row[k]);
            mpfr_set(&row[k], entry, MPFR_RNDN);
        }
        tiny_pivots += is_untrustworthy(precise, i, ridge + RIDGE_BITS);
        mpfr_set_ui_2exp(entry, 1, ridge, MPFR_RNDN);
        add_magnitude(entry, &row[i]);
        mpfr_ui_div(&precise->pivot[i], 1, entry, MPFR_RNDN);
    }
    precise->model.singular |= tiny_pivots > (m > precise->model.n);
}

/* Puts row j of Y into `y`. */
static void solve_for_row(precise_model *precise, size_t j) {
    const system_plan *plan = precise->model.plan;
    size_t m = precise->combined_count;
    mp_real *y = precise->y;
    for (size_t i = 0; i < m; i++) {
        const mp_real *linear = &precise->term[combined_equation(precise, i).first_term + 1];
        const mp_real *middle = &precise->middle[precise->combined[i]];
        mpfr_set(&y[i], j < plan->unknowns ? &linear[j] : middle, MPFR_RNDN);
        for (size_t k = 0; k < i; k++) {
            subtract_product(precise, &y[i], &precise->gram[i * m + k], &y[k]);
        }
    }
    for (size_t i = m; i-- > 0;) {
        mpfr_mul(&y[i], &y[i], &precise->pivot[i], MPFR_RNDN);
        for (size_t k = i + 1; k < m; k++) {
            subtract_product(precise, &y[i], &precise->gram[k * m + i], &y[k]);
        }
    }
}

/* Puts the combination that `y` gives into `by_monomial`, and its noise into `noise`. */
static void combine_precisely(precise_model *precise, mp_real *noise) {
    const system_plan *plan = precise->model.plan;
    for (size_t k = 0; k < plan->monomial_count; k++) {
        mpfr_set_zero(&precise->by_monomial[k], 1);
    }
    mpfr_set_zero(noise, 1);
    for (size_t i = 0; i < precise->combined_count; i++) {
        plan_equation own = combined_equation(precise, i);
        for (size_t t = own.first_term; t < own.end_term; t++) {
            add_product(precise, &precise->by_monomial[plan->terms[t].monomial], &precise->y[i],
                        &precise->term[t]);
        }
        mpfr_mul(precise->spare, &precise->y[i], &precise->noise[precise->combined[i]], MPFR_RNDA);
        add_magnitude(noise, precise->spare);
    }
}

/* Scales row n by a power of two to a size near 1. Only its sign matters, and its size may be out
 * of the range of double. */
static void scale_to_one(precise_model *precise, mp_real *noise) {
    mp_real *size = &precise->spare[2];
    mpfr_set(size, noise, MPFR_RNDN);
    for (size_t k = 0; k < precise->model.plan->monomial_count; k++) {
        add_magnitude(size, &precise->by_monomial[k]);
    }
    mpfr_exp_t excess = mpfr_zero_p(size) ? 0 : mpfr_get_exp(size);
    mpfr_div_2si(noise, noise, excess, MPFR_RNDU);
    for (size_t k = 0; k < precise->model.plan->monomial_count; k++) {
        mpfr_div_2si(&precise->by_monomial[k], &precise->by_monomial[k], excess, MPFR_RNDN);
    }
}

static void round_row(precise_model *precise, size_t j, const mp_real *noise) {
    cell_model *model = &precise->model;
    const system_plan *plan = model->plan;
    slot *row = model->separating_row; /* row n comes last, and stays */
    double size = 0;
    for (size_t k = 0; k < plan->monomial_count; k++) {
        row[k].v = mpfr_get_d(&precise->by_monomial[k], MPFR_RNDN);
        size += fabs(row[k].v);
    }
    model->row[j].middle.v = row[0].v;
    model->row[j].spread.v = 0;
    for (size_t k = 1; k <= model->n; k++) {
        model->row_linear[j * model->n + k - 1].v = row[k].v;
    }
    for (size_t k = model->n + 1; k < plan->monomial_count; k++) {
        model->row[j].middle.v += plan->monomials[k].middle * row[k].v;
        model->row[j].spread.v += (1 - plan->monomials[k].middle) * fabs(row[k].v);
    }
    double own_noise = mpfr_get_d(noise, MPFR_RNDU);
    model->noisy |= j < model->n && own_noise > noise_limit(plan);
    model->row[j].noise.v = own_noise + relative_slack(plan) * size + ROW_UNDERFLOW;
    model->row[j].gain.v = 1; /* a thin cell does no harm in this precision */
    for (size_t i = 0; i < model->m; i++) {
        weights_of(model, (uint32_t)i)[j].v = 0;
    }
    for (size_t i = 0; i < precise->combined_count; i++) {
        double weight = fmin(fabs(mpfr_get_d(&precise->y[i], MPFR_RNDN)), LARGEST_WEIGHT);
        weights_of(model, (uint32_t)precise->combined[i])[j].v = weight;
    }
}

void precise_precondition(precise_model *precise) {
    size_t n = precise->model.n;
    mp_real *noise = &precise->spare[1];
    size_t places[SOLVE_MAX_CONSTRAINTS];
    choose_equations(precise, places);
    form_precise_gram(precise, places);
    factor_precise_gram(precise);
    for (size_t j = 0; j <= n; j++) {
        solve_for_row(precise, j);
        combine_precisely(precise, noise);
        if (j < n) {
            precise->step[j] = -mpfr_get_d(&precise->by_monomial[0], MPFR_RNDN);
        } else {
            scale_to_one(precise, noise);
        }
        round_row(precise, j, noise);
    }
}
