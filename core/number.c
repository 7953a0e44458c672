#include "core/number.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/buffer.h"

#include "core/words.h"

static void release_rational(void *value) {
    mpq_clear(value);
}

status rational_new(arena *mem, size_t count, rational **out, error *err) {
    TRY(NEW_OWNING(mem, *out, count, release_rational, err));
    for (size_t i = 0; i < count; i++) {
        mpq_init(*out + i);
    }
    return STATUS_OK;
}

static size_t digits_at(const char *text) {
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9') {
        count++;
    }
    return count;
}

size_t number_length(const char *text) {
    size_t whole = digits_at(text);
    size_t fraction = text[whole] == '.' ? digits_at(text + whole + 1) : 0;
    if (whole + fraction == 0) {
        return 0;
    }
    size_t length = whole + (text[whole] == '.') + fraction;
    if (text[length] == 'e' || text[length] == 'E') {
        size_t exponent = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
        if (digits_at(text + exponent) > 0) {
            length = exponent + digits_at(text + exponent);
        }
    }
    return length;
}

/* Sets `out` to digits / 10^decimals in lowest terms. Both parts are at most 10^DBL_DIG. */
static void set_short_decimal(uint64_t digits, long decimals, rational *out) {
    uint64_t below = 1;
    for (long k = 0; k < decimals; k++) {
        bool is_even = digits % 2 == 0;
        digits >>= is_even;
        bool ends_in_five = digits % 5 == 0;
        digits = ends_in_five ? digits / 5 : digits;
        below *= (is_even ? 1UL : 2UL) * (ends_in_five ? 1UL : 5UL);
    }
    mpq_set_ui(out, digits, below);
}

/* Reads what number_length accepted. */
static status parse_unsigned(const char *text, size_t length, rational *out, error *err) {
    char digits[NUMBER_MAX_DIGITS + 1];
    size_t count = 0;
    size_t at = 0;
    long decimals = 0;
    uint64_t short_value = 0; /* wraps only if the digits are too many for it to be used */
    for (bool past_point = false; at < length && text[at] != 'e' && text[at] != 'E'; at++) {
        if (text[at] == '.') {
            past_point = true;
        } else if (count == NUMBER_MAX_DIGITS) {
            return FAIL(err, STATUS_INPUT, "a number has over %d digits", NUMBER_MAX_DIGITS);
        } else {
            digits[count++] = text[at];
            short_value = 10 * short_value + (uint64_t)(text[at] - '0');
            decimals += past_point;
        }
    }
    digits[count] = '\0';
    long exponent = at < length ? strtol(text + at + 1, NULL, 10) : 0;
    if (exponent > NUMBER_MAX_EXPONENT || exponent < -NUMBER_MAX_EXPONENT) {
        return FAIL(err, STATUS_INPUT, "a number's exponent is beyond %d", NUMBER_MAX_EXPONENT);
    }
    exponent -= decimals;
    if (count <= DBL_DIG && exponent <= 0 && exponent >= -DBL_DIG) {
        set_short_decimal(short_value, -exponent, out);
        return STATUS_OK;
    }
    mpz_set_str(mpq_numref(out), digits, 10);
    mpz_ui_pow_ui(mpq_denref(out), 10, (unsigned long)labs(exponent));
    if (exponent > 0) {
        mpz_mul(mpq_numref(out), mpq_numref(out), mpq_denref(out));
        mpz_set_ui(mpq_denref(out), 1);
    }
    mpq_canonicalize(out);
    return STATUS_OK;
}

/* Strips blanks and a sign, and returns whether one decimal is left. */
static bool find_decimal(byte_view *text, bool *negative) {
    while (text->size > 0 && isspace((unsigned char)text->data[0])) {
        bytes_take(text, 1);
    }
    while (text->size > 0 && isspace((unsigned char)text->data[text->size - 1])) {
        text->size--;
    }
    if (text->size > 0 && (text->data[0] == '+' || text->data[0] == '-')) {
        *negative ^= bytes_take(text, 1).data[0] == '-';
    }
    return text->size > 0 && number_length(text->data) == text->size;
}

