/* The samples of each chart's arc, by the rules of kernels/curves/steps.h. */
#pragma once

#include "kernels/assert.h"
#include "kernels/atomic.h"
#include "kernels/curves/steps.h"
#include "kernels/intersect/points.h"

/* Newton's method ends after a step of this fraction of the chart's width. Second derivatives are
 * bounded on a chart, so the next step would be under the square of this. */
#define LAST_CHART_STEP 0x1p-23

/* Newton's last step at an end of an arc. A sample's derivative is taken before the last step, and
 * errs in proportion to it. That is harmless when a cubic gave a good guess, but an end has no
 * guess, and so must converge further. */
#define LAST_END_STEP 0x1p-36

/* The farthest that a curve can be from a side and still run along it, in the coordinates of a
 * patch. It caps the gap in those coordinates, which grows without bound beside a pole. */
#define NEAR_SIDE 0x1p-12

/* Spare room for each arc, so that it seldom moves in the pool when samples are added at the
 * limits. */
enum { SPARE_SAMPLES = 4 };

typedef struct {
    const sampling_args *args;
    const subpatch_pair *chart;
    const patch_pair *patches;
    interval limits[4]; /* the ranges of the patches */
    arc_errors errors;
    /* Both are in the pool. `wanted` has, for each sample, the parameter of one to add after it, or
     * NaN. */
    double *samples, *wanted;
    size_t count, capacity, wanted_count;
} arc_sampler;

KERNEL_FN sample_form form_of_samples(const arc_sampler *s) {
    sample_form form = {POINT_WIDTH, POINT_UV, s->patches->tolerance};
    return form;
}

/* Sets up Newton's method for a sample that has its parameter, and a guess at its point or NaN. */
KERNEL_FN void start_point(const arc_sampler *s, const double *sample, arc_point *out) {
    const subpatch_pair *chart = s->chart;
    out->kind = chart->kind;
    out->free_axis = chart->free_axis;
    double last_step = isnan(sample[1]) ? LAST_END_STEP : LAST_CHART_STEP;
    for (int j = 0; j < 4; j++) {
        interval own = {chart->lower[j], chart->upper[j]};
        out->at[j] = j == chart->free_axis ? sample[0]
                     : isnan(sample[1])    ? interval_middle(own)
                                           : interval_place(s->limits[j], sample[1 + POINT_UV + j]);
        out->last_step[j] = chart->kind == PAIR_CROSSING ? last_step * (own.upper - own.lower) : 0;
    }
    if (chart->kind == PAIR_ABUTTING) {
        int side = lowest_bit(chart->sides);
        out->at[side / 2] = side % 2 ? 1 : -1;
    }
}

/* A curve along an edge may be outside the surfaces of both its faces, by the rounding of their
 * file. So if it runs along a side of a domain within that gap, its error bound grows by the
 * gap. */
KERNEL_FN double error_along_side(const arc_sampler *s, const arc_point *found, int j) {
    uint32_t index = s->patches->patch[j / 2];
    int a = j % 2;
    double beyond = fabs(fabs(found->at[j]) - 1);
    if (s->patches->edge_gap == 0 || !(beyond < NEAR_SIDE) ||
        !(s->args->tables.patches[index].borders >> (2 * a + (found->at[j] > 0)) & 1)) {
        return 0;
    }
    double speed = vec3_length(first_jet(&s->args->tables, index, found->at + j - a).first[a]);
    double room = fmin(s->patches->edge_gap / speed, NEAR_SIDE);
    return beyond <= room && fabs(found->slope[j]) <= 4 * room ? room : 0;
}

/* Newton's method proves nothing, but a point in the chart's box is the one wanted. */
KERNEL_COLD bool find_sample(arc_sampler *s, double *sample) {
    arc_point found;
    start_point(s, sample, &found);
    find_arc_point(&s->args->tables, s->patches, &found);
    double *slopes = sample + 1 + POINT_WIDTH;
    double error_bounds[POINT_WIDTH];
    UNROLLED
    for (int c = 0; c < POINT_UV; c++) {
        sample[1 + c] = vec3_along(found.point, c);
        slopes[c] = vec3_along(found.velocity, c);
        error_bounds[c] = found.point_error;
    }
    bool is_in_chart = true;
    for (int j = 0, c = POINT_UV; j < 4; j++, c++) {
        double half = interval_radius(s->limits[j]);
        sample[1 + c] = interval_at(s->limits[j], found.at[j]);
        slopes[c] = half * found.slope[j];
        error_bounds[c] = half * (found.error_bound[j] + error_along_side(s, &found, j));
        is_in_chart &= found.at[j] >= s->chart->lower[j] && found.at[j] <= s->chart->upper[j];
    }
    return accept_sample(form_of_samples(s), sample, error_bounds, &s->errors) &&
           (is_in_chart || s->chart->kind == PAIR_ABUTTING);
}

/* Points the sampler at a new place in the pool, unless that is full or the old place will do. */
KERNEL_FN bool make_room(arc_sampler *s, size_t count) {
    if (count <= s->capacity) {
        return true;
    }
    s->capacity = count + SPARE_SAMPLES;
    uint64_t size = s->capacity * (SAMPLE_SIZE + 1);
    uint64_t first = atomic_add_u64(s->args->used, size);
    if (first + size > s->args->capacity) {
        return false;
    }
    s->samples = s->args->pool + first;
    s->wanted = s->samples + s->capacity * SAMPLE_SIZE;
    return true;
}

typedef enum { WANT_NONE, WANT_MIDDLE, WANT_AT_LIMIT } sample_rule;

