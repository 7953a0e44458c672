/* A closed range of doubles. */
#pragma once

#include "core/portable.h"

typedef struct {
    double lower, upper;
} interval;

KERNEL_FN double interval_middle(interval range) {
    return 0.5 * range.lower + 0.5 * range.upper;
}

/* The point of the range that t stands for in [-1,1]. The ends are exact. */
KERNEL_FN double interval_at(interval range, double t) {
    return 0.5 * (1 - t) * range.lower + 0.5 * (1 + t) * range.upper;
}
