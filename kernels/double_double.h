/* Numbers held as the sum of two doubles, for about 106 bits.
 *
 * The algorithms and their bounds are those of Joldes, Muller and Popescu, "Tight and rigorous
 * error bounds for basic building blocks of double-word arithmetic". Barring underflow, each
 * operation here errs by less than DOUBLE_DOUBLE_ROUNDOFF times its result. */
#pragma once

#include "kernels/lanes.h"

#define DOUBLE_DOUBLE_ROUNDOFF 0x1p-104

typedef struct {
    lanes high, low;
} double_double;

/* Returns a + b exactly, as the rounded sum and its error. */
KERNEL_FN double_double two_sum(lanes a, lanes b) {
    lanes high = a + b;
    lanes b_part = high - a;
    double_double sum = {high, (a - (high - b_part)) + (b - b_part)};
    return sum;
}

/* As two_sum, if a is zero or its exponent is at least that of b. */
KERNEL_FN double_double fast_two_sum(lanes a, lanes b) {
    lanes high = a + b;
    double_double sum = {high, b - (high - a)};
    return sum;
}

KERNEL_FN double_double double_double_add(double_double a, double_double b) {
    double_double highs = two_sum(a.high, b.high);
    double_double lows = two_sum(a.low, b.low);
    double_double rough = fast_two_sum(highs.high, highs.low + lows.high);
    return fast_two_sum(rough.high, rough.low + lows.low);
}

KERNEL_FN double_double double_double_times(double_double a, lanes b) {
    lanes high = a.high * b;
    return fast_two_sum(high, fused(a.low, b, fused(a.high, b, -high)));
}
