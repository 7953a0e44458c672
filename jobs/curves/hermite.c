/* The cubic between two samples. */
#include <math.h>
#include <string.h>

#include "jobs/curves/arcs.h"

typedef struct {
    double value, slope;
} cubic_point;

/* At the share t of the way. The slope is against the samples' parameter. */
static inline cubic_point cubic_at(size_t width, const double *a, const double *b, size_t c,
                                   double t) {
    double step = b[0] - a[0];
    double first = a[1 + width + c];
    double last = b[1 + width + c];
    double mean = (b[1 + c] - a[1 + c]) * (1 / step);
    double square = 3 * mean - 2 * first - last;
    double cube = first + last - 2 * mean;
    return (cubic_point){a[1 + c] + step * t * (first + t * (square + t * cube)),
                         first + t * (2 * square + 3 * t * cube)};
}

void interpolate(size_t width, const double *a, const double *b, double parameter,
                 double *restrict out) {
    if (parameter <= a[0] || parameter >= b[0]) {
        memcpy(out, parameter <= a[0] ? a : b, sample_size(width) * sizeof *out);
        return;
    }
    out[0] = parameter;
    double t = (parameter - a[0]) / (b[0] - a[0]);
    for (size_t c = 0; c < width; c++) {
        cubic_point found = cubic_at(width, a, b, c, t);
        out[1 + c] = found.value;
        out[1 + width + c] = found.slope;
    }
}

void arc_at(const arc_set *set, const arc *of, double parameter, double *out) {
    size_t low = 0;
    size_t high = of->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(sample_at(set, of, middle)[0] <= parameter ? &low : &high) = middle;
    }
    interpolate(set->width, sample_at(set, of, low), sample_at(set, of, high), parameter, out);
}

/* Newton's method, within a bracket. */
double solve_cubic(size_t width, const double *a, const double *b, size_t c, double level) {
    enum { MOST_STEPS = 60 };
    interval bracket = {0, 1};
    double rise = b[1 + c] - a[1 + c];
    double t = rise != 0 ? (level - a[1 + c]) / rise : 0;
    for (int k = 0; k < MOST_STEPS && b[0] > a[0]; k++) {
        cubic_point found = cubic_at(width, a, b, c, t);
        double step = (level - found.value) / (found.slope * (b[0] - a[0]));
        if (found.value == level || fabs(step) < 0x1p-50) {
            break;
        }
        *((found.value < level) == (rise > 0) ? &bracket.lower : &bracket.upper) = t;
        bool is_inside = t + step > bracket.lower && t + step < bracket.upper;
        t = is_inside ? t + step : interval_middle(bracket);
    }
    return a[0] + t * (b[0] - a[0]);
}

static double scaled_norm(const double *values, size_t count) {
    double largest = 0;
    double sum = 0;
    for (size_t c = 0; c < count; c++) {
        largest = MAX(largest, fabs(values[c]));
    }
    for (size_t c = 0; c < count && largest > 0; c++) {
        sum += (values[c] / largest) * (values[c] / largest);
    }
    return largest * sqrt(sum);
}

/* Whether a sum of squares has neither overflowed nor underflowed. */
static bool is_in_range(double square) {
    return square > 0x1p-800 && square < 0x1p800;
}

double norm_of(const double *values, size_t count) {
    double sum = 0;
    for (size_t c = 0; c < count; c++) {
        sum += values[c] * values[c];
    }
    return is_in_range(sum) ? sqrt(sum) : scaled_norm(values, count);
}

double distance_in(size_t space, const double *a, const double *b) {
    double sum = 0;
    for (size_t c = 0; c < space; c++) {
        sum += (a[c] - b[c]) * (a[c] - b[c]);
    }
    if (is_in_range(sum)) {
        return sqrt(sum);
    }
    double gap[CURVE_MAX_WIDTH];
    for (size_t c = 0; c < space; c++) {
        gap[c] = a[c] - b[c];
    }
    return scaled_norm(gap, space);
}

double distance_from_cubic(size_t width, stretch coordinates, const double *a, const double *b,
                           const double *sample) {
    double gap[CURVE_MAX_WIDTH];
    double t = (sample[0] - a[0]) / (b[0] - a[0]);
    for (size_t k = 0, c = coordinates.first; k < coordinates.count; k++, c++) {
        gap[k] = cubic_at(width, a, b, c, t).value - sample[1 + c];
    }
    return norm_of(gap, coordinates.count);
}

/* Gauss's rule of three points. */
double segment_length(size_t width, size_t space, const double *a, const double *b) {
    static const double NODES[] = {0.11270166537925831, 0.5, 0.8872983346207417};
    static const double WEIGHTS[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double sum = 0;
    for (size_t k = 0; k < COUNT_OF(NODES) && a[0] != b[0]; k++) {
        double velocity[CURVE_MAX_WIDTH];
        for (size_t c = 0; c < space; c++) {
            velocity[c] = cubic_at(width, a, b, c, NODES[k]).slope;
        }
        sum += WEIGHTS[k] * norm_of(velocity, space);
    }
    return sum * fabs(b[0] - a[0]);
}

void to_arc_length(size_t width, size_t space, const double *sample, double length,
                   double direction, double *out) {
    double speed = norm_of(sample + 1 + width, space);
    double scale = speed > 0 ? direction / speed : 0;
    out[0] = length;
    for (size_t c = 0; c < width; c++) {
        out[1 + c] = sample[1 + c];
        out[1 + width + c] = scale * sample[1 + width + c];
    }
}
