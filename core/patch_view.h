/* The coefficients of a patch (patch.h) without the rest of it, and their evaluation, for kernels
 * and the host alike. The distance searches repack them for SIMD: kernels/distance/simd_patch.h
 * says why they have an evaluator of their own. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/vec3.h"

enum { PATCH_MAX_DIMENSION = 4 };

/* The properties of a patch that decide which monomials an equation made from it has. The struct
 * has no padding, so it can be compared by its bytes. */
typedef struct {
    uint8_t axes, degree[2], dimension;
    uint8_t is_rational;
    uint8_t has_pole; /* a side of a surface is a single point */
    uint8_t
        has_zero_tangent; /* control points repeat at an end, so that a tangent vanishes there */
} patch_signature;

KERNEL_FN size_t patch_terms(patch_signature signature) {
    return (size_t)(signature.degree[0] + 1) * (signature.degree[1] + 1);
}

typedef struct {
    patch_signature signature;
    const double *coefficients;
} patch_view;

typedef struct {
    vec3 point, tangent[2];
    double extra; /* the fourth coordinate, or 1 */
} patch_point;

/* Clamps to the range of a patch's coordinates. A NaN becomes -1. */
KERNEL_FN double clamp_to_patch(double x) {
    return x > 1 ? 1 : x > -1 ? x : -1;
}

/* The value and both partial derivatives of one coordinate or of the weight, by Horner's rule. */
KERNEL_FN void patch_view_channel(patch_view of, size_t channel, const double *at, double *out) {
    patch_signature signature = of.signature;
    const double *next = of.coefficients + (channel + 1) * patch_terms(signature);
    double x = signature.axes > 0 ? at[0] : 0;
    double y = signature.axes > 1 ? at[1] : 0;
    double value = 0;
    double along_x = 0;
    double along_y = 0;
    for (size_t i = 0; i <= signature.degree[0]; i++) {
        double row = 0;
        double row_along_y = 0;
        for (size_t k = 0; k <= signature.degree[1]; k++) {
            row_along_y = row_along_y * y + row;
            row = row * y + *--next;
        }
        along_x = along_x * x + value;
        value = value * x + row;
        along_y = along_y * x + row_along_y;
    }
    out[0] = value;
    out[1] = along_x;
    out[2] = along_y;
}

KERNEL_TEMPLATE patch_point patch_view_evaluate(patch_view of, const double *at) {
    double channels[PATCH_MAX_DIMENSION][3] = {{0}, {0}, {0}, {1}};
    double weight[3] = {1, 0, 0};
    if (of.signature.is_rational) {
        patch_view_channel(of, of.signature.dimension, at, weight);
    }
    UNROLLED
    for (size_t c = 0; c < PATCH_MAX_DIMENSION; c++) {
        if (c >= of.signature.dimension) {
            continue;
        }
        patch_view_channel(of, c, at, channels[c]);
        if (of.signature.is_rational) {
            channels[c][0] /= weight[0];
            channels[c][1] = (channels[c][1] - channels[c][0] * weight[1]) / weight[0];
            channels[c][2] = (channels[c][2] - channels[c][0] * weight[2]) / weight[0];
        }
    }
    patch_point made = {{channels[0][0], channels[1][0], channels[2][0]},
                        {{channels[0][1], channels[1][1], channels[2][1]},
                         {channels[0][2], channels[1][2], channels[2][2]}},
                        channels[3][0]};
    return made;
}
