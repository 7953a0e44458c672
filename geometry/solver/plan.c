#include "geometry/solver/plan.h"

#include <math.h>
#include <string.h>

typedef struct {
    arena *mem, *scratch;
    const polynomial_system *system;
    const size_t *unknowns;
    const system_supports *given_supports; /* replaces `system` and `unknowns` */
    size_t n;
    host_plan *plan;
    key_set *supports; /* by equation: its monomials */
    uint32_t *users;   /* by monomial: how many equations have it */
    plan_monomial *monomials;
    plan_equation *equations;
    plan_term *terms;
    uint32_t **monomial_of; /* by equation, then by place in its support */
    size_t **term_of;       /* by equation, then by place in its support */
    error *err;
} builder;

typedef struct {
    exponent of[SOLVE_MAX_UNKNOWNS];
} exponents;

const exponent *plan_exponents(const host_plan *plan, size_t term) {
    return key_set_key(plan->monomials, plan->tables.terms[term].monomial);
}

static exponents member(const builder *b, const key_set *set, size_t index) {
    exponents powers = {0};
    memcpy(powers.of, key_set_key(set, index), b->n * sizeof(exponent));
    return powers;
}

static size_t find(const builder *b, const key_set *set, const exponents *powers) {
    return key_set_find(set, powers->of, b->n * sizeof(exponent));
}

static status add(const builder *b, key_set *set, const exponents *powers) {
    size_t index;
    return key_set_add(set, powers->of, b->n * sizeof(exponent), &index, b->err);
}

static status add_affine(const builder *b, key_set *set) {
    TRY(add(b, set, &(exponents){0}));
    for (size_t j = 0; j < b->n; j++) {
        exponents linear = {0};
        linear.of[j] = 1;
        TRY(add(b, set, &linear));
    }
    return STATUS_OK;
}

static exponents in_unknowns(const builder *b, const polynomial *p, size_t term) {
    exponents powers = {0};
    for (size_t j = 0; j < b->n; j++) {
        powers.of[j] = polynomial_exponents(p, term)[b->unknowns[j]];
    }
    return powers;
}

static status too_large(const builder *b, size_t equation, const char *what, int limit) {
    return FAIL(b->err, STATUS_INPUT,
                "with equation %zu, moving the origin takes over %d %s: name a part of its longest "
                "product with a new unknown and equation",
                equation + 1, limit, what);
}

/* Lists the monomials of constraint i. A term's divisors are distinct, so a term that has too many
 * is refused without listing them. */
static status collect_terms(builder *b, size_t i) {
    const polynomial *p = &b->system->constraints[i];
    TRY(add_affine(b, &b->supports[i]));
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        if (mpq_sgn(polynomial_coefficient(p, t)) == 0) {
            continue;
        }
        exponents powers = in_unknowns(b, p, t);
        double divisors = 1;
        for (size_t j = 0; j < b->n; j++) {
            divisors *= powers.of[j] + 1;
        }
        if (divisors > PLAN_MAX_TERMS) {
            return too_large(b, i, "terms", PLAN_MAX_TERMS);
        }
        TRY(add(b, &b->supports[i], &powers));
    }
    return STATUS_OK;
}

static status collect_support(builder *b, size_t i) {
    monomial_support given = b->given_supports->supports[i];
    TRY(add_affine(b, &b->supports[i]));
    for (size_t k = 0; k < given.count; k++) {
        size_t index;
        TRY(key_set_add(&b->supports[i], given.powers + k * b->n, b->n * sizeof(exponent), &index,
                        b->err));
    }
    return STATUS_OK;
}

/* Adds every divisor of each monomial to its constraint's support. */
static status close_supports(builder *b) {
    size_t terms = 0;
    size_t steps = 0;
    for (size_t i = 0; i < b->plan->tables.constraints; i++) {
        key_set *own = &b->supports[i];
        if (b->given_supports) {
            TRY(collect_support(b, i));
        } else {
            TRY(collect_terms(b, i));
        }
        for (size_t k = 0; k < own->count; k++) {
            exponents powers = member(b, own, k);
            for (size_t j = 0; j < b->n; j++) {
                exponents divisor = powers;
                if (divisor.of[j]-- > 0) {
                    TRY(add(b, own, &divisor));
                }
                steps += powers.of[j];
            }
            if (terms + own->count > PLAN_MAX_TERMS) {
                return too_large(b, i, "terms", PLAN_MAX_TERMS);
            }
            if (steps > PLAN_MAX_STEPS) {
                return too_large(b, i, "operations", PLAN_MAX_STEPS);
            }
        }
        terms += own->count;
    }
    b->plan->tables.term_count = (uint32_t)terms;
    return STATUS_OK;
}

