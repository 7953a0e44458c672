/* Groups each equation's terms into Bernstein tensors.
 *
 * An equation gets one tensor over the unknowns it uses, with two savings. Parts that share no
 * unknown get a tensor each, which gives the same bounds: a sum of twelve squares takes 36
 * coefficients and not 531,441. And a tensor stops growing where it would be nearly all zeros; the
 * terms left over start another. A dense equation is one tensor at any size. */
#include <stdlib.h>

#include "geometry/solver/plan.h"

/* A tensor may have this many coefficients for each term that it holds. In a quadratic or
 * multilinear system a large tensor shows little that the preconditioned tests do not. Both figures
 * are heuristics that trade the cost of a cell against the number of cells; any grouping gives true
 * bounds. */
static double most_coefficients_per_term(const host_plan *plan) {
    return plan->tables.degree > 2 && plan->tables.highest_axis_degree > 1 ? 6 : 3;
}

typedef struct {
    exponent degree[SOLVE_MAX_UNKNOWNS];
} shape;

typedef struct {
    uint32_t term;
    double divisors;
} candidate;

typedef struct {
    arena *mem;
    host_plan *plan;
    size_t n;
    candidate *waiting; /* the equation's terms that are in no block yet, largest first */
    size_t waiting_count;
    uint32_t matrix_of[POLYNOMIAL_MAX_DEGREE + 1]; /* by degree: its place plus one, or 0 */
    LIST(plan_block) blocks;
    LIST(plan_block_axis) axes;
    LIST(uint32_t) entries;
    uint32_t envelope; /* the length of the envelopes of the equation's blocks so far */
    LIST(double) matrices;
    error *err;
} grouper;

static double size_of(const grouper *g, const shape *tensor) {
    double size = 1;
    for (size_t j = 0; j < g->n; j++) {
        size *= tensor->degree[j] + 1;
    }
    return size;
}

static bool holds(const grouper *g, const shape *tensor, uint32_t term) {
    const exponent *powers = plan_exponents(g->plan, term);
    for (size_t j = 0; j < g->n; j++) {
        if (powers[j] > tensor->degree[j]) {
            return false;
        }
    }
    return true;
}

static bool touches(const grouper *g, const shape *tensor, uint32_t term) {
    const exponent *powers = plan_exponents(g->plan, term);
    for (size_t j = 0; j < g->n; j++) {
        if (powers[j] > 0 && tensor->degree[j] > 0) {
            return true;
        }
    }
    return false;
}

static shape widened(const grouper *g, shape tensor, uint32_t term) {
    const exponent *powers = plan_exponents(g->plan, term);
    for (size_t j = 0; j < g->n; j++) {
        tensor.degree[j] = MAX(tensor.degree[j], powers[j]);
    }
    return tensor;
}

static bool dense_enough(const grouper *g, const shape *tensor) {
    double needed = size_of(g, tensor) / most_coefficients_per_term(g->plan);
    size_t held = 1;
    for (size_t k = 0; k < g->waiting_count && (double)held < needed; k++) {
        held += holds(g, tensor, g->waiting[k].term);
    }
    return (double)held >= needed;
}

/* Grows a tensor from the largest waiting term through the terms that share an unknown with it.
 * With `keeps_dense`, it passes over terms that would make it too sparse, and stops after four such
 * terms per axis. */
static shape grow(const grouper *g, bool keeps_dense) {
    shape tensor = widened(g, (shape){0}, g->waiting[0].term);
    size_t refusals = 0;
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t k = 1; k < g->waiting_count && refusals <= 4 * g->n; k++) {
            uint32_t term = g->waiting[k].term;
            if (holds(g, &tensor, term) || !touches(g, &tensor, term)) {
                continue;
            }
            shape wider = widened(g, tensor, term);
            if (keeps_dense && !dense_enough(g, &wider)) {
                refusals++;
            } else {
                tensor = wider;
                grew = true;
            }
        }
    }
    return tensor;
}

/* Bernstein coefficient i of t^k is K_k / (d choose k), where K_k is the coefficient of z^k in
 * (1 + z)^i (1 - z)^(d - i), and (k + 1) K_(k+1) = (2 i - d) K_k - (d - k + 1) K_(k-1). */
static status append_matrix(grouper *g, long degree) {
    mpz_t before;
    mpz_t current;
    mpz_t binomial;
    mpz_inits(before, current, binomial, NULL);
    status outcome = STATUS_OK;
    for (long i = 0; 2 * i <= degree; i++) {
        mpz_set_ui(before, 0);
        mpz_set_ui(current, 1);
        mpz_set_ui(binomial, 1);
        for (long k = 0; k <= degree && outcome == STATUS_OK; k++) {
            outcome = PUSH(g->mem, g->matrices, g->err, mpz_get_d(current) / mpz_get_d(binomial));
            mpz_mul_si(before, before, k - degree - 1);
            mpz_submul_ui(before, current, (unsigned long)(degree - 2 * i));
            mpz_divexact_ui(before, before, (unsigned long)k + 1);
            mpz_swap(before, current);
            mpz_mul_si(binomial, binomial, degree - k);
            mpz_divexact_ui(binomial, binomial, (unsigned long)k + 1);
        }
    }
    mpz_clears(before, current, binomial, NULL);
    return outcome;
}

