/* Chooses which unknowns of an underdetermined system go on a sample grid. */
#include "geometry/solver/system.h"

#include <assert.h>
#include <string.h>

/* A default grid has about this many points: 80 by 80, or 18 on each of three axes. */
enum { DEFAULT_POINTS = 6400, LONGEST_DEFAULT = 80 };

/* The bipartite graph of the equations and the unknowns that are not sampled yet. */
typedef struct {
    size_t equations, unknowns;
    size_t symbol[SOLVE_MAX_UNKNOWNS];
    size_t degree[SOLVE_MAX_UNKNOWNS]; /* the highest total degree of a term with the unknown */
    uint64_t unknowns_of[SOLVE_MAX_CONSTRAINTS]; /* bit j is set if the equation has unknown j */
} incidence;

/* The highest total degree, in the unknowns, of the terms of equation i that have symbol s. */
static size_t degree_of_terms_with(const system_definition *defined, size_t i, size_t s) {
    if (defined->tensors) {
        return symbol_degree_in(defined, i, s);
    }
    const polynomial *p = &defined->polynomials.constraints[i];
    size_t highest = 0;
    for (size_t t = 0; t < polynomial_terms(p); t++) {
        const exponent *powers = polynomial_exponents(p, t);
        bool present = powers[s] > 0 && mpq_sgn(polynomial_coefficient(p, t)) != 0;
        size_t degree = 0;
        for (size_t k = 0; present && k < defined->polynomials.symbol_count; k++) {
            degree += defined->roles[k].kind == SYMBOL_UNKNOWN ? powers[k] : 0;
        }
        highest = MAX(highest, degree);
    }
    return highest;
}

static void find_incidence(const system_definition *defined, incidence *uses) {
    *uses = (incidence){.equations = defined->polynomials.equation_count};
    for (size_t s = 0; s < defined->polynomials.symbol_count; s++) {
        if (defined->roles[s].kind != SYMBOL_UNKNOWN || defined->roles[s].samples > 0) {
            continue;
        }
        size_t j = uses->unknowns++;
        assert(j < SOLVE_MAX_UNKNOWNS);
        uses->symbol[j] = s;
        for (size_t i = 0; i < uses->equations; i++) {
            size_t degree = degree_of_terms_with(defined, i, s);
            uses->unknowns_of[i] |= (uint64_t)(degree > 0) << j;
            uses->degree[j] = MAX(uses->degree[j], degree);
        }
    }
}

typedef struct {
    const incidence *uses;
    size_t partner[SOLVE_MAX_CONSTRAINTS]; /* by equation: its unknown plus one, or 0 */
    bool is_visited[SOLVE_MAX_CONSTRAINTS];
} bipartite_matching;

/* Kuhn's search for an augmenting path that gives unknown j an equation of its own. */
static bool find_partner(bipartite_matching *pairs, size_t j) {
    for (size_t i = 0; i < pairs->uses->equations; i++) {
        if (pairs->is_visited[i] || !(pairs->uses->unknowns_of[i] >> j & 1)) {
            continue;
        }
        pairs->is_visited[i] = true;
        if (pairs->partner[i] == 0 || find_partner(pairs, pairs->partner[i] - 1)) {
            pairs->partner[i] = j + 1;
            return true;
        }
    }
    return false;
}

/* The last unknown of the lowest degree among the bits of `waiting`. */
static size_t easiest_unknown(const incidence *uses, uint64_t waiting) {
    size_t best = SIZE_MAX;
    for (size_t j = 0; j < SOLVE_MAX_UNKNOWNS; j++) {
        if ((waiting >> j & 1) && (best == SIZE_MAX || uses->degree[j] <= uses->degree[best])) {
            best = j;
        }
    }
    return best;
}

/* Matches the unknowns to equations in order of degree, and returns those that are left over. So
 * z = x y is solved for z, and has one root over each point of its grid. */
static uint64_t unmatched_unknowns(const incidence *uses) {
    bipartite_matching pairs = {.uses = uses};
    uint64_t waiting = ((uint64_t)1 << uses->unknowns) - 1;
    uint64_t left_over = 0;
    while (waiting != 0) {
        size_t j = easiest_unknown(uses, waiting);
        memset(pairs.is_visited, 0, sizeof pairs.is_visited);
        left_over |= (uint64_t)!find_partner(&pairs, j) << j;
        waiting ^= (uint64_t)1 << j;
    }
    return left_over;
}

/* The points on each axis of a default grid, or 1 if even its corners are too many. */
static size_t default_side(size_t axes) {
    size_t side = LONGEST_DEFAULT;
    for (; side > 1; side--) {
        double points = 1;
        for (size_t a = 0; a < axes; a++) {
            points *= (double)side;
        }
        if (points <= DEFAULT_POINTS) {
            break;
        }
    }
    return side;
}

grid_outcome sample_surplus_unknowns(system_definition *defined, size_t side) {
    size_t solved = 0;
    size_t sampled = 0;
    for (size_t s = 0; s < defined->polynomials.symbol_count; s++) {
        symbol_role role = defined->roles[s];
        solved += role.kind == SYMBOL_UNKNOWN && role.samples == 0;
        sampled += role.kind == SYMBOL_UNKNOWN && role.samples > 0;
    }
    size_t surplus = solved - MIN(solved, defined->polynomials.equation_count);
    if (surplus == 0 || (surplus == 1 && side == 0 && sampled == 0)) {
        return GRID_UNCHANGED;
    }
    side = side > 0 ? side : default_side(surplus + sampled);
    if (side == 1) {
        return GRID_TOO_LARGE;
    }
    incidence uses;
    find_incidence(defined, &uses);
    uint64_t left_over = unmatched_unknowns(&uses);
    for (size_t j = 0; surplus > 0; j++) {
        if (left_over >> j & 1) {
            defined->roles[uses.symbol[j]].samples = side;
            surplus--;
        }
    }
    return GRID_EXTENDED;
}
