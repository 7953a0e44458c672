/* `vec4`: a homogeneous point, a vector with a spare fourth component, or one value of each of four
 * boxes, in one SIMD register.
 *
 * + - * and / work by component, a factor that is a double goes on the right, and [k] is a
 * component. Where `lanes` holds one value of several items, this holds four values of one item.
 * That suits searches, whose items each go their own way. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "core/vec3.h"

#if defined(__AVX__) && !defined(__CUDACC__)
#include <immintrin.h>
#define VEC4_AVX
#endif

#ifdef __CUDACC__
struct vec4 {
    double at[4];
    __device__ double operator[](int k) const {
        return at[k];
    }
};

KERNEL_FN vec4 vec4_of(double x, double y, double z, double w) {
    vec4 made = {{x, y, z, w}};
    return made;
}

#define VEC4_OPERATOR(sign)                                                                        \
    KERNEL_FN vec4 operator sign(vec4 a, vec4 b) {                                                 \
        return vec4_of(a[0] sign b[0], a[1] sign b[1], a[2] sign b[2], a[3] sign b[3]);            \
    }
VEC4_OPERATOR(+)
VEC4_OPERATOR(-)
VEC4_OPERATOR(*)
VEC4_OPERATOR(/)

KERNEL_FN vec4 operator*(vec4 a, double factor) {
    return a * vec4_of(factor, factor, factor, factor);
}

KERNEL_FN vec4 vec4_abs(vec4 a) {
    return vec4_of(fabs(a[0]), fabs(a[1]), fabs(a[2]), fabs(a[3]));
}
#else
typedef double vec4 __attribute__((vector_size(32), aligned(8)));

KERNEL_FN vec4 vec4_of(double x, double y, double z, double w) {
    return (vec4){x, y, z, w};
}

KERNEL_FN vec4 vec4_abs(vec4 a) {
    typedef int64_t bits __attribute__((vector_size(32)));
    return (vec4)((bits)a & INT64_MAX);
}
#endif

KERNEL_FN vec4 vec4_zero(void) {
    return vec4_of(0, 0, 0, 0);
}

KERNEL_FN vec4 vec4_all(double value) {
    return vec4_of(value, value, value, value);
}

KERNEL_FN vec4 vec4_from(vec3 point, double w) {
    return vec4_of(point.x, point.y, point.z, w);
}

KERNEL_FN vec3 vec4_point(vec4 a) {
    return vec3_of(a[0], a[1], a[2]);
}

/* The dot product of the first three components. */
KERNEL_FN double vec4_dot(vec4 a, vec4 b) {
    vec4 products = a * b;
    return products[0] + products[1] + products[2];
}

KERNEL_FN double vec4_length(vec4 a) {
    return sqrt(vec4_dot(a, a));
}

/* The bits of a double. Doubles that are not negative have the same order as their bits. */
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

/* Unlike fmin and fmax, least_of and most_of are single instructions. They give `b` if either is
 * NaN. */
KERNEL_FN double least_of(double a, double b) {
    return a < b ? a : b;
}

KERNEL_FN double most_of(double a, double b) {
    return a > b ? a : b;
}

KERNEL_FN double clamped(double x, double lower, double upper) {
    return least_of(most_of(x, lower), upper);
}

KERNEL_FN vec4 vec4_least(vec4 a, vec4 b) {
#ifdef VEC4_AVX
    return _mm256_min_pd(a, b);
#else
    return vec4_of(least_of(a[0], b[0]), least_of(a[1], b[1]), least_of(a[2], b[2]),
                   least_of(a[3], b[3]));
#endif
}

KERNEL_FN vec4 vec4_most(vec4 a, vec4 b) {
#ifdef VEC4_AVX
    return _mm256_max_pd(a, b);
#else
    return vec4_of(most_of(a[0], b[0]), most_of(a[1], b[1]), most_of(a[2], b[2]),
                   most_of(a[3], b[3]));
#endif
}

KERNEL_FN vec4 vec4_root(vec4 a) {
#ifdef VEC4_AVX
    return _mm256_sqrt_pd(a);
#else
    return vec4_of(sqrt(a[0]), sqrt(a[1]), sqrt(a[2]), sqrt(a[3]));
#endif
}

/* Substitutes middle + half t for t in a polynomial, in place. */
KERNEL_FN void shift_powers(vec4 *terms, int degree, double middle, double half) {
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
