/* A polynomial system as the kernels see it: index tables that depend only on which monomials each
 * equation has. Every cell of every instance follows the same tables, so lanes and warps never
 * diverge.
 *
 * The equations come first, and then the inequalities p >= 0, which have the same tables and share
 * no terms.
 *
 * An equation's terms are closed under division: with x^2 y it has x^2, x y, x, y and 1, if only
 * with a coefficient of zero. Moving the origin therefore needs no new term. geometry/solver/plan.h
 * builds all this. */
#pragma once

#include <stdint.h>

enum { SOLVE_MAX_UNKNOWNS = 32, SOLVE_MAX_CONSTRAINTS = 256 };

/* Monomial 0 is 1 and monomial 1 + j is unknown j. Each later one is an earlier one times an
 * unknown. */
typedef struct {
    uint32_t parent, axis;
    double middle; /* the middle of its range on [-1,1]^n: 1/2 if all powers are even, else 0 */
    /* On [-1,1]^n the monomial is within `lost` of `kept` times the product of the corner axes
     * whose ranks are the bits of `corner`. Both are 0 for an unknown and its square, which are
     * bounded by axis. */
    double kept, lost;
    uint32_t corner;
} plan_monomial;

/* The axes, ranked by how many products they are in. The first few are the *corner axes*, whose
 * corners the exclusion test visits (exclusion.h). */
typedef struct {
    uint32_t axis;
    uint32_t square; /* the monomial, or 0 if the system has none */
} plan_axis;

/* An equation's terms start with its constant and a linear term for every unknown. Then come the
 * monomials that no other equation has, then the shared ones. */
typedef struct {
    uint32_t first_term, first_shared, end_term;
    uint32_t first_block, end_block;
} plan_equation;

typedef struct {
    uint32_t monomial;
    uint32_t equation;
    double middle; /* the `middle` of the monomial */
} plan_term;

/* The terms of one nonlinear monomial that several equations have: shared_terms[first..end). */
typedef struct {
    uint32_t first, end;
    double half_range; /* half the monomial's range on [-1,1]^n */
} plan_column;

typedef struct {
    uint32_t term, equation;
} plan_shared_term;

/* One step of Horner's rule for a shift of origin: term `to` += centre * term `from`. */
typedef struct {
    uint32_t to, from;
} plan_step;

/* A Bernstein tensor that holds some of an equation's terms. An equation is the sum of its constant
 * and its blocks. The first axis varies slowest. */
typedef struct {
    uint32_t first_axis, end_axis;
    uint32_t first_entry; /* in `block_terms`, which has the term at each place of the tensor */
    uint32_t size;
    uint32_t envelope; /* the sum of degree + 1 over the axes of the equation's earlier blocks */
} plan_block;

typedef struct {
    uint32_t axis, degree, stride;
    uint32_t matrix; /* where in `matrices` the change of basis for this degree starts */
} plan_block_axis;

typedef struct {
    uint32_t unknowns, equations;
    uint32_t constraints; /* equations and inequalities */
    uint32_t degree;      /* the greatest total degree, and at least 1 */
    uint32_t monomial_count, term_count, column_count;
    uint32_t largest_block;    /* the most coefficients of one block */
    uint32_t longest_envelope; /* over the equations: the sum of degree + 1 over block axes */
    uint32_t most_blocks;      /* the most blocks of one equation */
    uint32_t highest_axis_degree;
    uint32_t corner_axes;
    uint32_t separating_rows; /* how many to try on a cell (separating_row.h) */
    uint32_t axis_degree[SOLVE_MAX_UNKNOWNS];
    uint32_t first_step[SOLVE_MAX_UNKNOWNS + 1]; /* where the shift along each axis starts */
    const plan_monomial *monomials;
    const plan_axis *axes;
    const plan_equation *equation;
    const plan_term *terms;
    const plan_column *columns;
    const plan_shared_term *shared_terms;
    const plan_step *steps;
    const plan_block *blocks;
    const plan_block_axis *block_axes;
    const uint32_t *block_terms; /* term_count stands for a zero */
    /* For degree d and i <= d / 2, entry i (d + 1) + k is Bernstein coefficient i of t^k. */
    const double *matrices;
} system_plan;

/* The coefficients in the user's coordinates, each as high + low, and whatever else differs between
 * instances. `cases` is the number of instances. */
typedef struct {
    uint32_t cases, varying_count;
    const double *high, *low;                 /* by term, for all cases alike */
    const uint32_t *varying_terms;            /* the terms that depend on parameters */
    const double *varying_high, *varying_low; /* [varying term][case] */
    const double *unit;      /* [axis][case]: the lesser of 1 and the width of the box */
    const double *tolerance; /* [case]: the radius wanted, or 0 for the default */
    /* NULL if the coefficients are exact. Otherwise there are no low parts, and this bounds the sum
     * of the errors of a constraint's coefficients: [constraint][case]. Cells lie in [-1,1]^n. */
    const double *error_bound;
} instance_data;
