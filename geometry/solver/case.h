/* One case of a solve: its system, its box and its coefficients, all exact.
 *
 * A solve_case is a cursor over the cases of a source. Select a case to get its ranges, and then
 * one of its parts (system.h) to get the box to search. Coefficients cost more, and so are formed
 * only by solve_case_evaluate. */
#pragma once

#include "core/interval.h"
#include "geometry/solver/system.h"

/* One range of the box, and the doubles on each side of its exact ends. */
typedef struct {
    rational *ends;
    double outer_lower, inner_lower, inner_upper, outer_upper;
    double unit; /* the length that counts as 1 on this axis: the lesser of 1 and its width */
} box_range;

typedef struct solve_case solve_case;

/* Gives the cursor the values of case `current->index` on demand, so that a batch need not hold
 * rational numbers for all its cases. */
typedef struct {
    const compiled_system *systems; /* all that a case may have */
    size_t system_count;
    void *state;
    /* Sets `system` and `wanted_tolerance`, and calls solve_case_set_range for each unknown. Values
     * that the previously selected case had too may be left as they are. */
    status (*read_case)(void *state, solve_case *current, error *err);
    /* Sets the entry of `values` for each parameter, within the system's domain. */
    status (*read_parameters)(void *state, solve_case *current, error *err);
} case_source;

struct solve_case {
    case_source source;
    size_t index;
    const compiled_system *system;
    size_t n;                            /* the unknowns that are solved for */
    box_range whole[SOLVE_MAX_UNKNOWNS]; /* the case's box, with the sampled unknowns */
    double wanted_tolerance;             /* or 0 for the default */

    /* The selected part. For tensors it is in the coordinates of its piece (spline_pieces.h). */
    size_t part;
    bool is_empty; /* the part plainly has no root, and the next three fields are unset */
    const box_range *box;
    double tolerance;
    rational *varying; /* the coefficients of the plan's varying terms */

    bool has_coefficients;
    rational *values; /* by symbol */
    rational *spare;
    struct piece_frame *piece;
};

/* One part of one case, which is one polynomial system with known coefficients. */
typedef struct {
    size_t index, part;
} solver_instance;

/* Sets the doubles of a range from its exact ends. */
void box_range_round(box_range *range, rational *spare);

/* Whether `box` reaches a face of the box that `ranges` make. */
bool meets_face(const box_range *ranges, const interval *box, size_t n);

status solve_case_new(arena *mem, case_source source, solve_case **out, error *err);
status solve_case_select(solve_case *current, size_t index, error *err);
status solve_case_select_part(solve_case *current, size_t part, error *err);
status solve_case_select_instance(solve_case *current, solver_instance chosen, error *err);
status solve_case_evaluate(solve_case *current, error *err);

/* Sets the range of unknown j, cut to the system's domain, which it must meet. */
void solve_case_set_range(solve_case *current, size_t j, const rational *ends);
