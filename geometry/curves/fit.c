/* Fits a branch with cubic Hermite spans between as few of its samples as will do, and writes those
 * as one B-spline. Its knots are double, or triple at a corner, and its parameter is arc length.
 * The error is measured at the samples that a span passes over. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "geometry/curves/arcs.h"

/* The tolerance if none is given, as a share of a branch's size. */
#define DEFAULT_FIT_TOLERANCE 1e-7

/* Two shares of the tolerance: the error allowed at the samples, and what merging two nearly equal
 * tangents may add. AT_SAMPLES * BETWEEN_SAMPLES + AT_JOINTS = 1. */
#define AT_SAMPLES 0.75
#define AT_JOINTS 0.0625

/* The least jump that counts as a seam, as a share of a branch's size in a domain. It is a
 * heuristic, chosen above the uncertainty of parameters near a pole. */
#define LEAST_JUMP 1e-3

/* The error is measured at least this share of a span apart. At its worst it is then within a
 * quarter more, as Hermite's error is nearly t^2 (1 - t)^2 times a linear function. */
#define LONGEST_GAP 0.125
#define BETWEEN_SAMPLES 1.25

enum { DEGREE = 3 };

/* After so many guesses at a span's length, the error is taken not to be smooth, as at a corner,
 * and the search bisects. */
enum { GUESSES = 3 };

typedef struct {
    const arc_set *set;
    const curve_branch *fitted;
    size_t first, dimension; /* the range of coordinates that is fitted */
    size_t start, end;       /* the range of samples */
    double tolerance, error;
    LIST(size_t) kept; /* samples at the knots and between them */
    LIST(double) knots;
    LIST(double) points;
} fitter;

static double *sample_of(const fitter *f, size_t k) {
    return f->fitted->samples + k * sample_size(f->set->width);
}

static double distance_of(const fitter *f, const double *a, const double *b) {
    return distance_in(f->dimension, a + f->first, b + f->first);
}

static double size_of(const fitter *f) {
    double size = 0;
    for (size_t k = 1; k < f->fitted->sample_count; k++) {
        double distance = distance_of(f, sample_of(f, 0) + 1, sample_of(f, k) + 1);
        size = distance > size ? distance : size;
    }
    return size;
}

/* One cubic from sample `a` on, and the square of its worst error so far, in units that keep that
 * in range. */
typedef struct {
    const double *a;
    double per_length, per_unit, worst;
    cubic coordinates[CURVE_MAX_WIDTH];
} trial_span;

static inline void measure_at(const fitter *f, trial_span *tried, double length,
                              const double *point) {
    double t = (length - tried->a[0]) * tried->per_length;
    double sum = 0;
    for (size_t k = 0; k < f->dimension; k++) {
        double gap = (cubic_value(tried->coordinates[k], t) - point[k]) * tried->per_unit;
        sum += gap * gap;
    }
    tried->worst = sum > tried->worst ? sum : tried->worst;
}

/* Measures the error at places `gap` apart on the step from `a` to `b`. */
static void measure_within(const fitter *f, trial_span *tried, const double *a, const double *b,
                           double gap) {
    double step = b[0] - a[0];
    for (size_t extra = 1; (double)extra * gap < step; extra++) {
        double between[CURVE_MAX_WIDTH];
        double t = (double)extra * gap / step;
        for (size_t k = 0; k < f->dimension; k++) {
            between[k] = cubic_value(cubic_between(f->set->width, a, b, f->first + k), t);
        }
        measure_at(f, tried, a[0] + (double)extra * gap, between);
    }
}

