/* What all cases of a solve share. */
#pragma once

#include "jobs/job.h"
#include "jobs/solve/assignments.h"
#include "jobs/solve/plan.h"

typedef struct {
    size_t symbol;
    size_t range_setting; /* its column box.NAME, or NO_SETTING */
    size_t variable;      /* its place in the result's points */
} unknown;

typedef struct {
    size_t symbol;
    size_t setting;        /* or NO_SETTING, and then it has */
    const rational *value; /* from --set */
    size_t degree;         /* its highest power in the system */
} parameter;

typedef struct {
    const char *path;
    size_t symbol_count;
    symbol *symbols;
    LIST(unknown) unknowns;
    LIST(parameter) parameters;
    host_plan plan;
    double *high, *low; /* the plan's constants */
} solve_system;

typedef struct {
    size_t roots;                                            /* the scalar */
    size_t root_rows, point, radius, certified, on_boundary; /* the table of roots */
    size_t undecided_rows, undecided_lower, undecided_upper; /* the table of undecided regions */
} solve_columns;

typedef struct {
    size_t case_count;
    size_t system_count;
    solve_system *systems;
    key_set *system_names; /* as the column `system` has them */
    key_set *variables;    /* the unknowns of all systems, by name */
    assignment_list box;
    double tolerance; /* or 0 */
    size_t system_setting, box_setting, tolerance_setting;
    bool box_varies;
    solve_columns columns;
} solve_problem;

const symbol *unknown_symbol(const solve_system *system, size_t j);

/* The error for an unknown that no range covers. */
status refuse_unbounded(const solve_system *system, const symbol *name, error *err);
