#include "geometry/spline/tape.h"

#include <string.h>

/* The most products on one tape. They take a second to record, and a fifth of a second to replay
 * for each instance. */
enum { MOST_PAIRS = 1 << 24 };

/* Until the coefficients are counted, slots of constants are numbered from here. */
#define FIRST_CONSTANT ((uint32_t)1 << 31)

static tensor end_step(algebra *f, algebra_step step) {
    step.size = (uint32_t)f->monomials.count - step.first;
    RECORD(f, mem, steps, step);
    return (tensor){f->outcome == STATUS_OK ? (uint32_t)f->steps.count - 1 : TENSOR_ZERO};
}

tensor record_input(algebra *f, const monomial *terms, size_t count, size_t first,
                    size_t error_bound) {
    algebra_step step = {.kind = STEP_INPUT,
                         .first = (uint32_t)f->monomials.count,
                         .left = (uint32_t)first,
                         .right = (uint32_t)error_bound};
    for (size_t k = 0; k < count; k++) {
        RECORD(f, scratch, monomials, terms[k]);
        RECORD(f, mem, first_pair, (uint32_t)f->pairs.count);
    }
    return end_step(f, step);
}

void add_product(algebra *f, monomial term, uint32_t left, uint32_t right) {
    size_t index = 0;
    if (f->pairs.count + f->contributions.count > MOST_PAIRS) {
        f->outcome = FAIL(f->err, STATUS_INPUT,
                          "the degrees are too high: the equations take over %d products to form",
                          MOST_PAIRS);
    }
    if (f->outcome == STATUS_OK) {
        f->outcome = key_set_add(&f->terms, &term, sizeof term, &index, f->err);
    }
    RECORD(f, scratch, contributions, (contribution){(uint32_t)index, {left, right}});
}

void add_multiple(algebra *f, monomial term, double factor, uint32_t from) {
    size_t c = 0;
    while (c < f->constants.count && f->constants.at[c] != factor) {
        c++;
    }
    if (c == f->constants.count) {
        RECORD(f, mem, constants, factor);
    }
    add_product(f, term, from, FIRST_CONSTANT + (uint32_t)c);
}

/* A counting sort of the contributions by term. Returns the most that one term has. */
static uint32_t sort_contributions(algebra *f, size_t first_slot) {
    uint32_t *next = f->first_pair.at + first_slot;
    const contribution *end = f->contributions.at + f->contributions.count;
    for (const contribution *c = f->contributions.at; c < end; c++) {
        next[c->term]++;
    }
    uint32_t longest = 0;
    uint32_t place = (uint32_t)(f->pairs.count - f->contributions.count);
    for (size_t t = 0; t < f->terms.count; t++) {
        longest = MAX(longest, next[t]);
        next[t] = place += next[t];
    }
    for (size_t c = f->contributions.count; c-- > 0;) {
        f->pairs.at[--next[f->contributions.at[c].term]] = f->contributions.at[c].pair;
    }
    return longest;
}

tensor record_step(algebra *f, algebra_step step) {
    step.first = (uint32_t)f->monomials.count;
    for (size_t t = 0; t < f->terms.count; t++) {
        monomial term;
        memcpy(&term, key_set_key(&f->terms, t), sizeof term);
        RECORD(f, scratch, monomials, term);
        RECORD(f, mem, first_pair, 0);
    }
    for (size_t c = 0; c < f->contributions.count; c++) {
        RECORD(f, mem, pairs, (algebra_pair){0});
    }
    bool is_zero = f->terms.count == 0 || f->outcome != STATUS_OK;
    /* A sum of n rounded products errs by at most n u / (1 - n u) of the sum of their magnitudes.
     * With n up to MOST_PAIRS, 1.01 (n + 1) u is above that. */
    step.rounding = is_zero ? 0 : 1.01 * UNIT_ROUNDOFF * (sort_contributions(f, step.first) + 1);
    f->contributions.count = 0;
    key_set_clear(&f->terms);
    return is_zero ? (tensor){TENSOR_ZERO} : end_step(f, step);
}

static status list_support(algebra *f, const algebra_step *step, size_t unknowns,
                           monomial_support *out) {
    exponent *powers;
    TRY(NEW(f->scratch, powers, step->size * unknowns, f->err));
    *out = (monomial_support){powers, step->size};
    for (size_t k = 0; k < step->size; k++) {
        for (size_t a = 0; a < f->axis_count; a++) {
            if (!f->is_substituted[a]) {
                *powers++ = f->monomials.at[step->first + k].of[a];
            }
        }
    }
    return STATUS_OK;
}

static status finish(algebra *f, compiled_equations *out) {
    system_supports outline = {.equations = f->required[0].count};
    for (size_t i = 0; i < f->required[1].count; i++) {
        RECORD(f, mem, required[0], f->required[1].at[i]);
    }
    RECORD(f, mem, first_pair, (uint32_t)f->pairs.count);
    TRY(f->outcome);
    for (algebra_pair *pair = f->pairs.at; pair < f->pairs.at + f->pairs.count; pair++) {
        pair->right +=
            pair->right >= FIRST_CONSTANT ? (uint32_t)f->monomials.count - FIRST_CONSTANT : 0;
    }
    for (size_t a = 0; a < f->axis_count; a++) {
        outline.unknowns += !f->is_substituted[a];
    }
    monomial_support *supports;
    TRY(NEW(f->scratch, supports, outline.constraints = f->required[0].count, f->err));
    for (size_t i = 0; i < outline.constraints; i++) {
        TRY(list_support(f, &f->steps.at[f->required[0].at[i]], outline.unknowns, &supports[i]));
    }
    outline.supports = supports;
    out->program = (algebra_program){(uint32_t)f->steps.count,
                                     (uint32_t)f->monomials.count,
                                     (uint32_t)f->constants.count,
                                     (uint32_t)outline.constraints,
                                     f->steps.at,
                                     f->first_pair.at,
                                     f->pairs.at,
                                     f->constants.at,
                                     f->required[0].at};
    out->pair_count = f->pairs.count;
    out->input_count = f->input_count;
    return plan_of_supports(f->mem, &outline, &out->plan, f->err);
}

/* The first two inputs of every instance are 0 and 1. */
status algebra_compile(arena *mem, equation_builder *builder, const patch_signature *signatures,
                       size_t count, compiled_equations *out, error *err) {
    arena scratch = {0};
    algebra f = {
        .mem = mem, .scratch = &scratch, .signatures = signatures, .input_count = 2, .err = err};
    record_input(&f, NULL, 0, 0, 0);
    record_input(&f, &(monomial){{0}}, 1, 1, 0);
    if (f.outcome == STATUS_OK) {
        builder(&f, signatures, count);
    }
    status outcome = finish(&f, out);
    key_set_free(&f.terms);
    arena_free(&scratch);
    return outcome;
}
