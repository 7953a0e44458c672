/* One case of a solve: its system, its box and its coefficients, all exact.
 *
 * A solve_case is a cursor. Select a case to get its ranges, and then one of its parts to get the
 * box to search. Ask for coefficients only when they are needed, as they cost more. */
#pragma once

#include "core/interval.h"
#include "geometry/solver/system.h"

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
    const compiled_system *system;
    size_t n;
    box_range whole[SOLVE_MAX_UNKNOWNS]; /* of the unknowns on the grid too */
    double wanted_tolerance;

    /* Of the part. For tensors these are in the coordinates of its piece (pieces.h). */
    size_t part;
    bool is_empty; /* it plainly has no root, and nothing else is set */
    const box_range *box;
    double tolerance;
    rational *varying; /* the coefficients of the plan's varying terms */

    bool has_coefficients;
    rational *values; /* by symbol */
    rational *spare;
    struct piece_frame *piece;
} solve_case;

/* Sets the doubles of a range from its exact ends. */
void box_range_round(box_range *range, rational *spare);

/* Whether a box reaches a face of the one that `ranges` make. */
bool meets_face(const box_range *ranges, const interval *box, size_t n);

status solve_case_new(arena *mem, const solve_problem *problem, solve_case **out, error *err);
status solve_case_select(solve_case *current, case_range *cases, size_t index, error *err);
status solve_case_select_part(solve_case *current, size_t part, error *err);
status solve_case_check_parameters(solve_case *current, error *err);
status solve_case_evaluate(solve_case *current, error *err);

const compiled_system *system_of_case(const solve_problem *problem, case_range *cases,
                                      size_t index);