KERNEL_FN void choose_sample(arc_sampler *s, size_t k, sample_rule rule) {
    const double *a = s->samples + k * SAMPLE_SIZE;
    double parameter = rule == WANT_MIDDLE ? 0.5 * a[0] + 0.5 * a[SAMPLE_SIZE] : NAN;
    for (int side = 0; side < 8 && rule == WANT_AT_LIMIT && isnan(parameter); side++) {
        double bound = side % 2 ? s->limits[side / 2].upper : s->limits[side / 2].lower;
        parameter = parameter_near_bound(POINT_WIDTH, &s->errors, a, POINT_UV + side / 2, bound);
    }
    bool is_wanted = parameter > a[0] && parameter < a[SAMPLE_SIZE];
    s->wanted[k] = is_wanted ? parameter : NAN;
    s->wanted_count += is_wanted;
}

/* Finds the sample after sample k, and plans the steps on each side of it. */
KERNEL_FN bool add_sample(arc_sampler *s, size_t k, double parameter, sample_rule rule) {
    double *a = s->samples + k * SAMPLE_SIZE;
    interpolate(POINT_WIDTH, a, a + 2 * SAMPLE_SIZE, parameter, a + SAMPLE_SIZE);
    if (!find_sample(s, a + SAMPLE_SIZE)) {
        return false;
    }
    double misfits[2 * POINT_WIDTH];
    bool is_done = rule == WANT_MIDDLE && accept_steps(form_of_samples(s), a, misfits, &s->errors);
    for (size_t step = k; step < k + 2; step++) {
        choose_sample(s, step, is_done ? WANT_NONE : rule);
    }
    return true;
}

/* Adds the wanted samples. It works from the last sample back, so that they can spread out in
 * place. */
KERNEL_FN bool add_wanted(arc_sampler *s, sample_rule rule) {
    const double *samples = s->samples;
    const double *wanted = s->wanted;
    size_t before = s->count;
    KERNEL_ASSERT(s->wanted_count < before);
    s->count += s->wanted_count;
    s->wanted_count = 0;
    bool is_whole = make_room(s, s->count);
    for (size_t k = before, to = s->count; is_whole && k-- > 0;) {
        double parameter = k + 1 < before ? wanted[k] : NAN;
        to -= isnan(parameter) ? 1 : 2;
        copy_sample(POINT_WIDTH, samples + k * SAMPLE_SIZE, s->samples + to * SAMPLE_SIZE);
        s->wanted[to] = NAN;
        is_whole = isnan(parameter) || add_sample(s, to, parameter, rule);
    }
    return is_whole;
}

KERNEL_FN bool follow_rule(arc_sampler *s, sample_rule rule, int rounds) {
    s->wanted_count = 0;
    for (size_t k = 0; k + 1 < s->count; k++) {
        choose_sample(s, k, rule);
    }
    bool is_whole = true;
    for (int round = 0; round < rounds && s->wanted_count > 0 && is_whole; round++) {
        is_whole = add_wanted(s, rule);
    }
    return is_whole;
}

KERNEL_FN bool sample_ends(arc_sampler *s) {
    s->count = 2;
    bool is_whole = make_room(s, s->count + 1);
    for (int end = 0; end < 2 && is_whole; end++) {
        double *sample = s->samples + end * SAMPLE_SIZE;
        sample[0] = (end ? s->chart->upper : s->chart->lower)[s->chart->free_axis];
        sample[1] = NAN;
        is_whole = find_sample(s, sample);
    }
    return is_whole;
}

/* One coordinate's misfit may be nil by chance, and no axis of space is special. So each gets at
 * least the error of the cubics as a distance, which is a sixteenth of the misfit. */
KERNEL_FN void spread_slack(double *slack) {
    double least = norm_of(slack, POINT_UV) / 16;
    for (int c = 0; c < POINT_UV; c++) {
        slack[c] = most_of(slack[c], least);
    }
}

KERNEL_FN void sample_arcs(const sampling_args *args, size_t i) {
    arc_head head = {0, 0, {0}, {0}};
    arc_sampler s = {args,
                     &args->charts[i],
                     &args->tables.pairs[args->charts[i].owner],
                     {{0, 0}},
                     {head.error_bound, head.slack, 0},
                     NULL,
                     NULL,
                     0,
                     0,
                     0};
    for (int j = 0; j < 4; j++) {
        s.limits[j] = args->tables.patches[s.patches->patch[j / 2]].range[j % 2];
    }
    bool is_whole = sample_ends(&s) && follow_rule(&s, WANT_MIDDLE, HALVING_ROUNDS);
    spread_slack(head.slack);
    add_error_to_slack(form_of_samples(&s), &s.errors);
    is_whole = is_whole && follow_rule(&s, WANT_AT_LIMIT, LIMIT_ROUNDS);
    head.count = is_whole ? s.count : 0;
    head.error = s.errors.error;
    args->heads[i] = head;
    args->places[i] = is_whole ? (uint64_t)(s.samples - args->pool) : 0;
    args->sizes[i] = size_of_arc(&head);
}

KERNEL_FN void pack_arcs(const sampling_args *args, size_t i) {
    arc_head *head = (arc_head *)(args->packed + args->sizes[i]);
    *head = args->heads[i];
    for (size_t k = 0; k < head->count; k++) {
        copy_sample(POINT_WIDTH, args->pool + args->places[i] + k * SAMPLE_SIZE,
                    samples_of_arc(head) + k * SAMPLE_SIZE);
    }
}
