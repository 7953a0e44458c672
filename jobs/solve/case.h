/* One case of a solve: its system, its box and its coefficients, all exact.
 *
 * A solve_case is a cursor. Select a case to get its box; ask for its coefficients only when they
 * are needed, as they cost more. */
#pragma once

#include "jobs/solve/problem.h"

/* A range of the box, and the doubles on each side of its ends. */
typedef struct {
    rational *ends;
    double outer_lower, inner_lower, inner_upper, outer_upper;
    double unit; /* what counts as 1 on this axis: its width, if that is less */
} box_range;

typedef struct {
    const solve_problem *problem;
    case_range *cases;
    size_t index;
    const solve_system *system;
    size_t n;
    box_range box[SOLVE_MAX_UNKNOWNS];
    double tolerance;
    rational *varying; /* the coefficients of the plan's varying terms */

    bool has_coefficients;
    rational *values; /* by symbol */
    rational *spare;
} solve_case;

status solve_case_new(arena *mem, const solve_problem *problem, solve_case **out, error *err);
status solve_case_select(solve_case *current, case_range *cases, size_t index, error *err);
status solve_case_check_parameters(solve_case *current, error *err);
status solve_case_evaluate(solve_case *current, error *err);

const solve_system *system_of_case(const solve_problem *problem, case_range *cases, size_t index);