static status divide_by(byte_view text, rational *out, error *err) {
    mpq_t divisor;
    mpq_init(divisor);
    status outcome = parse_unsigned(text.data, text.size, divisor, err);
    if (outcome == STATUS_OK && mpq_sgn(divisor) == 0) {
        outcome = FAIL(err, STATUS_INPUT, "a number is divided by zero");
    }
    if (outcome == STATUS_OK) {
        mpq_div(out, out, divisor);
    }
    mpq_clear(divisor);
    return outcome;
}

status number_parse(const char *text, size_t length, rational *out, error *err) {
    if (length == 0) {
        return FAIL(err, STATUS_INPUT, "a number is missing");
    }
    const char *slash = memchr(text, '/', length);
    byte_view above = {.data = text, .size = slash ? (size_t)(slash - text) : length};
    byte_view below = {.data = slash ? slash + 1 : "", .size = slash ? length - above.size - 1 : 0};
    bool negative = false;
    if (!find_decimal(&above, &negative) || (slash && !find_decimal(&below, &negative))) {
        return FAIL(err, STATUS_INPUT, "'%.*s' is not a number%s", (int)MIN(length, 60), text,
                    memchr(text, ',', length) ? ": write it with a point and no comma" : "");
    }
    TRY(parse_unsigned(above.data, above.size, out, err));
    if (negative) {
        mpq_neg(out, out);
    }
    return slash ? divide_by(below, out, err) : STATUS_OK;
}

size_t number_bits(const rational *value) {
    return mpz_sizeinbase(mpq_numref(value), 2) + mpz_sizeinbase(mpq_denref(value), 2) - 2;
}

static bool exact_in_double(const __mpz_struct *integer) {
    return mpz_size(integer) <= 1 && (uint64_t)mpz_getlimbn(integer, 0) >> DBL_MANT_DIG == 0;
}

split_number number_split(const rational *value) {
    if (exact_in_double(mpq_numref(value)) && exact_in_double(mpq_denref(value))) {
        /* The remainder of a rounded quotient is a double, so fma gives it exactly. */
        double above = mpz_get_d(mpq_numref(value));
        double below = mpz_get_d(mpq_denref(value));
        double high = above / below;
        return (split_number){high, fma(-high, below, above) / below};
    }
    long magnitude =
        (long)mpz_sizeinbase(mpq_numref(value), 2) - (long)mpz_sizeinbase(mpq_denref(value), 2);
    if (magnitude >= DBL_MAX_EXP - 1) {
        return (split_number){mpq_sgn(value) * (double)INFINITY, 0};
    }
    double truncated = mpq_get_d(value);
    mpq_t rest;
    mpq_init(rest);
    mpq_set_d(rest, truncated);
    mpq_sub(rest, value, rest);
    double remainder = mpq_get_d(rest);
    mpq_clear(rest);
    double high = truncated + remainder;
    return (split_number){high, remainder - (high - truncated)};
}

double number_round(const rational *value) {
    return number_split(value).high;
}

status number_parse_double(const char *text, double *out, error *err) {
    size_t length = strlen(text);
    size_t sign = text[0] == '-';
    if (length > sign && length < DBL_MAX_10_EXP && number_length(text + sign) == length - sign) {
        if (word_to_real((byte_view){.data = text, .size = length}, out) && isnormal(*out)) {
            return STATUS_OK;
        }
    }
    mpq_t exact;
    mpq_init(exact);
    status outcome = number_parse(text, length, exact, err);
    *out = outcome == STATUS_OK ? number_round(exact) : 0;
    mpq_clear(exact);
    return outcome;
}

status number_parse_count(const char *text, size_t least, size_t most, size_t *out, error *err) {
    errno = 0;
    unsigned long long value = strtoull(text, NULL, 10);
    size_t digits = digits_at(text);
    if (digits == 0 || text[digits] != '\0' || errno != 0 || value < least || value > most) {
        return FAIL(err, STATUS_INPUT, "'%.60s' is not a whole number from %zu to %zu", text, least,
                    most);
    }
    *out = (size_t)value;
    return STATUS_OK;
}

status number_of_double(double value, rational *out, error *err) {
    number_text decimal = number_format(value);
    return number_parse(decimal.text, strlen(decimal.text), out, err);
}
