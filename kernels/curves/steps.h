/* The rules for where an arc needs samples.
 *
 * An arc's steps are halved until the cubic over two of them predicts the sample between. The
 * cubics over single steps, which are the ones used, are then 16 times better. Then the arc gets
 * samples where it meets its limits, or comes nearest to them. */
#pragma once

#include "kernels/curves/hermite.h"
#include "kernels/vec4.h"

/* The error allowed over two steps, as a share of the radius of curvature. It makes the length of a
 * circle right to about 1e-9. The radius counts as no more than MOST_CHORDS chords, as a curve may
 * be much smaller than it. */
#define ARC_RELATIVE_ERROR 3e-8
#define MOST_CHORDS 128

/* So many rounds give four million samples on one arc, which is more than any tolerance above
 * rounding takes. */
enum { HALVING_ROUNDS = 22 };

/* The first round finds where a cubic comes nearest to a limit, and the next two find the crossings
 * on each side. The rest are for contact of higher order, where each round gains only about a
 * bit. */
enum { LIMIT_ROUNDS = 24 };

/* No sample is added within this share of a step from another. The cubic's error falls with the
 * square of that share, and so is already at the level of rounding. */
#define NEAR_SAMPLE 0x1p-24

/* Every coordinate's error bound includes this share of the coordinate, and the effect of this
 * share of the parameter. It is two spacings of doubles. */
#define LEAST_ERROR_BOUND 0x1p-51

typedef struct {
    size_t width, space;
    double tolerance; /* the largest error of a fit, or 0 for the default */
} sample_form;

typedef struct {
    /* For each coordinate, `error_bound` bounds the error of a sample, and `slack` that of the
     * cubic between two samples. */
    double *error_bound, *slack;
    double error; /* the error of those cubics, as a distance */
} arc_errors;

/* Adds the error bounds of a new sample to its arc. Returns false if its point was not found. */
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

/* How far a cubic misses a sample. The error of the slope counts too, as an error that is odd about
 * the middle is zero there. */
KERNEL_FN double hermite_residual(cubic predicted, double t, double value, double slope) {
    return fabs(cubic_value(predicted, t) - value) +
           fabs(cubic_slope(predicted, t) - slope) * predicted.step / 8;
}

/* The same residual with arc length as the parameter, which the fit uses. In that parameter even a
 * parabola is no cubic. */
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
    /* Single steps are 16 times better than the pair. Half of that is kept as a margin. */
    into->error = most_of(worst / 8, into->error);
    return true;
}

/* Adds the samples' own errors to those of the cubics, once all steps are accepted. */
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

/* The parameter at which the step from sample `a` turns near a bound of coordinate c, or else
 * crosses it, or else NaN. */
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