/* The last unknown in a monomial, or n for the constant. */
static size_t last_axis(const builder *b, const exponents *powers) {
    for (size_t j = b->n; j-- > 0;) {
        if (powers->of[j] > 0) {
            return j;
        }
    }
    return b->n;
}

/* Finds a monomial in the plan, or adds it after the chain of its parents. */
static status add_with_parents(builder *b, exponents powers, uint32_t *index) {
    size_t found = find(b, b->plan->monomials, &powers);
    if (found != KEY_ABSENT) {
        *index = (uint32_t)found;
        return STATUS_OK;
    }
    exponents parent = powers;
    parent.of[last_axis(b, &powers)]--;
    TRY(add_with_parents(b, parent, index));
    *index = (uint32_t)b->plan->monomials->count;
    return add(b, b->plan->monomials, &powers);
}

static status list_monomials(builder *b) {
    system_plan *tables = &b->plan->tables;
    TRY(add_affine(b, b->plan->monomials));
    TRY(NEW(b->scratch, b->monomial_of, tables->constraints, b->err));
    for (size_t i = 0; i < tables->constraints; i++) {
        TRY(NEW(b->scratch, b->monomial_of[i], b->supports[i].count, b->err));
        for (size_t k = 0; k < b->supports[i].count; k++) {
            TRY(add_with_parents(b, member(b, &b->supports[i], k), &b->monomial_of[i][k]));
        }
    }
    tables->monomial_count = (uint32_t)b->plan->monomials->count;
    TRY(NEW(b->mem, b->monomials, tables->monomial_count, b->err));
    tables->monomials = b->monomials;
    for (size_t k = 1; k < tables->monomial_count; k++) {
        exponents powers = member(b, b->plan->monomials, k);
        uint32_t degree = 0;
        bool even = true;
        for (size_t j = 0; j < b->n; j++) {
            degree += powers.of[j];
            even &= powers.of[j] % 2 == 0;
            tables->axis_degree[j] = MAX(tables->axis_degree[j], powers.of[j]);
            tables->highest_axis_degree = MAX(tables->highest_axis_degree, powers.of[j]);
        }
        tables->degree = MAX(tables->degree, degree);
        size_t axis = last_axis(b, &powers);
        powers.of[axis]--;
        b->monomials[k] = (plan_monomial){.parent = (uint32_t)find(b, b->plan->monomials, &powers),
                                          .axis = (uint32_t)axis,
                                          .middle = even ? 0.5 : 0};
    }
    return STATUS_OK;
}

static bool is_shared(const builder *b, size_t monomial) {
    return monomial > b->n && b->users[monomial] > 1;
}

static bool is_shared_in(const builder *b, size_t i, size_t monomial) {
    return i < b->plan->tables.equations && is_shared(b, monomial);
}

/* Appends the terms of one equation that are shared, or those that are not. */
static uint32_t place_terms(builder *b, size_t i, bool shared, uint32_t next) {
    for (size_t k = 0; k < b->supports[i].count; k++) {
        size_t monomial = b->monomial_of[i][k];
        if (is_shared_in(b, i, monomial) != shared) {
            continue;
        }
        double middle = b->plan->tables.monomials[monomial].middle;
        b->term_of[i][k] = next;
        b->terms[next++] = (plan_term){(uint32_t)monomial, (uint32_t)i, middle};
    }
    return next;
}

static status list_terms(builder *b) {
    system_plan *tables = &b->plan->tables;
    TRY(NEW(b->scratch, b->users, tables->monomial_count, b->err));
    TRY(NEW(b->scratch, b->term_of, tables->constraints, b->err));
    TRY(NEW(b->mem, b->equations, tables->constraints, b->err));
    TRY(NEW(b->mem, b->terms, tables->term_count, b->err));
    for (size_t i = 0; i < tables->equations; i++) {
        for (size_t k = 0; k < b->supports[i].count; k++) {
            b->users[b->monomial_of[i][k]]++;
        }
    }
    uint32_t next = 0;
    for (size_t i = 0; i < tables->constraints; i++) {
        TRY(NEW(b->scratch, b->term_of[i], b->supports[i].count, b->err));
        b->equations[i].first_term = next;
        b->equations[i].first_shared = next = place_terms(b, i, false, next);
        b->equations[i].end_term = next = place_terms(b, i, true, next);
    }
    tables->equation = b->equations;
    tables->terms = b->terms;
    return STATUS_OK;
}

