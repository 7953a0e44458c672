/* Halves the steps of each arc until the cubic over two of them predicts the sample between. The
 * cubics over single steps, which are the ones used, are then 16 times better. */
#include <math.h>

#include "jobs/curves/arcs.h"

/* Against the radius of curvature, which makes the length of a circle right to about 1e-9. That
 * radius counts as no more than so many chords, as a curve may be much smaller than it. */
#define RELATIVE_ERROR 3e-8
#define MOST_CHORDS 128

/* Four million samples on one arc are more than any tolerance above rounding takes. */
enum { MOST_ROUNDS = 22 };

/* judge_steps leaves a flag on each step that is still to be halved. */
static double halve_open_step(const arc_set *set, size_t index, size_t k, void *state) {
    (void)state;
    const arc *of = &set->arcs.at[index];
    if (of->is_new && !of->is_new[k]) {
        return NAN;
    }
    return 0.5 * sample_at(set, of, k)[0] + 0.5 * sample_at(set, of, k + 1)[0];
}

/* The error of each coordinate. That of the slope counts too, as an odd error is zero halfway. */
static void compare_with_cubic(size_t width, const double *a, const double *middle, const double *b,
                               double *errors) {
    double predicted[1 + 2 * CURVE_MAX_WIDTH];
    interpolate(width, a, b, middle[0], predicted);
    for (size_t c = 0; c < width; c++) {
        errors[c] = fabs(predicted[1 + c] - middle[1 + c]) +
                    fabs(predicted[1 + width + c] - middle[1 + width + c]) * (b[0] - a[0]) / 8;
    }
}

/* The fit has length as its parameter, in which a parabola is no cubic. Returns the angle by
 * which the curve turns. */
static double compare_by_length(const arc_set *set, const double *a, double *errors) {
    size_t size = sample_size(set->width);
    double by_length[3][1 + 2 * CURVE_MAX_WIDTH];
    double length = 0;
    for (size_t k = 0; k < 3; k++, a += size) {
        length += k > 0 ? segment_length(set->width, set->space, a - size, a) : 0;
        to_arc_length(set->width, set->space, a, length, 1, by_length[k]);
    }
    compare_with_cubic(set->width, by_length[0], by_length[1], by_length[2], errors);
    return distance_in(set->space, by_length[0] + 1 + set->width, by_length[2] + 1 + set->width);
}

/* Whether the two steps around sample k are short enough. If so, their error goes to the arc. */
static bool accept_steps(const arc_set *set, arc *of, size_t k) {
    const double *a = sample_at(set, of, k - 1);
    const double *b = sample_at(set, of, k + 1);
    double errors[CURVE_MAX_WIDTH];
    double by_length[CURVE_MAX_WIDTH];
    compare_with_cubic(set->width, a, sample_at(set, of, k), b, errors);
    double turn = compare_by_length(set, a, by_length);
    double worst = fmax(norm_of(errors, set->space), norm_of(by_length, set->space));
    double allowed =
        RELATIVE_ERROR * distance_in(set->space, a + 1, b + 1) / fmax(turn, 1.0 / MOST_CHORDS);
    allowed = set->cover->tolerance > 0 ? fmin(allowed, set->cover->tolerance) : allowed;
    if (worst > fmax(allowed, 4 * norm_of(of->doubt, set->space))) {
        return false;
    }
    for (size_t c = 0; c < set->width; c++) {
        of->slack[c] = errors[c] > of->slack[c] ? errors[c] : of->slack[c];
    }
    of->error = fmax(of->error, worst / 8);
    return true;
}

/* Turns flags on the new samples into flags on the steps that are still too long. */
static void judge_steps(const arc_set *set, arc *of) {
    bool *flags = of->is_new;
    for (size_t k = 1; k + 1 < of->count; k++) {
        if (flags[k]) {
            flags[k - 1] = flags[k] = !accept_steps(set, of, k);
        }
    }
}

status refine_arcs(arc_set *set) {
    size_t added = set->arcs.count;
    for (int round = 0; round < MOST_ROUNDS && added > 0; round++) {
        TRY(insert_samples(set, halve_open_step, NULL, &added));
        for (size_t i = 0; i < set->arcs.count; i++) {
            if (set->arcs.at[i].is_active) {
                judge_steps(set, &set->arcs.at[i]);
            }
        }
    }
    for (arc *next = set->arcs.at; next < set->arcs.at + set->arcs.count; next++) {
        for (size_t c = 0; c < set->width; c++) {
            next->slack[c] += 4 * next->doubt[c];
        }
        next->is_active = true;
    }
    return STATUS_OK;
}
