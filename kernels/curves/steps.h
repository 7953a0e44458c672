/* The rules for where an arc needs samples.
 *
 * Its steps are halved until the cubic over two of them predicts the sample between. The cubics
 * over single steps, which are the ones used, are then 16 times better. Then it gets samples where
 * it meets its limits, or comes nearest to them. */
#pragma once

#include "kernels/curves/hermite.h"
#include "kernels/vec4.h"

/* Against the radius of curvature, which makes the length of a circle right to about 1e-9. That
 * radius counts as no more than so many chords, as a curve may be much smaller than it. */
#define ARC_RELATIVE_ERROR 3e-8
#define MOST_CHORDS 128

/* Four million samples on one arc are more than any tolerance above rounding takes. */
enum { HALVING_ROUNDS = 22 };

/* One finds where a cubic comes nearest to a limit, and the next two the crossings on each side.
 * The rest are for contact of higher order, where each gains only a bit or so. */
enum { LIMIT_ROUNDS = 24 };

/* A sample this near, in steps, makes the cubic exact to rounding. */
#define NEAR_SAMPLE 0x1p-24

/* Whatever its source says, a coordinate is in doubt by this share of itself, and by what that
 * share of the parameter does to it: two roundings. */
#define LEAST_ERROR_BOUND 0x1p-51

typedef struct {
    size_t width, space;
    double tolerance; /* of the fits, or 0 */
} sample_form;

typedef struct {
    /* For each coordinate, bounds on the error of a sample and of the cubic between two. */
    double *error_bound, *slack;
    double error; /* of those cubics, as a distance */
} arc_errors;

/* Takes in the doubts of a new sample. Returns false if its point was not found. */
KERNEL_TEMPLATE bool accept_sample(sample_form form, const double *sample,
                                   const double *error_bounds, arc_errors *into) {
    bool is_found = true;
    for (size_t c = 0; c < form.width; c++) {
        double slope = sample[1 + form.width + c];
        double error_bound =
            error_bounds[c] + LEAST_ERROR_BOUND * (fabs(sample[1 + c]) + fabs(sample[0] * slope));
        into->error_bound[c] = most_of(error_bound, into->error_bound[c]);
        is_found &= c >= form.space || fabs(sample[1 + c] + slope) < INFINITY;
    }
    return is_found;
}

/* The error of the slope counts too, as an odd error is zero halfway. */
KERNEL_FN double hermite_residual(cubic predicted, double t, double value, double slope) {
    return fabs(cubic_value(predicted, t) - value) +
           fabs(cubic_slope(predicted, t) - slope) * predicted.step / 8;
}

/* The fit has length as its parameter, in which a parabola is no cubic. */
KERNEL_TEMPLATE double residual_by_length(sample_form form, const double *a, double *residuals) {
    const double *middle = a + sample_size(form.width);
    const double *b = middle + sample_size(form.width);
    double before = segment_length(form.width, form.space, a, middle);
    double length = before + segment_length(form.width, form.space, middle, b);
    double inverse_speed[3] = {inverse_speed_at(form.width, form.space, a),
                               inverse_speed_at(form.width, form.space, middle),
                               inverse_speed_at(form.width, form.space, b)};
    for (size_t c = 1, slope = 1 + form.width; c <= form.space; c++, slope++) {
        cubic own =
            cubic_of(length, a[c], b[c], inverse_speed[0] * a[slope], inverse_speed[2] * b[slope]);
        residuals[c - 1] =
            hermite_residual(own, before / length, middle[c], inverse_speed[1] * middle[slope]);
    }
    return length > 0 ? norm_of(residuals, form.space) : 0;
}

/* Whether the two steps from sample `a` on are short enough. If so, their error goes to the arc.
 * `residuals` is room for two points. */
KERNEL_TEMPLATE bool accept_steps(sample_form form, const double *a, double *residuals,
                                  arc_errors *into) {
    const double *middle = a + sample_size(form.width);
    const double *b = middle + sample_size(form.width);
    double turn = most_of(turn_between(form.width, form.space, a, b), 1.0 / MOST_CHORDS);
    double allowed = ARC_RELATIVE_ERROR * distance_in(form.space, a + 1, b + 1) / turn;
    allowed = form.tolerance > 0 ? least_of(allowed, form.tolerance) : allowed;
    allowed = most_of(allowed, 4 * norm_of(into->error_bound, form.space));
    double t = (middle[0] - a[0]) / (b[0] - a[0]);
    for (size_t c = 0; c < form.width; c++) {
        residuals[c] = hermite_residual(cubic_between(form.width, a, b, c), t, middle[1 + c],
                                        middle[1 + form.width + c]);
    }
    double worst = norm_of(residuals, form.space);
    worst = worst > allowed ? worst
                            : most_of(residual_by_length(form, a, residuals + form.width), worst);
    if (worst > allowed) {
        return false;
    }
    for (size_t c = 0; c < form.width; c++) {
        into->slack[c] = most_of(residuals[c], into->slack[c]);
    }
    into->error = most_of(worst / 8, into->error);
    return true;
}

/* Once all steps are accepted. */
KERNEL_TEMPLATE void add_error_to_slack(sample_form form, arc_errors *of) {
    for (size_t c = 0; c < form.width; c++) {
        of->slack[c] += 4 * of->error_bound[c];
    }
}

/* The share of the step at which a cubic turns, or a share between two turns, or else NaN. */
KERNEL_FN double turning_point(cubic of, double last) {
    double curvature = 3 * of.cube;
    double discriminant = of.square * of.square - curvature * of.first;
    if ((of.first > 0) == (last > 0)) {
        bool dips = (curvature > 0) == (last > 0) && discriminant > 0;
        return dips ? -of.square / curvature : NAN;
    }
    return of.first / (copysign(sqrt(most_of(discriminant, 0)), of.first) - of.square);
}

KERNEL_FN bool is_clear_of_ends(double t) {
    return t > NEAR_SAMPLE && t < 1 - NEAR_SAMPLE;
}

/* Where the step from sample `a` turns near a bound of coordinate c, or else crosses it, or NaN. */
KERNEL_TEMPLATE double parameter_near_bound(size_t width, const arc_errors *errors, const double *a,
                                            size_t c, double bound) {
    const double *b = a + sample_size(width);
    double step = b[0] - a[0];
    double first = a[1 + c] - bound;
    double last = b[1 + c] - bound;
    double travel = step * most_of(fabs(a[1 + width + c]), fabs(b[1 + width + c]));
    double reach = travel + errors->slack[c];
    if (!(fabs(first) <= reach || fabs(last) <= reach) || travel <= 4 * errors->error_bound[c]) {
        return NAN;
    }
    double t = turning_point(cubic_between(width, a, b, c), b[1 + width + c]);
    if (!is_clear_of_ends(t) && (first > 0) != (last > 0)) {
        t = (solve_cubic(width, a, b, c, bound) - a[0]) / step;
    }
    return is_clear_of_ends(t) ? a[0] + step * t : NAN;
}
