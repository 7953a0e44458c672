/* Compiles a polynomial system into the tables that the kernels follow (kernels/solver/plan.h). */
#pragma once

#include "core/polynomial.h"
#include "kernels/solver/plan.h"

/* Limits on a system's size once its terms are closed under division. They allow twelve unknowns,
 * each squared, in one product, or three to the power 40. */
enum { PLAN_MAX_TERMS = 1 << 21, PLAN_MAX_STEPS = 1 << 25 };

typedef struct {
    system_plan tables; /* with pointers to host memory */
    size_t shared_term_count, block_count, block_axis_count, block_entry_count, matrix_size;
    key_set *monomials;   /* each an exponent[unknowns] */
    rational *constants;  /* by term: its coefficient, or zero if that varies; NULL if all do */
    size_t varying_count; /* terms whose coefficients depend on parameters */
    uint32_t *varying_terms;
    polynomial *varying; /* the coefficients of those terms, as polynomials in the parameters */
    double cost;         /* roughly the operations that it takes to classify one cell */
} host_plan;

/* Unknown j is the system's symbol unknowns[j]; its other symbols are parameters. */
status plan_build(arena *mem, const polynomial_system *system, const size_t *unknowns, size_t count,
                  host_plan *out, error *err);

/* The monomials of one constraint, each an exponent[unknowns]. */
typedef struct {
    const exponent *powers;
    size_t count;
} monomial_support;

/* A system of which only the monomials are known. The equations come first. */
typedef struct {
    size_t unknowns, equations, constraints;
    const monomial_support *supports;
} system_supports;

/* Builds a plan in which every coefficient varies, in the order of the supports. The caller
 * supplies their values, so `varying` and `constants` stay NULL. */
status plan_of_supports(arena *mem, const system_supports *given_supports, host_plan *out,
                        error *err);

const exponent *plan_exponents(const host_plan *plan, size_t term);

/* The step of plan_build that groups each equation's terms into Bernstein tensors. */
status plan_blocks(arena *mem, arena *scratch, host_plan *plan, plan_equation *equations,
                   error *err);

/* The step of plan_build that ranks the axes, and says how the exclusion test bounds each
 * monomial. */
status plan_corners(arena *mem, host_plan *plan, plan_monomial *monomials, error *err);
