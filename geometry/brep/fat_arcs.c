#include "geometry/brep/fat_arcs.h"

#include <assert.h>
#include <stdlib.h>

/* A deviation from a chord is measured at a few points, and is assumed to be at most this many
 * times as large between them. The factor is a judgement: a parabola would need 1. */
#define UNSEEN_DEVIATION 2

/* The error that is allowed for a projection, as a share of the distance: 16 times the step at
 * which it stops, since damped steps may be shorter than the error. */
#define PROJECTION_ERROR (16 * PROJECTION_LAST_STEP)

/* A part of a path that is shorter than this share of the width is judged by its middle. Its points
 * are then within half of the margin that PROXIMITY_WIDTHS leaves. */
#define SHORTEST_PART 0.125

fat_arc fat_arc_through(interval range, const vec3 *points, const vec3 *velocities) {
    assert(range.lower < range.upper);
    double inverse = 1 / (range.upper - range.lower);
    vec3 mean = vec3_scale(vec3_sub(points[1], points[0]), inverse);
    vec3 first = vec3_sub(mean, velocities[0]);
    vec3 cube = vec3_sub(vec3_sub(velocities[1], mean), first);
    return (fat_arc){.powers = {points[0], velocities[0],
                                vec3_scale(vec3_sub(first, cube), inverse),
                                vec3_scale(cube, inverse * inverse)},
                     .origin = range.lower,
                     .range = range};
}

vec3 fat_arc_at(const fat_arc *of, double t, vec3 *velocity) {
    vec3 point = of->powers[3];
    vec3 derivative = vec3_of(0, 0, 0);
    if (of->surface) {
        vec4 rise;
        vec4 place = arc_evaluate(of->terms, of->degree, t, &rise);
        const interval *range = of->surface->range;
        double at[2] = {interval_place(range[0], place[0]), interval_place(range[1], place[1])};
        patch_point here = patch_evaluate(of->surface, at);
        point = here.point;
        derivative = vec3_add(vec3_scale(here.tangent[0], rise[0] / interval_radius(range[0])),
                              vec3_scale(here.tangent[1], rise[1] / interval_radius(range[1])));
    }
    for (int k = 2; k >= 0 && !of->surface; k--) {
        derivative = vec3_add(vec3_scale(derivative, t - of->origin), point);
        point = vec3_add(vec3_scale(point, t - of->origin), of->powers[k]);
    }
    if (velocity) {
        *velocity = derivative;
    }
    return point;
}

void fat_arc_parameters(const fat_arc *of, double t, double *uv) {
    vec4 derivative;
    vec4 place = arc_evaluate(of->terms, of->degree, t, &derivative);
    uv[0] = place[0];
    uv[1] = place[1];
}

static vec3 between(vec3 from, vec3 to, double share) {
    return vec3_add(from, vec3_scale(vec3_sub(to, from), share));
}

void fat_arc_measure(fat_arc *of) {
    of->ends[0] = fat_arc_at(of, of->range.lower, NULL);
    of->ends[1] = fat_arc_at(of, of->range.upper, NULL);
    of->bulge = 0;
    for (int k = 1; k < 4; k++) {
        vec3 point = fat_arc_at(of, interval_at(of->range, 0.5 * k - 1), NULL);
        double off = vec3_distance(point, between(of->ends[0], of->ends[1], 0.25 * k));
        of->bulge = fmax(of->bulge, UNSEEN_DEVIATION * off);
    }
    box3 chord = box3_with(box3_of(of->ends[0], of->ends[0]), of->ends[1]);
    of->bounds = box3_widen(chord, of->bulge + PROXIMITY_WIDTHS * of->width);
}

static double distance_from_segment(vec3 from, vec3 to, vec3 point) {
    return vec3_distance(point, between(from, to, project_onto_segment(from, to, point)));
}

/* Projects a point, starting from its projection onto the chord. `offset` goes to the point. */
static double project_from_chord(const fat_arc *of, vec3 point, vec3 *offset) {
    double share = project_onto_segment(of->ends[0], of->ends[1], point);
    curve_projection p =
        start_curve_projection(point, of->range, interval_at(of->range, 2 * share - 1));
    for (bool goes_on = true; goes_on;) {
        vec3 velocity;
        vec3 there = fat_arc_at(of, p.trial, &velocity);
        goes_on = project_onto_curve(&p, CURVE_DAMPED, there, velocity);
    }
    *offset = p.offset;
    return p.t;
}

double fat_arc_project(const fat_arc *of, vec3 point, double *distance) {
    vec3 offset;
    double t = project_from_chord(of, point, &offset);
    *distance = vec3_length(offset);
    return t;
}

bool fat_arc_is_beyond(const fat_arc *of, vec3 point, double distance) {
    return distance_from_segment(of->ends[0], of->ends[1], point) > distance + of->bulge;
}

status fat_arcs_index(arena *mem, fat_arc_set *all, error *err) {
    box3 *boxes;
    TRY(NEW(mem, boxes, all->fat_arcs.count, err));
    for (size_t k = 0; k < all->fat_arcs.count; k++) {
        boxes[k] = all->fat_arcs.at[k].bounds;
    }
    return box_tree_build(mem, boxes, all->fat_arcs.count, &all->tree, err);
}

