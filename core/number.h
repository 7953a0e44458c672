/* Numbers as users write them. Text is read exactly, into a rational: 0.1 is one tenth. */
#pragma once

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/arena.h"

/* These limits are far outside the range of double, and such a number is still cheap to hold. */
enum { NUMBER_MAX_EXPONENT = 9999, NUMBER_MAX_DIGITS = 9999 };

typedef __mpq_struct rational;

/* Makes `count` rationals, all zero, that are cleared with the arena. */
status rational_new(arena *mem, size_t count, rational **out, error *err);

/* The length of the unsigned decimal at the start of `text` (12, .5, 1.E-3), or 0. */
size_t number_length(const char *text);

/* Reads a signed decimal, or a quotient of two such as 1/3. Blanks around it are skipped. */
status number_parse(const char *text, size_t length, rational *out, error *err);

/* Like number_parse, for zero-terminated text, and rounded to double. */
status number_parse_double(const char *text, double *out, error *err);

/* Roughly the number of bits in the numerator and the denominator together. */
size_t number_bits(const rational *value);

/* The double nearest to `value`; infinite if it is out of range. */
double number_round(const rational *value);

/* `value` as an unevaluated sum of two doubles, to a relative 2^-104 unless it underflows. */
typedef struct {
    double high, low;
} split_number;
split_number number_split(const rational *value);

enum { NUMBER_TEXT_BYTES = 32 };

/* The shortest of printf's %.15g, %.16g and %.17g that reads back as exactly `value`. The decimal
 * mark is a point in every locale. */
typedef struct {
    char text[NUMBER_TEXT_BYTES];
} number_text;

number_text number_format(double value);

/* These write number_format's text, or a whole number, at `at`, and return its end. They write
 * fewer than NUMBER_TEXT_BYTES bytes, and no terminating zero. */
char *number_write_real(char *at, double value);
char *number_write_whole(char *at, uint64_t value);

/* The exact value of the decimal that number_format gives. `value` must be finite. */
status number_of_double(double value, rational *out, error *err);

/* Reads a whole number in [least, most]. */
status number_parse_count(const char *text, size_t least, size_t most, size_t *out, error *err);
