/* Ball (midpoint-radius) arithmetic: the `real` of formulas.h in kernels is a double-double with a
 * bound on its error.
 *
 * With u the unit roundoff, a low part is at most u times its high part. A sum then rounds by under
 * 4 u^2 (|a| + |b|), and a product by under 7 u^2 |a b|, so 8 u^2 covers both. The rounding of the
 * radii themselves, and underflow, are allowed for once, in real_error_bound. */
#pragma once

#include "kernels/lanes.h"

#define BALL_ARITHMETIC_ROUNDOFF (8 * UNIT_ROUNDOFF * UNIT_ROUNDOFF)

typedef struct {
    double high, low, radius;
} real;

KERNEL_FN real real_of(double value) {
    real exact = {value, 0, 0};
    return exact;
}

/* The exact sum a + b by Knuth's two-sum, with the given radius. */
KERNEL_FN real real_two_sum(double a, double b, double radius) {
    double high = a + b;
    double b_part = high - a;
    real sum = {high, (a - (high - b_part)) + (b - b_part), radius};
    return sum;
}

KERNEL_FN real real_add(real a, real b) {
    real highs = real_two_sum(a.high, b.high, 0);
    double radius = a.radius + b.radius + BALL_ARITHMETIC_ROUNDOFF * (fabs(a.high) + fabs(b.high));
    return real_two_sum(highs.high, highs.low + (a.low + b.low), radius);
}

KERNEL_FN real real_sub(real a, real b) {
    real negated = {-b.high, -b.low, b.radius};
    return real_add(a, negated);
}

KERNEL_FN real real_mul(real a, real b) {
    double high = a.high * b.high;
    double low = fma(a.high, b.low, fma(a.low, b.high, fma(a.high, b.high, -high)));
    double radius = fabs(a.high) * b.radius + (fabs(b.high) + b.radius) * a.radius +
                    BALL_ARITHMETIC_ROUNDOFF * fabs(high);
    return real_two_sum(high, low, radius);
}

/* Bounds the error of the high part. Each operation computes its radius to within 8 u relative, so
 * a formula of up to 2^10 operations needs the factor 1 + 2^13 u = 1 + 2^-40. Each underflow loses
 * at most 2^-1074, which 2^-900 covers even after later products. */
KERNEL_FN double real_error_bound(real a) {
    return a.radius * (1 + 0x1p-40) + fabs(a.low) + 0x1p-900;
}

/* Returns 1 or -1, or 0 if the ball holds zero. */
KERNEL_FN int real_sign(real a) {
    return (a.high > real_error_bound(a)) - (a.high < -real_error_bound(a));
}

/* Divides, and returns whether the error is below `allowed`. The quotient must lie in [-1, 1]. */
KERNEL_FN bool real_divide_within(real a, real b, double allowed, double *ratio) {
    *ratio = a.high / b.high;
    return real_error_bound(a) + real_error_bound(b) < (allowed - 2 * UNIT_ROUNDOFF) * fabs(b.high);
}
