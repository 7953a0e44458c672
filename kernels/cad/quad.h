/* `quad`: a homogeneous point, a vector with a spare fourth place, or one value of each of four
 * boxes, in one vector register.
 *
 * + - * and / work place by place, a factor that is a double goes on the right, and [k] is a place.
 * Where `lanes` holds one value of several items, this holds four values of one item. That suits
 * searches, whose items each go their own way. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "core/vec3.h"

#if defined(__AVX__) && !defined(__CUDACC__)
#include <immintrin.h>
#define QUAD_AVX
#endif

#ifdef __CUDACC__
struct quad {
    double at[4];
    __device__ double operator[](int k) const {
        return at[k];
    }
};

KERNEL_FN quad quad_of(double x, double y, double z, double w) {
    quad made = {{x, y, z, w}};
    return made;
}

#define QUAD_OPERATOR(sign)                                                                        \
    KERNEL_FN quad operator sign(quad a, quad b) {                                                 \
        return quad_of(a[0] sign b[0], a[1] sign b[1], a[2] sign b[2], a[3] sign b[3]);            \
    }
QUAD_OPERATOR(+)
QUAD_OPERATOR(-)
QUAD_OPERATOR(*)
QUAD_OPERATOR(/)

KERNEL_FN quad operator*(quad a, double factor) {
    return a * quad_of(factor, factor, factor, factor);
}

KERNEL_FN quad quad_abs(quad a) {
    return quad_of(fabs(a[0]), fabs(a[1]), fabs(a[2]), fabs(a[3]));
}
#else
typedef double quad __attribute__((vector_size(32), aligned(8)));

KERNEL_FN quad quad_of(double x, double y, double z, double w) {
    return (quad){x, y, z, w};
}

KERNEL_FN quad quad_abs(quad a) {
    typedef int64_t bits __attribute__((vector_size(32)));
    return (quad)((bits)a & INT64_MAX);
}
#endif

KERNEL_FN quad quad_zero(void) {
    return quad_of(0, 0, 0, 0);
}

KERNEL_FN quad quad_all(double value) {
    return quad_of(value, value, value, value);
}

KERNEL_FN quad quad_from(vec3 point, double w) {
    return quad_of(point.x, point.y, point.z, w);
}

KERNEL_FN vec3 quad_point(quad a) {
    return vec3_of(a[0], a[1], a[2]);
}

/* Of the first three places. */
KERNEL_FN double quad_dot(quad a, quad b) {
    quad products = a * b;
    return products[0] + products[1] + products[2];
}

KERNEL_FN double quad_length(quad a) {
    return sqrt(quad_dot(a, a));
}

/* Doubles that are not negative are in the order of their bits. */
KERNEL_FN uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

KERNEL_FN double double_of(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Unlike fmin and fmax, these are single instructions. They give `b` if either is NaN. */
KERNEL_FN double least_of(double a, double b) {
    return a < b ? a : b;
}

KERNEL_FN double most_of(double a, double b) {
    return a > b ? a : b;
}

KERNEL_FN double clamped(double x, double lower, double upper) {
    return least_of(most_of(x, lower), upper);
}

KERNEL_FN quad quad_least(quad a, quad b) {
#ifdef QUAD_AVX
    return _mm256_min_pd(a, b);
#else
    return quad_of(least_of(a[0], b[0]), least_of(a[1], b[1]), least_of(a[2], b[2]),
                   least_of(a[3], b[3]));
#endif
}

KERNEL_FN quad quad_most(quad a, quad b) {
#ifdef QUAD_AVX
    return _mm256_max_pd(a, b);
#else
    return quad_of(most_of(a[0], b[0]), most_of(a[1], b[1]), most_of(a[2], b[2]),
                   most_of(a[3], b[3]));
#endif
}

KERNEL_FN quad quad_root(quad a) {
#ifdef QUAD_AVX
    return _mm256_sqrt_pd(a);
#else
    return quad_of(sqrt(a[0]), sqrt(a[1]), sqrt(a[2]), sqrt(a[3]));
#endif
}

/* Substitutes middle + half t for t in a polynomial, in place. */
KERNEL_FN void shift_powers(quad *terms, int degree, double middle, double half) {
    /* In this order, no step of the inner loop waits for another. */
    for (int first = degree - 1; first >= 0 && middle != 0; first--) {
        for (int k = first; k < degree; k++) {
            terms[k] = terms[k] + terms[k + 1] * middle;
        }
    }
    double power = half;
    for (int k = 1; k <= degree && half != 1; k++) {
        terms[k] = terms[k] * power;
        power *= half;
    }
}