static double error_of_span(const fitter *f, size_t first, size_t last) {
    if (last == first + 1) {
        return 0;
    }
    const double *end = sample_of(f, last);
    double unit = MAX(f->tolerance, DBL_MIN);
    trial_span tried;
    tried.a = sample_of(f, first);
    tried.per_length = 1 / (end[0] - tried.a[0]);
    tried.per_unit = 1 / unit;
    tried.worst = 0;
    for (size_t k = 0; k < f->dimension; k++) {
        tried.coordinates[k] = cubic_between(f->set->width, tried.a, end, f->first + k);
    }
    double gap = LONGEST_GAP * (end[0] - tried.a[0]);
    for (const double *a = tried.a, *b; a < end; a = b) {
        b = a + sample_size(f->set->width);
        if (b[0] - a[0] > gap) {
            measure_within(f, &tried, a, b, gap);
        }
        if (b < end) {
            measure_at(f, &tried, b[0], b + 1 + f->first);
        }
    }
    return unit * sqrt(tried.worst);
}

/* Finds the farthest sample that one cubic reaches, and its error. The error grows with the fourth
 * power of a span's length, which gives a good guess from the span before and from each try. */
static size_t reach_from(const fitter *f, size_t first, double length, double *reached_error) {
    const double near_enough = 0.93; /* a span this near to the longest ends the search */
    double allowed = AT_SAMPLES * f->tolerance;
    double start = sample_of(f, first)[0];
    size_t good = first + 1;
    size_t bad = f->end;
    *reached_error = 0;
    for (int tries = 0; good + 1 < bad; tries++) {
        size_t tried = good + 1;
        while (tried + 1 < bad && sample_of(f, tried + 1)[0] - start <= length) {
            tried++;
        }
        tried = tries >= GUESSES && bad < f->end ? (good + bad) / 2 : tried;
        double worst = error_of_span(f, first, tried);
        double share = fmin(sqrt(sqrt(allowed / worst)), 2);
        length = share * (sample_of(f, tried)[0] - start);
        *(worst <= allowed ? &good : &bad) = tried;
        *reached_error = worst <= allowed ? worst : *reached_error;
        if (worst <= allowed && near_enough * share < 1) {
            break;
        }
    }
    return good;
}

