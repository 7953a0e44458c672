/* A closed range of doubles. */
#pragma once

#include <stdbool.h>

#include "core/portable.h"

typedef struct {
    double lower, upper;
} interval;

KERNEL_FN double interval_middle(interval range) {
    return 0.5 * range.lower + 0.5 * range.upper;
}

/* Maps t from [-1, 1] onto the range. The ends are exact. */
KERNEL_FN double interval_at(interval range, double t) {
    return 0.5 * (1 - t) * range.lower + 0.5 * (1 + t) * range.upper;
}

/* The inverse of interval_at. */
KERNEL_FN double interval_place(interval range, double x) {
    return (2 * x - range.lower - range.upper) / (range.upper - range.lower);
}

KERNEL_FN interval interval_of(double lower, double upper) {
    interval made = {lower, upper};
    return made;
}

KERNEL_FN double interval_radius(interval range) {
    return 0.5 * (range.upper - range.lower);
}

/* The lower half, or the upper one. */
KERNEL_FN interval interval_half(interval range, bool upper) {
    double middle = interval_middle(range);
    return upper ? interval_of(middle, range.upper) : interval_of(range.lower, middle);
}

KERNEL_FN interval interval_join(interval a, interval b) {
    return interval_of(a.lower < b.lower ? a.lower : b.lower,
                       a.upper > b.upper ? a.upper : b.upper);
}

KERNEL_FN bool intervals_meet(interval a, interval b) {
    return a.lower <= b.upper && b.lower <= a.upper;
}
