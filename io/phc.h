/* Polynomial systems in PHCpack's text format.
 *
 *     system     = [count [count] newline] {constraint}
 *     constraint = sum [("=" | "<=" | ">=") sum] ";"
 *     sum        = product {("+" | "-") product}
 *     product    = factor {("*" | "/") factor}
 *     factor     = {"+" | "-"} (number | name | "(" sum ")") [("^" | "**") whole number]
 *
 * The count line may count the inequalities or not, and whatever follows the constraints is then
 * commentary. "#" starts a comment.
 * Divisors are constants. Numbers are read exactly. */
#pragma once

#include "core/polynomial.h"

enum { PHC_MAX_NESTING = 200 };

/* `text` ends with a zero. Messages start with `name`, the line and the column. `ignored_line` is
 * set to the line of what looks like one more equation than the count line announces, or to 0. */
status phc_parse(arena *mem, const char *name, const char *text, polynomial_system *out,
                 size_t *ignored_line, error *err);