/* Appends the sample's point, moved by `step` along its tangent. */
static status add_control_point(fitter *f, const double *sample, double step) {
    for (size_t c = f->first; c < f->first + f->dimension; c++) {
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

/* Appends the span from sample `first` to `last`. `arrival` ends the previous span, which is
 * `before` long, or is NULL for the first span. */
static status add_span(fitter *f, const double *arrival, double before, size_t first, size_t last,
                       double measured) {
    size_t slope = 1 + f->set->width;
    const double *start = sample_of(f, first);
    double length = sample_of(f, last)[0] - start[0];
    double kink = arrival ? distance_of(f, arrival + slope, start + slope) : 0;
    double shift = kink * fmin(before, length) / DEGREE;
    bool is_smooth = arrival && shift <= AT_JOINTS * f->tolerance;
    double worst = BETWEEN_SAMPLES * measured + (is_smooth ? shift : 0);
    f->error = fmax(f->error, worst);
    TRY(add_knot(f, start[0], !arrival ? DEGREE + 1 : is_smooth ? DEGREE - 1 : DEGREE));
    if (!is_smooth) {
        TRY(add_control_point(f, start, 0));
    }
    TRY(add_control_point(f, start, length / DEGREE));
    return add_control_point(f, sample_of(f, last), -length / DEGREE);
}

/* Fits the samples from `start` to `end`, unless they are all at one place. */
static status fit_samples(fitter *f, size_t index, fit_list *out) {
    arena *mem = f->set->mem;
    const double *arrival = NULL;
    double before = 0;
    TRY(PUSH(mem, f->kept, f->set->err, f->start));
    for (size_t first = f->start, last; first + 1 < f->end; first = last) {
        last = first + 1;
        if (sample_of(f, last)[0] == sample_of(f, first)[0]) {
            continue;
        }
        double measured;
        last = reach_from(f, first, before, &measured);
        TRY(add_span(f, arrival, before, first, last, measured));
        arrival = sample_of(f, last);
        before = arrival[0] - sample_of(f, first)[0];
        double middle = sample_of(f, (first + last) / 2)[0];
        bool is_between = middle > sample_of(f, first)[0] && middle < arrival[0];
        if (is_between) {
            TRY(PUSH(mem, f->kept, f->set->err, (first + last) / 2));
        }
        TRY(PUSH(mem, f->kept, f->set->err, last));
    }
    if (!arrival) {
        return STATUS_OK;
    }
    f->kept.at[f->kept.count - 1] = f->end - 1;
    TRY(add_control_point(f, sample_of(f, f->end - 1), 0));
    TRY(add_knot(f, arrival[0], DEGREE + 1));
    nurbs curve = {1,
                   f->dimension,
                   {DEGREE, 0},
                   {f->points.count / f->dimension, 1},
                   {f->knots.at, NULL},
                   f->points.at,
                   NULL};
    return PUSH(mem, *out, f->set->err, (curve_fit){index, curve, f->error});
}

/* Whether the step after sample k goes farther than its slopes can take it. */
static bool jumps_after(const fitter *f, size_t k, double least) {
    const double *a = sample_of(f, k);
    const double *b = sample_of(f, k + 1);
    size_t slope = 1 + f->set->width + f->first;
    double distance = distance_of(f, a + 1, b + 1);
    if (distance <= least) {
        return false;
    }
    double speed = norm_of(a + slope, f->dimension) + norm_of(b + slope, f->dimension);
    return distance > 2 * speed * (b[0] - a[0]) + least;
}

/* Fits a branch in one parameter domain. The tolerance is that in space, times the branch's size in
 * the domain over its length. */
static status fit_in_domain(const fitter *in_space, size_t index, size_t domain, fit_list *out) {
    fitter whole = {.set = in_space->set,
                    .fitted = in_space->fitted,
                    .first = in_space->dimension + 2 * domain,
                    .dimension = 2};
    double size = size_of(&whole);
    whole.tolerance = in_space->tolerance * size / in_space->fitted->length;
    while (whole.end < whole.fitted->sample_count) {
        whole.start = whole.end++;
        while (whole.end < whole.fitted->sample_count &&
               !jumps_after(&whole, whole.end - 1, LEAST_JUMP * size)) {
            whole.end++;
        }
        fitter part = whole;
        TRY(fit_samples(&part, index, out));
    }
    return STATUS_OK;
}

static status fit_branch(const arc_set *set, size_t index, curve_set *curves) {
    curve_branch *fitted = &curves->branches.at[index];
    fitter f = {.set = set,
                .fitted = fitted,
                .dimension = set->space,
                .end = fitted->sample_count,
                .error = fitted->sample_error};
    f.tolerance =
        set->cover->tolerance > 0 ? set->cover->tolerance : DEFAULT_FIT_TOLERANCE * size_of(&f);
    TRY(fit_samples(&f, index, &curves->fits[0]));
    for (size_t domain = 0; domain < set->cover->domains; domain++) {
        TRY(fit_in_domain(&f, index, domain, &curves->fits[1 + domain]));
    }
    for (size_t k = 0; k < f.kept.count; k++) {
        memmove(sample_of(&f, k), sample_of(&f, f.kept.at[k]),
                sample_size(set->width) * sizeof(double));
    }
    fitted->sample_count = f.kept.count;
    return STATUS_OK;
}

status fit_branches(const arc_set *set, curve_set *curves) {
    for (size_t b = 0; b < curves->branches.count; b++) {
        TRY(fit_branch(set, b, curves));
        curves->length += curves->branches.at[b].length;
    }
    for (size_t k = 0; k < curves->fits[0].count && set->cover->tolerance > 0; k++) {
        curves->misses_tolerance |= curves->fits[0].at[k].error > set->cover->tolerance;
    }
    return STATUS_OK;
}