static status list_columns(builder *b) {
    system_plan *tables = &b->plan->tables;
    LIST(plan_column) columns = {0};
    uint32_t *next; /* by monomial: where its next term goes */
    TRY(NEW(b->scratch, next, tables->monomial_count, b->err));
    uint32_t total = 0;
    for (size_t k = 0; k < tables->monomial_count; k++) {
        if (is_shared(b, k)) {
            next[k] = total;
            total += b->users[k];
            TRY(PUSH(b->mem, columns, b->err,
                     (plan_column){next[k], total, 1 - tables->monomials[k].middle}));
        }
    }
    plan_shared_term *shared_terms;
    TRY(NEW(b->mem, shared_terms, total, b->err));
    for (uint32_t t = 0; t < tables->term_count; t++) {
        if (is_shared_in(b, b->terms[t].equation, b->terms[t].monomial)) {
            shared_terms[next[b->terms[t].monomial]++] =
                (plan_shared_term){t, b->terms[t].equation};
        }
    }
    tables->columns = columns.at;
    tables->column_count = (uint32_t)columns.count;
    tables->shared_terms = shared_terms;
    b->plan->shared_term_count = total;
    return STATUS_OK;
}

/* Links each term to the one with one power less of unknown j, in order of falling power. */
static status link_along_axis(builder *b, size_t j, plan_step *links, uint32_t *end_of_power) {
    const system_plan *tables = &b->plan->tables;
    uint32_t degree = tables->axis_degree[j];
    uint32_t *next;
    TRY(NEW(b->scratch, next, degree + 2, b->err));
    for (size_t t = 0; t < tables->term_count; t++) {
        next[plan_exponents(b->plan, t)[j]]++;
    }
    uint32_t total = 0;
    for (uint32_t power = degree; power > 0; power--) {
        uint32_t count = next[power];
        next[power] = total;
        end_of_power[power] = total += count;
    }
    for (uint32_t t = 0; t < tables->term_count; t++) {
        exponent power = plan_exponents(b->plan, t)[j];
        if (power > 0) {
            size_t i = b->terms[t].equation;
            exponents powers = member(b, b->plan->monomials, b->terms[t].monomial);
            powers.of[j]--;
            size_t to = b->term_of[i][find(b, &b->supports[i], &powers)];
            links[next[power]++] = (plan_step){.to = (uint32_t)to, .from = t};
        }
    }
    return STATUS_OK;
}

/* Pass p of the shift runs Horner's rule from the highest power down to power p. */
static status list_steps(builder *b) {
    system_plan *tables = &b->plan->tables;
    buffer *steps;
    plan_step *links;
    uint32_t *end_of_power;
    TRY(buffer_new(b->mem, 1, &steps, b->err));
    TRY(NEW(b->scratch, links, tables->term_count, b->err));
    TRY(NEW(b->scratch, end_of_power, tables->highest_axis_degree + 1, b->err));
    for (size_t j = 0; j < b->n; j++) {
        TRY(link_along_axis(b, j, links, end_of_power));
        for (uint32_t pass = 1; pass <= tables->axis_degree[j]; pass++) {
            buffer_put(steps, links, end_of_power[pass] * sizeof *links);
        }
        tables->first_step[j + 1] = (uint32_t)(steps->size / sizeof *links);
    }
    tables->steps = (const plan_step *)steps->data;
    return buffer_check(steps, b->err);
}

/* One of the system's terms, as one of the plan's terms times a monomial in the parameters. */
typedef struct {
    uint32_t term;
    const rational *coefficient;
    const exponent *powers; /* of all symbols */
    bool has_parameters;
} factored_term;

typedef LIST(factored_term) factored_terms;

static status factor_terms(builder *b, size_t i, factored_terms *out) {
    const polynomial *p = &b->system->constraints[i];
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        factored_term next = {.coefficient = polynomial_coefficient(p, t),
                              .powers = polynomial_exponents(p, t)};
        if (mpq_sgn(next.coefficient) == 0) {
            continue;
        }
        exponents powers = in_unknowns(b, p, t);
        size_t degree = 0;
        for (size_t s = 0; s < p->symbols; s++) {
            degree += next.powers[s];
        }
        for (size_t j = 0; j < b->n; j++) {
            degree -= powers.of[j];
        }
        next.term = (uint32_t)b->term_of[i][find(b, &b->supports[i], &powers)];
        next.has_parameters = degree > 0;
        TRY(PUSH(b->scratch, *out, b->err, next));
    }
    return STATUS_OK;
}

