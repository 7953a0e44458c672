#include "io/numerals.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "core/number.h"

/* Between these a number has no exponent, and 17 digits need at most 22 decimal places. 10^22 is a
 * double, and times a significand it fits in 128 bits. */
static const double LEAST_PLAIN = 1e-5;
static const double LEAST_OF_15_DIGITS = 1e14;

/* Writes at least `width` digits. */
static char *put_digits(char *at, uint64_t value, int width) {
    char digits[NUMERAL_MAX_BYTES];
    int count = 0;
    for (; value > 0 || count < width; value /= 10) {
        digits[count++] = (char)('0' + value % 10);
    }
    while (count > 0) {
        *at++ = digits[--count];
    }
    return at;
}

char *numeral_whole(char *at, uint64_t value) {
    return put_digits(at, value, 1);
}

/* Writes whole / 10^places. */
static char *put_decimal(char *at, uint64_t whole, int places) {
    for (; places > 0 && whole % 10 == 0; places--) {
        whole /= 10;
    }
    char *end = put_digits(at, whole, places + 1);
    if (places == 0) {
        return end;
    }
    memmove(end - places + 1, end - places, (size_t)places);
    end[-places] = '.';
    return end + 1;
}

/* The whole number nearest to the exact product. */
static uint64_t nearest_to_product(double value, double power_of_ten) {
    int exponent;
    uint64_t significand = (uint64_t)ldexp(frexp(value, &exponent), DBL_MANT_DIG);
    __uint128_t twice = significand * (__uint128_t)power_of_ten >> (DBL_MANT_DIG - exponent - 1);
    return (uint64_t)((twice + 1) / 2);
}

static char *put_plain(char *at, double value) {
    int places = 0;
    double scale = 1;
    for (; value * scale < LEAST_OF_15_DIGITS; places++) {
        scale *= 10;
    }
    /* Both numbers of this quotient are exact, so it rounds as a reader of the decimal does. */
    uint64_t whole = (uint64_t)llround(value * scale);
    if ((double)whole / scale == value) {
        return put_decimal(at, whole, places);
    }
    return put_decimal(at, nearest_to_product(value, 100 * scale), places + 2);
}

static char *put_with_exponent(char *at, double value) {
    number_text number = number_format(value);
    for (const char *c = number.text; *c; c++) {
        *at++ = (char)(*c == ',' ? '.' : *c);
    }
    return at;
}

char *numeral_real(char *at, double value) {
    if (signbit(value)) {
        *at++ = '-';
        value = -value;
    }
    if (value == 0) {
        return numeral_whole(at, 0);
    }
    return value >= LEAST_PLAIN && value < LEAST_OF_15_DIGITS ? put_plain(at, value)
                                                              : put_with_exponent(at, value);
}
