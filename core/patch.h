/* One polynomial or rational piece of a spline, over 0, 1 or 2 axes: a point, a span of a curve, or
 * a patch of a surface.
 *
 * Its own coordinates run over [-1,1], and its coefficients are of their powers. That is how the
 * solver holds a polynomial, and a sum over different axes stays sparse in it. */
#pragma once

#include <stdint.h>

#include "core/interval.h"
#include "core/nurbs.h"
#include "core/patch_view.h"

typedef struct {
    patch_signature signature;
    /* For each coordinate times the weight, and then the weight if it is rational: the power of
     * the first axis varies slowest. */
    double *coefficients;
    double error_bound,
        weight_error;   /* bounds on the sum of the errors of one coordinate's, and those */
    bool is_pole[2][2]; /* by axis, at its lower and upper end */
    box3 bounds;        /* of the first three coordinates */

    /* Where it comes from. An axis of the spline that it does not run along has a range of one
     * value. */
    size_t shape;
    interval range[2];

    /* Laid out as `is_pole`: how many rows of control points repeat the row at that end. The
     * tangent along the axis vanishes there to that order. */
    uint8_t tangent_zeros[2][2];
} patch;

/* Whether it stands still all along an axis. Its neighbours then have all of its points. */
static inline bool patch_is_collapsed(const patch *of) {
    return of->signature.has_zero_tangent &&
           (of->tangent_zeros[0][0] == of->signature.degree[0] ||
            (of->signature.axes == 2 && of->tangent_zeros[1][0] == of->signature.degree[1]));
}

static inline size_t patch_size(patch_signature signature) {
    return patch_terms(signature) * (signature.dimension + signature.is_rational);
}

/* The piece of a spline over a range of each axis, which must lie within one span. The second range
 * of a curve is 0 to 0. */
status patch_of(arena *mem, const nurbs *spline, const interval range[2], patch *out, error *err);

/* Only the `coefficients` of that, for a curve and a range that is not a single value. */
void curve_powers(const nurbs *curve, interval range, double *out);

/* The greatest ratio of two Bezier weights along one axis, on a range within one span. */
double weight_ratio(const nurbs *spline, size_t axis, interval range);

/* A patch of no axes, which borrows the values. */
patch patch_constant(double *values, size_t dimension, double error_bound);

/* `at` has a coordinate for each of the patch's own axes, as do the tangents. */
patch_point patch_evaluate(const patch *of, const double *at);

vec3 patch_middle(const patch *of);

/* Its `error_bound` as a length: over the weight at its middle. */
double patch_point_error(const patch *of);

/* The spline's two parameters there. */
void patch_parameters(const patch *of, const double *at, double *out);

/* The tangent along an axis, or where that stalls a vector in the direction of its limit. */
vec3 patch_direction(const patch *of, const double *at, size_t axis);

/* The unit normal, or at a pole or a stall its limit. It is zero where there is none. */
vec3 patch_normal(const patch *of, const double *at);

/* Moves `at` towards where the patch is nearest to a point, by a few steps that stay within it. */
void patch_project(const patch *of, vec3 target, double *at);
