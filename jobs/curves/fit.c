/* Fits a branch with Hermite's cubics between as few of its samples as will do, and writes those as
 * one B-spline. Its knots are double, or triple at a corner, and its parameter is length. The error
 * is measured at the samples that it passes over. */
#include <math.h>
#include <string.h>

#include "jobs/curves/arcs.h"

#define DEFAULT_TOLERANCE 1e-7

/* Of the tolerance: what the error may be at the samples, which leaves room for it to be larger
 * between them, and what taking two tangents for one may add. */
#define AT_SAMPLES 0.75
#define AT_JOINTS 0.0625

enum { DEGREE = 3 };

typedef struct {
    const arc_set *set;
    branch *fitted;
    double tolerance;
    LIST(double) knots;
    LIST(double) points;
} fitter;

static double *sample_of(const fitter *f, size_t k) {
    return f->fitted->samples + k * sample_size(f->set->width);
}

static double size_of(const fitter *f) {
    double size = 0;
    for (size_t k = 1; k < f->fitted->sample_count; k++) {
        size = fmax(size, distance_in(f->set->space, sample_of(f, 0) + 1, sample_of(f, k) + 1));
    }
    return size;
}

/* It stops once the error is over the tolerance. */
static double error_of_span(const fitter *f, size_t first, size_t last) {
    double worst = 0;
    for (size_t k = first + 1; k < last && worst <= f->tolerance; k++) {
        double predicted[1 + 2 * CURVE_MAX_WIDTH];
        interpolate(f->set->width, sample_of(f, first), sample_of(f, last), sample_of(f, k)[0],
                    predicted);
        worst = fmax(worst, distance_in(f->set->space, predicted + 1, sample_of(f, k) + 1));
    }
    return worst;
}

/* A step that was passed over is only tested at its ends, so a span must have samples all along. */
static bool spans(const fitter *f, size_t first, size_t last) {
    double longest = 0;
    for (size_t k = first; k < last; k++) {
        longest = fmax(longest, sample_of(f, k + 1)[0] - sample_of(f, k)[0]);
    }
    double length = sample_of(f, last)[0] - sample_of(f, first)[0];
    double allowed = longest > 0.5 * length ? AT_JOINTS : AT_SAMPLES;
    return error_of_span(f, first, last) <= allowed * f->tolerance;
}

/* The farthest sample that one cubic reaches, by doubling and then halving. */
static size_t reach_from(const fitter *f, size_t first) {
    size_t last = f->fitted->sample_count - 1;
    size_t good = first + 1;
    size_t bad = last + 1;
    while (good + 1 < bad) {
        size_t tried = bad > last ? MIN(2 * good - first, last) : (good + bad) / 2;
        *(spans(f, first, tried) ? &good : &bad) = tried;
    }
    return good;
}

/* The sample's point, moved along its tangent. */
static status add_control_point(fitter *f, const double *sample, double step) {
    for (size_t c = 0; c < f->set->space; c++) {
        TRY(PUSH(f->set->mem, f->points, f->set->err,
                 sample[1 + c] + step * sample[1 + f->set->width + c]));
    }
    return STATUS_OK;
}

static status add_knot(fitter *f, double knot, size_t times) {
    for (size_t k = 0; k < times; k++) {
        TRY(PUSH(f->set->mem, f->knots, f->set->err, knot));
    }
    return STATUS_OK;
}

/* `arrival` ends the span before, which is `before` long; it is NULL at the start. */
static status add_span(fitter *f, const double *arrival, double before, size_t first, size_t last) {
    size_t slope = 1 + f->set->width;
    const double *start = sample_of(f, first);
    double length = sample_of(f, last)[0] - start[0];
    double kink = arrival ? distance_in(f->set->space, arrival + slope, start + slope) : 0;
    double shift = kink * fmin(before, length) / DEGREE;
    bool is_smooth = arrival && shift <= AT_JOINTS * f->tolerance;
    double worst = error_of_span(f, first, last) + (is_smooth ? shift : 0);
    f->fitted->fit_error = fmax(f->fitted->fit_error, worst);
    TRY(add_knot(f, start[0], !arrival ? DEGREE + 1 : is_smooth ? DEGREE - 1 : DEGREE));
    TRY(is_smooth ? STATUS_OK : add_control_point(f, start, 0));
    TRY(add_control_point(f, start, length / DEGREE));
    return add_control_point(f, sample_of(f, last), -length / DEGREE);
}

static void keep_sample(const fitter *f, size_t k, double *kept, size_t *count) {
    size_t size = sample_size(f->set->width);
    memcpy(kept + (*count)++ * size, sample_of(f, k), size * sizeof *kept);
}

status fit_branch(const arc_set *set, branch *fitted) {
    fitter f = {.set = set, .fitted = fitted, .tolerance = set->cover->tolerance};
    f.tolerance = f.tolerance > 0 ? f.tolerance : DEFAULT_TOLERANCE * size_of(&f);
    double *kept;
    size_t count = 0;
    TRY(NEW(set->mem, kept, fitted->sample_count * sample_size(set->width), set->err));
    keep_sample(&f, 0, kept, &count);
    const double *arrival = NULL;
    double before = 0;
    for (size_t first = 0, last; first + 1 < fitted->sample_count; first = last) {
        last = first + 1;
        if (sample_of(&f, last)[0] == sample_of(&f, first)[0]) {
            continue;
        }
        last = reach_from(&f, first);
        TRY(add_span(&f, arrival, before, first, last));
        arrival = sample_of(&f, last);
        before = arrival[0] - sample_of(&f, first)[0];
        size_t middle = (first + last) / 2;
        if (sample_of(&f, middle)[0] > sample_of(&f, first)[0] &&
            sample_of(&f, middle)[0] < arrival[0]) {
            keep_sample(&f, middle, kept, &count);
        }
        keep_sample(&f, last, kept, &count);
    }
    const double *end = sample_of(&f, fitted->sample_count - 1);
    TRY(add_control_point(&f, end, 0));
    TRY(add_knot(&f, end[0], DEGREE + 1));
    memcpy(kept + (count - 1) * sample_size(set->width), end, (1 + set->width) * sizeof *end);
    fitted->samples = kept;
    fitted->sample_count = count;
    fitted->fit = (nurbs){.axes = 1,
                          .dimension = set->space,
                          .degree = {DEGREE},
                          .size = {f.points.count / set->space, 1},
                          .knots = {f.knots.at},
                          .points = f.points.at};
    return STATUS_OK;
}
