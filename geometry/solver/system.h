/* What all cases of a solve share. */
#pragma once

#include "core/key_set.h"
#include "core/spline_system.h"
#include "geometry/solver/plan.h"
#include "jobs/assignments.h"
#include "jobs/curves/columns.h"
#include "jobs/job.h"

typedef struct {
    size_t symbol;
    size_t range_setting; /* its column box.NAME, or NO_SETTING */
    size_t variable;      /* its place in the result's points */
    size_t samples;       /* the size of its grid, or 0 if it is solved for */
    /* Of one that is solved for in a system of tensors: the ends of its pieces. */
    size_t pieces;
    rational *breaks;
} system_unknown;

typedef struct {
    size_t symbol;
    size_t setting;        /* or NO_SETTING, and then it has */
    const rational *value; /* from --set */
    size_t degree;         /* its highest power in the system */
} system_parameter;

/* A case is solved in *parts*: for each point of the sample grid, each piece between knots. The
 * pieces vary fastest. A polynomial system without a grid has one part. */
typedef struct {
    const char *path;
    size_t symbol_count;
    symbol *symbols;
    LIST(system_unknown) unknowns; /* the `n` that are solved for, and then those on the grid */
    size_t n, pieces, parts;
    LIST(system_parameter) parameters;
    const spline_system *tensors; /* NULL for polynomials */
    host_plan plan;
    double *high, *low; /* the plan's constants */
} compiled_system;

typedef struct {
    bool has_roots, has_curves;
    size_t roots;                                            /* the scalar */
    size_t root_rows, point, radius, certified, on_boundary; /* the table of roots */
    size_t undecided_rows, undecided_lower, undecided_upper; /* the table of undecided regions */
    curve_columns curves;
} solve_columns;

typedef struct {
    assignment_list box, set, sample;
    double tolerance; /* 0 for the default */
} solve_parameters;

typedef struct {
    size_t case_count;
    size_t system_count;
    compiled_system *systems;
    const job_request *request;
    key_set *variables; /* the unknowns of all systems, by name */
    assignment_list box;
    size_t box_setting;
    bool box_varies;
    solve_columns columns;
} solve_problem;

const symbol *unknown_symbol(const compiled_system *system, size_t j);

/* The error for an unknown that no range covers. */
status refuse_unbounded(const compiled_system *system, const symbol *name, error *err);