const fat_arc *fat_arcs_near(const fat_arc_set *all, vec3 point, double widths, double reach) {
    assert(widths <= PROXIMITY_WIDTHS); /* the boxes of the arcs are no wider */
    const fat_arc *nearest = NULL;
    double least = INFINITY;
    box3 near = box3_widen(box3_of(point, point), reach);
    for (size_t cursor = 0, k; box_tree_next(&all->tree, near, &cursor, &k);) {
        const fat_arc *next = &all->fat_arcs.at[k];
        double allowed = fmin(least, widths * next->width + reach);
        double distance = INFINITY;
        if (!fat_arc_is_beyond(next, point, allowed)) {
            fat_arc_project(next, point, &distance);
        }
        nearest = distance <= allowed ? next : nearest;
        least = distance <= allowed ? distance : least;
    }
    return nearest;
}

/* One fat arc of a path against another fat arc. */
typedef struct {
    arena *mem;
    const fat_arc *own, *other;
    double width;
    proximity_list *out;
    size_t first; /* the first of this pair's intervals in `out` */
    error *err;
} arc_comparison;

typedef struct {
    double t;
    vec3 point, offset; /* the offset is from its projection onto the other arc */
    bool is_past;       /* the projection is an end of the other arc */
} path_sample;

static const interval NO_CURVE_ENDS = {INFINITY, -INFINITY};

static path_sample sample_path(const arc_comparison *e, double t) {
    path_sample made = {.t = t, .point = fat_arc_at(e->own, t, NULL)};
    double projection = project_from_chord(e->other, made.point, &made.offset);
    made.is_past = projection <= e->other->range.lower || projection >= e->other->range.upper;
    return made;
}

static status add_proximity(const arc_comparison *e, interval range) {
    proximity *last = e->out->count > e->first ? &e->out->at[e->out->count - 1] : NULL;
    if (last && last->range.upper == range.lower) {
        last->range.upper = range.upper;
        return STATUS_OK;
    }
    return PUSH(e->mem, *e->out, e->err, (proximity){range, NO_CURVE_ENDS, e->width});
}

/* Finds the proximity intervals between two samples, by bisection. The offset curves only as much
 * as the two arcs differ, so arcs that run together take few cuts. `deviation` estimates how far
 * the offset strays from linear, from the part before the last cut. */
static status compare_part(const arc_comparison *e, const path_sample *a, const path_sample *b,
                           double deviation) {
    path_sample middle = sample_path(e, 0.5 * a->t + 0.5 * b->t);
    double seen =
        UNSEEN_DEVIATION * vec3_distance(middle.offset, between(a->offset, b->offset, 0.5));
    deviation = fmax(deviation, seen);
    if (a->is_past || middle.is_past || b->is_past) {
        /* The offset has a kink where the projection stops at an end, and two kinks can hide each
         * other. */
        deviation += vec3_distance(vec3_sub(a->point, a->offset), vec3_sub(b->point, b->offset));
    }
    double longest = fmax(vec3_length(a->offset), vec3_length(b->offset));
    double nearest = distance_from_segment(a->offset, b->offset, vec3_of(0, 0, 0));
    if (nearest - deviation - PROJECTION_ERROR * longest > e->width) {
        return STATUS_OK;
    }
    double length = vec3_distance(a->point, middle.point) + vec3_distance(middle.point, b->point);
    bool is_short = !(length > SHORTEST_PART * e->width && a->t < middle.t && middle.t < b->t);
    double farthest = is_short ? vec3_length(middle.offset) : longest + deviation;
    if (farthest <= PROXIMITY_WIDTHS * e->width) {
        return add_proximity(e, (interval){a->t, b->t});
    }
    if (is_short) {
        return STATUS_OK;
    }
    TRY(compare_part(e, a, &middle, seen / 4));
    return compare_part(e, &middle, b, seen / 4);
}

static status compare_fat_arcs(const arc_comparison *e) {
    path_sample ends[2] = {sample_path(e, e->own->range.lower),
                           sample_path(e, e->own->range.upper)};
    TRY(compare_part(e, &ends[0], &ends[1], e->own->bulge + e->other->bulge));
    for (size_t k = 0; k < 4 && e->out->count > e->first; k++) {
        double distance = vec3_length(ends[k % 2].offset);
        double t = k < 2 ? ends[k].t : fat_arc_project(e->own, e->other->ends[k % 2], &distance);
        if ((k < 2 ? e->own : e->other)->is_end[k % 2] && distance <= e->width) {
            TRY(PUSH(e->mem, *e->out, e->err, (proximity){{t, t}, {t, t}, e->width}));
        }
    }
    return STATUS_OK;
}

static int by_start(const void *left, const void *right) {
    const proximity *a = left;
    const proximity *b = right;
    return COMPARE(a->range.lower, b->range.lower);
}

static void merge_proximities(proximity_list *all) {
    qsort(all->at, all->count, sizeof *all->at, by_start);
    proximity *last = all->at;
    for (const proximity *next = all->at + 1; next < all->at + all->count; next++) {
        if (next->range.lower > last->range.upper) {
            *++last = *next;
        }
        last->range = interval_join(last->range, next->range);
        last->curve_ends = interval_join(last->curve_ends, next->curve_ends);
        last->width = fmax(last->width, next->width);
    }
    all->count = (size_t)(last - all->at) + 1;
}

status find_proximities(arena *mem, const fat_arc *path, size_t count, const fat_arc_set *others,
                        size_t owners, proximity_list *out, error *err) {
    *out = (proximity_list){0};
    for (const fat_arc *own = path; own < path + count; own++) {
        for (size_t cursor = 0, k; box_tree_next(&others->tree, own->bounds, &cursor, &k);) {
            const fat_arc *other = &others->fat_arcs.at[k];
            arc_comparison e = {mem, own,        other, fmax(own->width, other->width),
                                out, out->count, err};
            if (other->owner < owners) {
                TRY(compare_fat_arcs(&e));
            }
        }
    }
    if (out->count > 0) {
        merge_proximities(out);
    }
    return STATUS_OK;
}
