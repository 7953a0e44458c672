/* Cuts arcs to their limits, and where they have turned far. A point is within a limit unless it is
 * beyond it by more than its error bound, so a curve may touch a limit or run along it. */
#include <math.h>
#include <string.h>

#include "geometry/curves/arcs.h"

/* A cut at a glancing angle is uncertain along the curve. The error bound allows for that up to
 * this share of the arc's range. The cap is a heuristic: without it, the end of a tangent arc would
 * merge with distant nodes. */
#define MOST_CUT_SHIFT 0x1p-20

/* join.c locates points on an arc by a monotone coordinate. Some coordinate of a unit tangent in
 * space is at least 1 / sqrt(3) = sin 35 degrees, so one is monotone while the tangent turns by
 * less than that. This value is the distance of unit tangents 29 degrees apart. */
#define WIDEST_TURN 0.5

#define NO_COORDINATE SIZE_MAX

/* A part of an arc, and the coordinate that ends it on each side. */
typedef struct {
    interval range;
    size_t cut_by[2];
} clipped_range;

/* Whether no sample is beyond a limit. */
static bool is_within(const arc_set *set, const curve_arc *of, const interval *limits) {
    bool holds = true;
    for (size_t c = 0; c < set->width && holds; c++) {
        interval own = limits[c];
        for (size_t k = 0; k < of->count && (own.lower > -INFINITY || own.upper < INFINITY); k++) {
            double value = sample_at(set, of, k)[1 + c];
            holds &= value >= own.lower && value <= own.upper;
        }
    }
    return holds;
}

/* The part of step k that is within the limits. An empty part has its ends out of order. */
static clipped_range part_within(const arc_set *set, const curve_arc *of, size_t k,
                                 const interval *limits) {
    const double *ends[2] = {sample_at(set, of, k), sample_at(set, of, k + 1)};
    clipped_range part = {{ends[0][0], ends[1][0]}, {NO_COORDINATE, NO_COORDINATE}};
    for (size_t side = 0; limits && side < 2 * set->width; side++) {
        size_t c = side / 2;
        double outward = side % 2 ? 1 : -1;
        double level =
            (side % 2 ? limits[c].upper : limits[c].lower) + outward * of->errors.error_bound[c];
        bool starts_out = outward * (ends[0][1 + c] - level) > 0;
        bool ends_out = outward * (ends[1][1 + c] - level) > 0;
        if (starts_out && ends_out) {
            return (clipped_range){{1, 0}, {c, c}};
        }
        if (starts_out || ends_out) {
            double cut = solve_cubic(set->width, ends[0], ends[1], c, level);
            double *end = starts_out ? &part.range.lower : &part.range.upper;
            if (starts_out ? cut >= *end : cut <= *end) {
                *end = cut;
                part.cut_by[ends_out] = c;
            }
        }
    }
    return part;
}

static void widen_error_bound(const arc_set *set, const curve_arc *whole, const double *end,
                              size_t by, curve_arc *part) {
    const double *slope = end + 1 + set->width;
    double step = sample_at(set, whole, whole->count - 1)[0] - whole->samples[0];
    double shift = fmin(2 * whole->errors.error_bound[by] / fabs(slope[by]), MOST_CUT_SHIFT * step);
    for (size_t c = 0; c < set->width; c++) {
        part->errors.error_bound[c] = fmax(part->errors.error_bound[c],
                                           whole->errors.error_bound[c] + shift * fabs(slope[c]));
    }
}

/* Whether the part comes from beyond a limit and goes back without getting clear of it. */
static bool only_touches(const arc_set *set, const curve_arc *part, clipped_range kept) {
    size_t c = kept.cut_by[0];
    bool touches = c != NO_COORDINATE && c == kept.cut_by[1];
    for (size_t k = 1; k < part->count && touches; k++) {
        touches = fabs(sample_at(set, part, k)[1 + c] - part->samples[1 + c]) <=
                  4 * part->errors.error_bound[c];
    }
    return touches;
}

