/* A system of constraints, from its definition to the compiled form that all its cases share. */
#pragma once

#include "core/spline_system.h"
#include "geometry/solver/plan.h"

/* The ends of a box may be this large, so that its width and a little more stay finite. */
#define LARGEST_BOX_END 1e300

typedef enum {
    SYMBOL_UNKNOWN,
    SYMBOL_PARAMETER, /* each case gives it a value */
    SYMBOL_UNUSED,    /* it has degree 0 in every constraint */
} symbol_kind;

typedef struct {
    symbol_kind kind;
    size_t samples; /* the size of an unknown's grid, at least 2; or 0 if it is solved for */
} symbol_role;

typedef struct {
    polynomial_system polynomials; /* a system of tensors has only its counts and symbols here */
    const spline_system *tensors;  /* NULL for polynomials */
    symbol_role *roles;            /* by symbol */
} system_definition;

/* Both make every symbol an unknown that is solved for. The caller may then change the roles. */
status system_of_polynomials(arena *mem, const polynomial_system *polynomials,
                             system_definition *out, error *err);
status system_of_tensors(arena *mem, const spline_system *tensors, system_definition *out,
                         error *err);

/* The highest power of symbol s in constraint i, and in any constraint. */
size_t symbol_degree_in(const system_definition *defined, size_t i, size_t s);
size_t symbol_degree(const system_definition *defined, size_t s);

/* Refuses more unknowns or constraints than the kernels' tables hold. */
status system_check_size(const system_definition *defined, error *err);

typedef struct {
    size_t symbol;
    size_t samples; /* as in symbol_role */
    /* If it is solved for in a system of tensors: its pieces, and their pieces + 1 ends. */
    size_t pieces;
    rational *breaks;
} system_unknown;

typedef struct {
    size_t symbol;
    size_t degree; /* its highest power in the system */
} system_parameter;

/* A case is solved in *parts*, each of which is one polynomial system: a part is one piece between
 * knots, at one point of the sample grid. The pieces vary fastest. A polynomial system without a
 * grid has one part. */
typedef struct {
    size_t symbol_count;
    LIST(system_unknown) unknowns; /* the `n` that are solved for, and then those on the grid */
    size_t n, pieces, parts;
    LIST(system_parameter) parameters;
    const spline_system *tensors; /* NULL for polynomials */
    host_plan plan;
    double *high, *low; /* the plan's constant coefficients in double-double, by term */
} compiled_system;

/* At most one more unknown may be solved for than there are equations (see grid.c). The result
 * points into the definition's tensors, but not into its polynomials. */
status system_compile(arena *mem, const system_definition *defined, compiled_system *out,
                      error *err);

/* Whether the system is defined for some value of symbol s from `lower` to `upper`. */
bool system_meets_domain(const compiled_system *system, size_t s, const rational *lower,
                         const rational *upper);

static inline bool system_traces_curves(const compiled_system *system) {
    return system->n > system->plan.tables.equations;
}

typedef enum {
    GRID_UNCHANGED,
    GRID_EXTENDED,
    GRID_TOO_LARGE, /* the default grid has no room for both ends of so many axes */
} grid_outcome;

/* Samples as many more unknowns as it takes to leave a square system, with `side` points each, or a
 * default number if that is 0. If `side` is 0 and nothing is sampled yet, a single surplus unknown
 * stays, and the roots form curves. The definition must have passed system_check_size. */
grid_outcome sample_surplus_unknowns(system_definition *defined, size_t side);
