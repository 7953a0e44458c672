/* `sunder solve`, the command for geometry/solver/solver.h.
 *
 *     problem.c         reads the systems, and binds options and columns to their symbols
 *     symbol_columns.c  finds the columns that spell a symbol in another way
 *     case_values.c     reads one case's box and parameters
 *     run.c             one task: steps of the search, whose open subproblems become subtasks
 *     merge.c           writes each solution into the columns of the result */
#pragma once

#include "geometry/solver/case.h"
#include "jobs/assignments.h"
#include "jobs/curves/columns.h"
#include "jobs/job.h"

typedef struct {
    assignment_list box, set, sample;
    double tolerance; /* 0 for the default */
} solve_parameters;

/* Where a case finds the value or the range of one symbol. */
typedef struct {
    const rational *value; /* from --set, or NULL */
    size_t value_setting;  /* its column or range of --vary, or NO_SETTING */
    size_t range_setting;  /* its column box.NAME, or NO_SETTING */
    size_t variable;       /* an unknown's place in the result's points */
} symbol_binding;

typedef struct {
    const char *path;
    bool has_tensors;
    size_t symbol_count;
    symbol *symbols;
    symbol_binding *bindings; /* by symbol */
} bound_system;

typedef struct {
    bool has_roots, has_curves;
    size_t roots, regions; /* the first column of the roots, and of the undecided regions */
    curve_columns curves;
} solve_columns;

typedef struct {
    const job_request *request;
    const solve_parameters *options;
    size_t case_count, system_count;
    compiled_system *systems; /* by input file */
    bound_system *bound;      /* by input file */
    key_set *variables;       /* the names of the unknowns of all systems */
    size_t box_setting;
    bool box_varies; /* between cases of one system */
    solve_columns columns;
} solve_problem;

static inline const bound_system *bindings_of(const solve_problem *problem,
                                              const compiled_system *system) {
    return &problem->bound[system - problem->systems];
}

/* The error for symbol s, an unknown that no range covers. */
status refuse_unbounded(const bound_system *bound, size_t s, error *err);

const compiled_system *system_of_case(const solve_problem *problem, case_range *cases,
                                      size_t index);

/* A cursor that reads the box, the tolerance and the parameters of a case from `cases`. */
status solve_cursor_new(arena *mem, const solve_problem *problem, case_range *cases,
                        solve_case **out, error *err);

status solve_load(arena *mem, job_request *request, void **problem, error *err);
status solve_check(const void *problem, job_check *one, error *err);
status solve_describe(arena *mem, void *problem, result_schema *schema, error *err);
size_t solve_chunk_size(const void *problem, size_t wanted);
status solve_run(const void *problem, job_task *task, error *err);
status solve_merge(const void *problem, job_merge *merge, error *err);
