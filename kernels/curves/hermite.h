/* Samples of a curve, and the cubic Hermite interpolant between two of them.
 *
 * A sample is a row of doubles: its parameter, the `width` coordinates of its point, and their
 * derivatives. The first `space` coordinates give its position, and so the length of a curve. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "core/interval.h"

KERNEL_FN size_t sample_size(size_t width) {
    return 1 + 2 * width;
}

/* The unit in which to sum squares again if their sum may have overflowed or underflowed, or else
 * 1. A sum beyond 2^800 or below 2^-800 is moved by 2^1200, which brings the square of any double
 * into range. */
KERNEL_FN double unit_for(double square) {
    return square > 0x1p800 ? 0x1p600 : square < 0x1p-800 ? 0x1p-600 : 1;
}

KERNEL_TEMPLATE double square_distance(size_t count, const double *a, const double *b,
                                       double scale) {
    double sum = 0;
    for (size_t c = 0; c < count; c++) {
        double gap = scale * (a[c] - b[c]);
        sum += gap * gap;
    }
    return sum;
}

KERNEL_TEMPLATE double distance_in(size_t space, const double *a, const double *b) {
    double square = square_distance(space, a, b, 1);
    double unit = unit_for(square);
    return unit == 1 ? sqrt(square) : unit * sqrt(square_distance(space, a, b, 1 / unit));
}

KERNEL_TEMPLATE double square_norm(const double *values, size_t count, double scale) {
    double sum = 0;
    for (size_t c = 0; c < count; c++) {
        sum += (scale * values[c]) * (scale * values[c]);
    }
    return sum;
}

KERNEL_TEMPLATE double norm_of(const double *values, size_t count) {
    double square = square_norm(values, count, 1);
    double unit = unit_for(square);
    return unit == 1 ? sqrt(square) : unit * sqrt(square_norm(values, count, 1 / unit));
}

/* One coordinate of a cubic. At a share t of the step it is start + step t (first + square t + cube
 * t^2). */
typedef struct {
    double start, step, first, square, cube;
} cubic;

KERNEL_FN cubic cubic_of(double step, double start, double end, double first, double last) {
    double chord = (end - start) * (1 / step);
    cubic made = {start, step, first, 3 * chord - 2 * first - last, first + last - 2 * chord};
    return made;
}

KERNEL_FN cubic cubic_between(size_t width, const double *a, const double *b, size_t c) {
    return cubic_of(b[0] - a[0], a[1 + c], b[1 + c], a[1 + width + c], b[1 + width + c]);
}

KERNEL_FN double cubic_value(cubic of, double t) {
    return of.start + of.step * t * (of.first + t * (of.square + t * of.cube));
}

/* The derivative with respect to the samples' parameter. */
KERNEL_FN double cubic_slope(cubic of, double t) {
    return of.first + t * (2 * of.square + 3 * t * of.cube);
}

KERNEL_TEMPLATE void copy_sample(size_t width, const double *from, double *to) {
    UNROLLED
    for (size_t k = 0; k < sample_size(width); k++) {
        to[k] = from[k];
    }
}

/* The sample of the cubic at a parameter, or the nearer end if that is not between them. */
KERNEL_TEMPLATE void interpolate(size_t width, const double *a, const double *b, double parameter,
                                 double *__restrict out) {
    if (parameter <= a[0] || parameter >= b[0]) {
        copy_sample(width, parameter <= a[0] ? a : b, out);
        return;
    }
    out[0] = parameter;
    double t = (parameter - a[0]) / (b[0] - a[0]);
    for (size_t c = 0; c < width; c++) {
        cubic own = cubic_between(width, a, b, c);
        out[1 + c] = cubic_value(own, t);
        out[1 + width + c] = cubic_slope(own, t);
    }
}

/* The parameter at which coordinate c is `level`, which must be between its values at the ends. It
 * is found by Newton's method within a bracket. */
KERNEL_FN double solve_cubic(size_t width, const double *a, const double *b, size_t c,
                             double level) {
    enum { MOST_STEPS = 60 };         /* bisection alone reaches the spacing of doubles in 53 */
    const double last_step = 0x1p-30; /* the error after a Newton step is about its square */
    cubic own = cubic_between(width, a, b, c);
    interval bracket = {0, 1};
    double rise = b[1 + c] - a[1 + c];
    double t = rise != 0 ? (level - a[1 + c]) / rise : 0;
    own.start -= level;
    for (int k = 0; k < MOST_STEPS && b[0] > a[0]; k++) {
        double value = cubic_value(own, t);
        double step = -value / (cubic_slope(own, t) * own.step);
        if (value == 0 || fabs(step) < last_step) {
            t = value == 0 || t + step < 0 || t + step > 1 ? t : t + step;
            break;
        }
        *((value < 0) == (rise > 0) ? &bracket.lower : &bracket.upper) = t;
        bool is_inside = t + step > bracket.lower && t + step < bracket.upper;
        t = is_inside ? t + step : interval_middle(bracket);
    }
    return a[0] + t * (b[0] - a[0]);
}

/* The squared speed at the three nodes of Gauss-Legendre quadrature. */
KERNEL_TEMPLATE void square_speeds(size_t width, size_t space, const double *a, const double *b,
                                   double scale, double *squares) {
    const double nodes[3] = {0.11270166537925831, 0.5, 0.8872983346207417};
    squares[0] = squares[1] = squares[2] = 0;
    for (size_t c = 0; c < space; c++) {
        cubic own = cubic_between(width, a, b, c);
        UNROLLED
        for (int k = 0; k < 3; k++) {
            double slope = scale * cubic_slope(own, nodes[k]);
            squares[k] += slope * slope;
        }
    }
}

KERNEL_TEMPLATE double segment_length(size_t width, size_t space, const double *a,
                                      const double *b) {
    if (a[0] == b[0]) {
        return 0;
    }
    double squares[3];
    square_speeds(width, space, a, b, 1, squares);
    double unit = unit_for(squares[0] + squares[1] + squares[2]);
    if (unit != 1) {
        square_speeds(width, space, a, b, 1 / unit, squares);
    }
    double speed = 5.0 / 18 * (sqrt(squares[0]) + sqrt(squares[2])) + 8.0 / 18 * sqrt(squares[1]);
    return unit * speed * fabs(b[0] - a[0]);
}

/* The factor that makes a sample's tangent a unit vector, or 0 where the curve is stationary. */
KERNEL_TEMPLATE double inverse_speed_at(size_t width, size_t space, const double *sample) {
    double speed = norm_of(sample + 1 + width, space);
    return speed > 0 ? 1 / speed : 0;
}

/* The distance between the unit tangents of two samples, which for a small angle is the angle. */
KERNEL_TEMPLATE double turn_between(size_t width, size_t space, const double *a, const double *b) {
    double inverse_speed[2] = {inverse_speed_at(width, space, a),
                               inverse_speed_at(width, space, b)};
    double sum = 0;
    for (size_t c = 1 + width; c < 1 + width + space; c++) {
        double gap = inverse_speed[0] * a[c] - inverse_speed[1] * b[c];
        sum += gap * gap;
    }
    return sqrt(sum);
}

/* Copies a sample with `length` as its parameter and a unit tangent, reversed if `direction` is
 * -1. */
KERNEL_TEMPLATE void to_arc_length(size_t width, size_t space, const double *sample, double length,
                                   double direction, double *out) {
    double scale = direction * inverse_speed_at(width, space, sample);
    out[0] = length;
    for (size_t c = 0; c < width; c++) {
        out[1 + c] = sample[1 + c];
        out[1 + width + c] = scale * sample[1 + width + c];
    }
}