static status add_to_varying(builder *b, polynomial *coefficient, const factored_term *next) {
    exponent rest[POLYNOMIAL_MAX_SYMBOLS];
    memcpy(rest, next->powers, b->system->symbol_count * sizeof *rest);
    for (size_t j = 0; j < b->n; j++) {
        rest[b->unknowns[j]] = 0;
    }
    return polynomial_add_term(coefficient, rest, next->coefficient, b->err);
}

static status gather_coefficients(builder *b) {
    host_plan *plan = b->plan;
    factored_terms all = {0};
    size_t *place; /* by term: among the varying ones, counting from 1 */
    TRY(NEW(b->scratch, place, plan->tables.term_count, b->err));
    for (size_t i = 0; i < b->plan->tables.constraints; i++) {
        TRY(factor_terms(b, i, &all));
    }
    for (size_t k = 0; k < all.count; k++) {
        if (all.at[k].has_parameters && place[all.at[k].term] == 0) {
            place[all.at[k].term] = ++plan->varying_count;
        }
    }
    TRY(rational_new(b->mem, plan->tables.term_count, &plan->constants, b->err));
    TRY(NEW(b->mem, plan->varying_terms, plan->varying_count, b->err));
    TRY(polynomial_new(b->mem, plan->varying_count, b->system->symbol_count, &plan->varying,
                       b->err));
    for (size_t k = 0; k < all.count; k++) {
        uint32_t term = all.at[k].term;
        if (place[term] == 0) {
            mpq_set(&plan->constants[term], all.at[k].coefficient);
        } else {
            plan->varying_terms[place[term] - 1] = term;
            TRY(add_to_varying(b, &plan->varying[place[term] - 1], &all.at[k]));
        }
    }
    return STATUS_OK;
}

static status place_supports(builder *b) {
    LIST(uint32_t) places = {0};
    for (size_t i = 0; i < b->given_supports->constraints; i++) {
        monomial_support given = b->given_supports->supports[i];
        for (size_t k = 0; k < given.count; k++) {
            size_t index =
                key_set_find(&b->supports[i], given.powers + k * b->n, b->n * sizeof(exponent));
            TRY(PUSH(b->mem, places, b->err, (uint32_t)b->term_of[i][index]));
        }
    }
    b->plan->varying_terms = places.at;
    b->plan->varying_count = places.count;
    return STATUS_OK;
}

static status build(builder *b) {
    host_plan *plan = b->plan;
    TRY(key_set_new(b->scratch, b->plan->tables.constraints, &b->supports, b->err));
    TRY(key_set_new(b->mem, 1, &plan->monomials, b->err));
    TRY(close_supports(b));
    TRY(list_monomials(b));
    TRY(list_terms(b));
    TRY(list_columns(b));
    TRY(list_steps(b));
    if (b->given_supports) {
        TRY(place_supports(b));
    } else {
        TRY(gather_coefficients(b));
    }
    double n = (double)b->n;
    double m = fmax(plan->tables.equations, n);
    /* Operation counts of the preconditioner, the passes over the terms, the shift of origin and
     * the shared terms. The cost sizes the steps of the search, so changing it changes the bits of
     * results. */
    plan->cost = 3 * n * m * m + m * m * (m - n) / 3 + 8.0 * plan->tables.term_count +
                 plan->tables.first_step[b->n] + 2 * n * (double)plan->shared_term_count;
    TRY(plan_blocks(b->mem, b->scratch, plan, b->equations, b->err));
    return plan_corners(b->mem, plan, b->monomials, b->err);
}

static status build_with_scratch(builder b, size_t equations, size_t constraints) {
    *b.plan = (host_plan){.tables = {.unknowns = (uint32_t)b.n,
                                     .equations = (uint32_t)equations,
                                     .constraints = (uint32_t)constraints}};
    arena scratch = {0};
    b.scratch = &scratch;
    status outcome = build(&b);
    arena_free(&scratch);
    return outcome;
}

status plan_build(arena *mem, const polynomial_system *system, const size_t *unknowns, size_t count,
                  host_plan *out, error *err) {
    builder b = {
        .mem = mem, .system = system, .unknowns = unknowns, .n = count, .plan = out, .err = err};
    return build_with_scratch(b, system->equation_count, system->constraint_count);
}

status plan_of_supports(arena *mem, const system_supports *given_supports, host_plan *out,
                        error *err) {
    builder b = {.mem = mem,
                 .given_supports = given_supports,
                 .n = given_supports->unknowns,
                 .plan = out,
                 .err = err};
    return build_with_scratch(b, given_supports->equations, given_supports->constraints);
}
