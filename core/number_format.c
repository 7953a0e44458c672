/* Doubles as text, for result files and batches that hold millions of them.
 *
 * In the usual range of magnitudes the digits come from exact 128-bit arithmetic, and equal those
 * that printf gives. printf itself writes the other values. */
#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/number.h"

/* From the first bound up, 17 digits need at most 31 decimal places, and a significand times 5^31
 * is below 2^125. Below the second bound, 15 digits reach to the units place. */
#define LEAST_FAST_VALUE 1e-14
#define END_OF_FAST_VALUES 1e15

/* %g writes no exponent from 10^-4 up. */
enum { LEAST_PLAIN_EXPONENT = -4 };

/* Writes at least `width` digits. */
static char *write_digits(char *at, uint64_t value, int width) {
    char digits[NUMBER_TEXT_BYTES];
    int count = 0;
    for (; value > 0 || count < width; value /= 10) {
        digits[count++] = (char)('0' + value % 10);
    }
    while (count > 0) {
        *at++ = digits[--count];
    }
    return at;
}

char *number_write_whole(char *at, uint64_t value) {
    return write_digits(at, value, 1);
}

/* Writes whole / 10^places without an exponent. */
static char *write_fixed_point(char *at, uint64_t whole, int places) {
    char *end = write_digits(at, whole, places + 1);
    if (places == 0) {
        return end;
    }
    memmove(end - places + 1, end - places, (size_t)places);
    end[-places] = '.';
    return end + 1;
}

/* Writes whole / 10^places, which is positive and below 10^15, in the style of %g. */
static char *write_decimal(char *at, uint64_t whole, int places) {
    for (; places > 0 && whole % 10 == 0; places--) {
        whole /= 10;
    }
    int exponent = -places;
    for (uint64_t power = 10; power <= whole; power *= 10) {
        exponent++;
    }
    if (exponent >= LEAST_PLAIN_EXPONENT) {
        return write_fixed_point(at, whole, places);
    }
    at = write_fixed_point(at, whole, places + exponent);
    *at++ = 'e';
    *at++ = '-';
    return write_digits(at, (uint64_t)-exponent, 2);
}

/* With value = significand 2^exponent, the product value 10^places is exactly scaled / 2^shift,
 * where scaled = significand 5^places and shift = -exponent - places. In the units of `scaled`,
 * neighbouring doubles are 5^places apart. A decimal reads back as `value` if it is nearer than
 * half of that, and 5^places is odd, so there are no ties. */
static char *write_fast(char *at, double value) {
    int exponent;
    uint64_t significand = (uint64_t)(frexp(value, &exponent) * 0x1p53);
    /* This estimate of the places for 15 digits is right, or one too many. */
    int places = DBL_DIG - 1 - (int)floor((exponent - 1) * (M_LN2 / M_LN10));
    exponent -= DBL_MANT_DIG;
    __uint128_t spacing = 1;
    for (int k = 1; k < places; k++) {
        spacing *= 5;
    }
    if (places > 0 && 5 * spacing * significand >> (-exponent - places) >= (uint64_t)1e15) {
        places--;
    } else if (places > 0) {
        spacing *= 5;
    }
    for (int digits = DBL_DIG;; digits++, places++, spacing *= 5) {
        int shift = -exponent - places;
        assert(shift >= 1 && shift < 127);
        __uint128_t scaled = significand * spacing;
        __uint128_t unit = (__uint128_t)1 << shift;
        __uint128_t remainder = scaled & (unit - 1);
        uint64_t whole = (uint64_t)(scaled >> shift);
        bool rounds_up = 2 * remainder + whole % 2 > unit; /* ties go to even */
        /* Below a power of two, the next double is half as far away. */
        bool is_narrow = !rounds_up && significand == (uint64_t)1 << (DBL_MANT_DIG - 1);
        __uint128_t distance = rounds_up ? unit - remainder : remainder;
        if (digits == DBL_DECIMAL_DIG || (is_narrow ? 4 : 2) * distance < spacing) {
            return write_decimal(at, whole + rounds_up, places);
        }
    }
}

static char *write_with_printf(char *at, double value) {
    char text[NUMBER_TEXT_BYTES];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    for (const char *c = text; *c; c++) {
        *at++ = (char)(*c == ',' ? '.' : *c);
    }
    return at;
}

char *number_write_real(char *at, double value) {
    if (signbit(value)) {
        *at++ = '-';
    }
    double magnitude = fabs(value);
    if (magnitude == 0) {
        return number_write_whole(at, 0);
    }
    bool is_fast = magnitude >= LEAST_FAST_VALUE && magnitude < END_OF_FAST_VALUES;
    return is_fast ? write_fast(at, magnitude) : write_with_printf(at, magnitude);
}

number_text number_format(double value) {
    number_text out;
    *number_write_real(out.text, value) = '\0';
    return out;
}
