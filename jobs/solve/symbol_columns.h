/* Finds the columns of a case table that mean a system's symbols in another spelling.
 *
 * The names of symbols are the user's own, and `R` may be a label beside the symbol `r`. So a
 * heading such as `R` or `r [mm]` is taken for a parameter only if the system would otherwise have
 * more unknowns than equations. `box_x` is taken for `box.x` unless it is a symbol itself. */
#pragma once

#include "jobs/solve/problem.h"

typedef struct {
    arena *mem;
    job_request *request; /* its batch must have a header */
    const bound_system *system;
    const assignment_list *values, *box; /* the lists of --set and --box */
    size_t equations;
} symbol_columns;

/* Renames such columns, so that the symbols can bind them by their exact names. */
status match_columns_to_symbols(const symbol_columns *match, error *err);