static status append_axes(grouper *g, const shape *tensor, uint32_t size) {
    uint32_t stride = size;
    for (uint32_t j = 0; j < g->n; j++) {
        uint32_t degree = tensor->degree[j];
        if (degree == 0) {
            continue;
        }
        if (g->matrix_of[degree] == 0) {
            g->matrix_of[degree] = (uint32_t)g->matrices.count + 1;
            TRY(append_matrix(g, degree));
        }
        stride /= degree + 1;
        g->envelope += degree + 1;
        TRY(PUSH(g->mem, g->axes, g->err,
                 (plan_block_axis){j, degree, stride, g->matrix_of[degree] - 1}));
        g->plan->cost += (double)size * (degree + 1) / 2;
    }
    return STATUS_OK;
}

/* Moves the waiting terms that fit the tensor into a new block. */
static status append_block(grouper *g, const shape *tensor) {
    plan_block block = {.first_axis = (uint32_t)g->axes.count,
                        .first_entry = (uint32_t)g->entries.count,
                        .size = (uint32_t)size_of(g, tensor),
                        .envelope = g->envelope};
    TRY(append_axes(g, tensor, block.size));
    block.end_axis = (uint32_t)g->axes.count;
    do {
        TRY(PUSH(g->mem, g->entries, g->err, g->plan->tables.term_count));
    } while (g->entries.count < block.first_entry + block.size);
    size_t kept = 0;
    for (size_t k = 0; k < g->waiting_count; k++) {
        uint32_t term = g->waiting[k].term;
        if (!holds(g, tensor, term)) {
            g->waiting[kept++] = g->waiting[k];
            continue;
        }
        uint32_t place = block.first_entry;
        for (uint32_t a = block.first_axis; a < block.end_axis; a++) {
            plan_block_axis axis = g->axes.at[a];
            place += plan_exponents(g->plan, term)[axis.axis] * axis.stride;
        }
        g->entries.at[place] = term;
    }
    g->waiting_count = kept;
    g->plan->tables.largest_block = MAX(g->plan->tables.largest_block, block.size);
    return PUSH(g->mem, g->blocks, g->err, block);
}

static int largest_first(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    return a->divisors != b->divisors ? COMPARE(b->divisors, a->divisors)
                                      : COMPARE(a->term, b->term);
}

static bool is_absent(const host_plan *plan, uint32_t term) {
    for (size_t v = 0; v < plan->varying_count; v++) {
        if (plan->varying_terms[v] == term) {
            return false;
        }
    }
    return !plan->constants || mpq_sgn(&plan->constants[term]) == 0;
}

/* Lists every term of the equation, except the constant and the linear terms of unknowns that it
 * does not use. */
static void list_waiting(grouper *g, const plan_equation *equation) {
    shape used = {0};
    g->waiting_count = 0;
    for (uint32_t t = equation->end_term - 1; t > equation->first_term; t--) {
        bool linear = t <= equation->first_term + g->n;
        if (linear && is_absent(g->plan, t) && !touches(g, &used, t)) {
            continue;
        }
        used = widened(g, used, t);
        shape own = widened(g, (shape){0}, t);
        g->waiting[g->waiting_count++] = (candidate){t, size_of(g, &own)};
    }
    qsort(g->waiting, g->waiting_count, sizeof *g->waiting, largest_first);
}

static status group_equation(grouper *g, plan_equation *equation) {
    system_plan *tables = &g->plan->tables;
    g->envelope = 0;
    equation->first_block = (uint32_t)g->blocks.count;
    for (list_waiting(g, equation); g->waiting_count > 0;) {
        shape tensor = grow(g, false);
        if (!dense_enough(g, &tensor)) {
            tensor = grow(g, true);
        }
        TRY(append_block(g, &tensor));
    }
    equation->end_block = (uint32_t)g->blocks.count;
    tables->longest_envelope = MAX(tables->longest_envelope, g->envelope);
    tables->most_blocks = MAX(tables->most_blocks, equation->end_block - equation->first_block);
    return STATUS_OK;
}

status plan_blocks(arena *mem, arena *scratch, host_plan *plan, plan_equation *equations,
                   error *err) {
    grouper g = {.mem = mem, .plan = plan, .n = plan->tables.unknowns, .err = err};
    TRY(NEW(scratch, g.waiting, plan->tables.term_count, err));
    for (size_t i = 0; i < plan->tables.constraints; i++) {
        TRY(group_equation(&g, &equations[i]));
    }
    plan->tables.blocks = g.blocks.at;
    plan->tables.block_axes = g.axes.at;
    plan->tables.block_terms = g.entries.at;
    plan->tables.matrices = g.matrices.at;
    plan->block_count = g.blocks.count;
    plan->block_axis_count = g.axes.count;
    plan->block_entry_count = g.entries.count;
    plan->matrix_size = g.matrices.count;
    return STATUS_OK;
}