static status cut_out(const arc_set *set, const curve_arc *whole, clipped_range kept,
                      curve_arc *part) {
    size_t size = sample_size(set->width);
    *part = *whole;
    if (kept.cut_by[0] == NO_COORDINATE && kept.cut_by[1] == NO_COORDINATE &&
        kept.range.lower == whole->samples[0] &&
        kept.range.upper == sample_at(set, whole, whole->count - 1)[0]) {
        return STATUS_OK;
    }
    TRY(NEW(set->mem, part->samples, whole->count * size + set->width, set->err));
    part->errors.error_bound = part->samples + whole->count * size;
    memcpy(part->errors.error_bound, whole->errors.error_bound,
           set->width * sizeof *part->errors.error_bound);
    part->count = 1;
    arc_at(set, whole, kept.range.lower, part->samples);
    for (size_t k = 0; k < whole->count; k++) {
        const double *next = sample_at(set, whole, k);
        if (next[0] > kept.range.lower && next[0] < kept.range.upper) {
            memcpy(sample_at(set, part, part->count++), next, size * sizeof *next);
        }
    }
    arc_at(set, whole, kept.range.upper, sample_at(set, part, part->count++));
    for (size_t end = 0; end < 2; end++) {
        part->is_cut[end] = kept.cut_by[end] != NO_COORDINATE;
        if (part->is_cut[end]) {
            widen_error_bound(set, whole, sample_at(set, part, end * (part->count - 1)),
                              kept.cut_by[end], part);
        }
    }
    if (only_touches(set, part, kept)) {
        const double *ends[2] = {part->samples, sample_at(set, part, part->count - 1)};
        part->samples = sample_at(set, part, part->count / 2);
        for (size_t c = 0; c < set->width; c++) {
            part->errors.error_bound[c] += fabs(ends[1][1 + c] - ends[0][1 + c]);
        }
        part->count = 1;
    }
    return STATUS_OK;
}

static status keep(arc_set *set, const curve_arc *whole, clipped_range kept,
                   const interval *limits) {
    curve_arc part;
    TRY(cut_out(set, whole, kept, &part));
    const curve_cover *cover = set->cover;
    bool is_admitted = !cover->admits;
    for (size_t k = 0; k < part.count; k++) {
        double *point = sample_at(set, &part, k) + 1;
        for (size_t c = 0; c < set->width; c++) {
            point[c] = MIN(MAX(point[c], limits[c].lower), limits[c].upper);
        }
        is_admitted =
            is_admitted || cover->admits(cover->state, part.source, point, part.errors.error_bound);
    }
    for (size_t k = 0; k < 2 * set->width; k++) {
        size_t c = k / 2;
        double value = sample_at(set, &part, k % 2 * (part.count - 1))[1 + c];
        part.is_cut[k % 2] |=
            MIN(value - limits[c].lower, limits[c].upper - value) <= part.errors.error_bound[c];
    }
    return is_admitted ? PUSH(set->mem, set->arcs, set->err, part) : STATUS_OK;
}

/* Whether the tangent turns too far between two samples. An arc that is nearly straight in its
 * caller's coordinates may still bend in space. */
static bool turns_far(const arc_set *set, const double *from, const double *to) {
    return turn_between(set->width, set->space, from, to) > WIDEST_TURN;
}

static status clip_arc(arc_set *set, const curve_arc *whole, interval *limits) {
    set->cover->limit(set->cover->state, whole->source, limits);
    clipped_range run = {0};
    const double *start = whole->samples;
    bool is_running = false;
    bool is_clear = is_within(set, whole, limits);
    for (size_t k = 0; k + 1 < whole->count; k++) {
        clipped_range part = part_within(set, whole, k, is_clear ? NULL : limits);
        if (part.range.lower > part.range.upper) {
            continue;
        }
        run = is_running ? (clipped_range){{run.range.lower, part.range.upper},
                                           {run.cut_by[0], part.cut_by[1]}}
                         : part;
        start = is_running ? start : sample_at(set, whole, k);
        is_running = part.cut_by[1] == NO_COORDINATE && k + 2 < whole->count &&
                     !turns_far(set, start, sample_at(set, whole, k + 2));
        if (!is_running) {
            TRY(keep(set, whole, run, limits));
        }
    }
    return STATUS_OK;
}

status clip_arcs(arc_set *set) {
    interval limits[CURVE_MAX_WIDTH];
    const curve_arc *wholes = set->arcs.at;
    size_t count = set->arcs.count;
    memset(&set->arcs, 0, sizeof set->arcs);
    for (size_t i = 0; i < count; i++) {
        TRY(clip_arc(set, &wholes[i], limits));
    }
    return STATUS_OK;
}
