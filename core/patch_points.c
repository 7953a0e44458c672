/* Points, tangents and normals of a patch, also where a tangent vanishes. */
#include "core/patch.h"

/* This near to a zero of a tangent, the limit of its direction is more accurate than its computed
 * value. At a distance d their errors are about d and 2^-53 / d, which meet here. */
#define AT_END 0x1p-26

patch_point patch_evaluate(const patch *of, const double *at) {
    return patch_view_evaluate((patch_view){of->signature, of->coefficients}, at);
}

vec3 patch_middle(const patch *of) {
    const double *constants = of->coefficients;
    size_t pitch = patch_terms(of->signature);
    vec3 point = {constants[0], constants[pitch],
                  of->signature.dimension > 2 ? constants[2 * pitch] : 0};
    return of->signature.is_rational
               ? vec3_scale(point, 1 / constants[of->signature.dimension * pitch])
               : point;
}

double patch_point_error(const patch *of) {
    size_t weights = of->signature.dimension * patch_terms(of->signature);
    return of->signature.is_rational ? of->error_bound / of->coefficients[weights]
                                     : of->error_bound;
}

void patch_parameters(const patch *of, const double *at, double *out) {
    for (size_t a = 0; a < 2; a++) {
        interval range = of->range[a];
        out[a] = range.lower < range.upper ? interval_at(range, *at++) : range.lower;
        out[a] = fmin(fmax(out[a], range.lower), range.upper);
    }
}

/* The derivative of x^power of some order. */
static double power_derivative(double x, size_t power, size_t order) {
    double value = order <= power;
    for (size_t k = 0; k < power; k++) {
        value *= k < order ? (double)(power - k) : x;
    }
    return value;
}

/* A derivative of weight times (surface - its point at `at`). Where the lower derivatives vanish,
 * that is the surface's own derivative times the weight. */
static vec3 leading_derivative(const patch *of, const double *at, const size_t *orders) {
    patch_signature signature = of->signature;
    size_t terms = patch_terms(signature);
    size_t pitch = signature.degree[1] + 1;
    double sums[PATCH_MAX_DIMENSION + 1] = {0};
    for (size_t k = 0; k < terms; k++) {
        double factor = power_derivative(at[0], k / pitch, orders[0]) *
                        power_derivative(signature.axes > 1 ? at[1] : 0, k % pitch, orders[1]);
        for (size_t c = 0; c < (size_t)signature.dimension + signature.is_rational; c++) {
            sums[c] += factor * of->coefficients[c * terms + k];
        }
    }
    vec3 top = {sums[0], sums[1], signature.dimension > 2 ? sums[2] : 0};
    return vec3_sub(top, vec3_scale(patch_evaluate(of, at).point, sums[signature.dimension]));
}

vec3 patch_direction(const patch *of, const double *at, size_t axis) {
    size_t zeros = fabs(at[axis]) >= 1 - AT_END ? of->tangent_zeros[axis][at[axis] > 0] : 0;
    if (zeros == 0) {
        return patch_evaluate(of, at).tangent[axis];
    }
    size_t orders[2] = {0, 0};
    orders[axis] = zeros + 1;
    return vec3_scale(leading_derivative(of, at, orders), zeros % 2 && at[axis] > 0 ? -1 : 1);
}

vec3 patch_normal(const patch *of, const double *at) {
    vec3 along[2] = {patch_direction(of, at, 0), patch_direction(of, at, 1)};
    for (size_t a = 0; a < 2; a++) {
        if (fabs(at[a]) >= 1 - AT_END && of->is_pole[a][at[a] > 0]) {
            /* The tangent around a pole grows from zero with the distance from it. */
            size_t orders[2] = {1, 1};
            size_t zeros = of->tangent_zeros[a][at[a] > 0];
            orders[a] += zeros;
            double sign = zeros % 2 == 0 && at[a] > 0 ? -1 : 1;
            along[1 - a] = vec3_scale(leading_derivative(of, at, orders), sign);
        }
    }
    vec3 normal = vec3_cross(along[0], along[1]);
    double length = vec3_length(normal);
    return length > 0 ? vec3_scale(normal, 1 / length) : normal;
}

void patch_project(const patch *of, vec3 target, double *at) {
    enum { ROUNDS = 2 };
    for (size_t turn = 0; turn < (of->signature.axes == 2 ? 2 * ROUNDS : of->signature.axes);
         turn++) {
        patch_view_project((patch_view){of->signature, of->coefficients}, target, turn % 2, at);
    }
}

static patch_point evaluate_any_patch(const void *of, const double *at) {
    return patch_evaluate(of, at);
}

/* Gauss-Newton steps come first, since skewed coordinates do not slow them. */
bool patch_reaches(const patch *of, vec3 target, double reach, double *at) {
    static const interval WHOLE[2] = {{-1, 1}, {-1, 1}};
    surface_projector with = {evaluate_any_patch, of, WHOLE, SURFACE_WITHIN_REACH, reach};
    patch_point here;
    if (project_onto_surface(&with, target, at, &here)) {
        return true;
    }
    patch_project(of, target, at);
    return vec3_distance(patch_evaluate(of, at).point, target) <= reach;
}
