#include "geometry/solver/system.h"

#include "geometry/solver/spline_pieces.h"

/* A part takes about 2 microseconds even if it is plainly empty, so this many take half an hour. */
#define MOST_PARTS 1e9

status system_of_polynomials(arena *mem, const polynomial_system *polynomials,
                             system_definition *out, error *err) {
    *out = (system_definition){.polynomials = *polynomials};
    return NEW(mem, out->roles, polynomials->symbol_count, err);
}

status system_of_tensors(arena *mem, const spline_system *tensors, system_definition *out,
                         error *err) {
    polynomial_system counts = {tensors->equation_count, tensors->constraint_count,
                                tensors->symbol_count, NULL, tensors->symbols};
    TRY(system_of_polynomials(mem, &counts, out, err));
    out->tensors = tensors;
    return STATUS_OK;
}

size_t symbol_degree_in(const system_definition *defined, size_t i, size_t s) {
    size_t degree = 0;
    if (defined->tensors) {
        const spline_tensor *tensor = &defined->tensors->constraints[i];
        for (size_t a = 0; a < tensor->axis_count; a++) {
            degree = tensor->axes[a].symbol == s ? tensor->axes[a].degree : degree;
        }
        return degree;
    }
    const polynomial *p = &defined->polynomials.constraints[i];
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        bool present = mpq_sgn(polynomial_coefficient(p, t)) != 0;
        degree = MAX(degree, present ? polynomial_exponents(p, t)[s] : 0);
    }
    return degree;
}

size_t symbol_degree(const system_definition *defined, size_t s) {
    size_t degree = 0;
    for (size_t i = 0; i < defined->polynomials.constraint_count; i++) {
        size_t own = symbol_degree_in(defined, i, s);
        degree = MAX(degree, own);
    }
    return degree;
}

status system_check_size(const system_definition *defined, error *err) {
    size_t unknowns = 0;
    for (size_t s = 0; s < defined->polynomials.symbol_count; s++) {
        unknowns += defined->roles[s].kind == SYMBOL_UNKNOWN;
    }
    if (unknowns > SOLVE_MAX_UNKNOWNS) {
        return FAIL(err, STATUS_INPUT, "there are %zu unknowns; the limit is %d", unknowns,
                    SOLVE_MAX_UNKNOWNS);
    }
    if (defined->polynomials.constraint_count > SOLVE_MAX_CONSTRAINTS) {
        return FAIL(err, STATUS_INPUT, "there are %zu constraints; the limit is %d",
                    defined->polynomials.constraint_count, SOLVE_MAX_CONSTRAINTS);
    }
    return STATUS_OK;
}

static status list_symbols(arena *mem, const system_definition *defined, compiled_system *out,
                           error *err) {
    for (size_t s = 0; s < out->symbol_count; s++) {
        if (defined->roles[s].kind == SYMBOL_PARAMETER) {
            TRY(PUSH(mem, out->parameters, err, (system_parameter){s, symbol_degree(defined, s)}));
        } else if (defined->roles[s].kind == SYMBOL_UNKNOWN && defined->roles[s].samples == 0) {
            TRY(PUSH(mem, out->unknowns, err, (system_unknown){.symbol = s}));
        }
    }
    out->n = out->unknowns.count;
    for (size_t s = 0; s < out->symbol_count; s++) {
        size_t samples = defined->roles[s].samples;
        if (defined->roles[s].kind == SYMBOL_UNKNOWN && samples > 0) {
            TRY(PUSH(mem, out->unknowns, err, (system_unknown){.symbol = s, .samples = samples}));
        }
    }
    if (out->n == 0) {
        return FAIL(err, STATUS_INPUT, "no unknown is left to solve for");
    }
    if (out->n > defined->polynomials.equation_count + 1) {
        return FAIL(err, STATUS_INPUT, "the surplus unknowns must be sampled on a grid");
    }
    return STATUS_OK;
}

static status build_plan(arena *mem, const system_definition *defined, compiled_system *out,
                         error *err) {
    if (out->tensors) {
        return spline_pieces_plan(mem, out, err);
    }
    size_t symbols[SOLVE_MAX_UNKNOWNS];
    for (size_t j = 0; j < out->n; j++) {
        symbols[j] = out->unknowns.at[j].symbol;
    }
    out->pieces = 1;
    return plan_build(mem, &defined->polynomials, symbols, out->n, &out->plan, err);
}

static status count_parts(compiled_system *system, error *err) {
    double parts = (double)system->pieces;
    for (size_t j = system->n; j < system->unknowns.count; j++) {
        parts *= (double)system->unknowns.at[j].samples;
    }
    if (parts > MOST_PARTS) {
        return FAIL(err, STATUS_INPUT, "the grid and the knots make %.3g systems; the limit is %g",
                    parts, MOST_PARTS);
    }
    system->parts = (size_t)parts;
    return STATUS_OK;
}

static status split_constants(arena *mem, compiled_system *system, error *err) {
    const host_plan *plan = &system->plan;
    TRY(NEW(mem, system->high, plan->tables.term_count, err));
    TRY(NEW(mem, system->low, plan->tables.term_count, err));
    for (size_t t = 0; plan->constants && t < plan->tables.term_count; t++) {
        split_number split = number_split(&plan->constants[t]);
        system->high[t] = split.high;
        system->low[t] = split.low;
    }
    return STATUS_OK;
}

status system_compile(arena *mem, const system_definition *defined, compiled_system *out,
                      error *err) {
    *out = (compiled_system){.symbol_count = defined->polynomials.symbol_count,
                             .tensors = defined->tensors};
    TRY(system_check_size(defined, err));
    TRY(list_symbols(mem, defined, out, err));
    TRY(build_plan(mem, defined, out, err));
    TRY(count_parts(out, err));
    return split_constants(mem, out, err);
}

bool system_meets_domain(const compiled_system *system, size_t s, const rational *lower,
                         const rational *upper) {
    const rational *domain = system->tensors ? &system->tensors->domain[2 * s] : NULL;
    return !domain || (mpq_cmp(lower, &domain[1]) <= 0 && mpq_cmp(upper, &domain[0]) >= 0);
}
