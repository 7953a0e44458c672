/* One polynomial or rational piece of a spline, over 0, 1 or 2 axes: a point, a span of a curve, or
 * a patch of a surface.
 *
 * A patch's own coordinates run over [-1,1], and its coefficients are in the power basis. That is
 * how the solver holds a polynomial, and a sum over different axes stays sparse in that basis. */
#pragma once

#include <stdint.h>

#include "core/interval.h"
#include "core/nurbs.h"
#include "core/projection.h"

typedef struct {
    patch_signature signature;
    /* The coefficients of each coordinate times the weight, and then those of the weight if the
     * patch is rational. The power of the first axis varies slowest. */
    double *coefficients;
    double error_bound;  /* bounds the sum of the errors of one coordinate's coefficients */
    double weight_error; /* the same for the coefficients of the weight */
    bool is_pole[2][2];  /* by axis, at its lower and upper end */
    box3 bounds;         /* holds the first three coordinates */

    /* The spline that the patch is a piece of, and the piece's parameters. An axis of the spline
     * that the patch does not run along has a range of one value. */
    size_t shape;
    interval range[2];

    /* By axis and end, as `is_pole`: the order to which the tangent along the axis vanishes there.
     * That is how many rows of control points repeat the row at that end. */
    uint8_t tangent_zeros[2][2];
} patch;

/* Whether a patch is constant along an axis. Its neighbours then have all of its points. */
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

/* Gives only the `coefficients` of patch_of, for a curve and a range that is not a single value. */
void curve_powers(const nurbs *curve, interval range, double *out);

/* The greatest ratio of two Bezier weights along one axis, on a range within one span. */
double weight_ratio(const nurbs *spline, size_t axis, interval range);

/* A patch of no axes, which borrows the values. */
patch patch_constant(double *values, size_t dimension, double error_bound);

/* `at` has a coordinate for each of the patch's own axes, as do the tangents. */
patch_point patch_evaluate(const patch *of, const double *at);

vec3 patch_middle(const patch *of);

/* A patch's `error_bound` as a length: divided by the weight at its middle. */
double patch_point_error(const patch *of);

/* Converts a patch's coordinates to the two parameters of its spline. */
void patch_parameters(const patch *of, const double *at, double *out);

/* The tangent along an axis, or where that vanishes a vector in the direction of its limit. */
vec3 patch_direction(const patch *of, const double *at, size_t axis);

/* The unit normal, or its limit where a tangent vanishes. It is zero where there is no limit. */
vec3 patch_normal(const patch *of, const double *at);

/* Moves `at` towards the projection of a point onto a patch, along one axis at a time. Unlike
 * project_onto_surface, this also converges on a side and at a pole. */
void patch_project(const patch *of, vec3 target, double *at);

/* Moves `at` on a surface patch until it is within `reach` of a point. Returns whether it got
 * there. */
bool patch_reaches(const patch *of, vec3 target, double reach, double *at);
