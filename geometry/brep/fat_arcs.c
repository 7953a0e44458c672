#include "geometry/brep/fat_arcs.h"

#include <stdlib.h>

/* A bend that is measured at a few points is taken to be at most this many times as much. */
#define UNSEEN_BEND 2

/* Of the distance from a wire. The search for a foot stops at a step of the first, and is then
 * taken to be within the second. */
#define LAST_FOOT_STEP 0x1p-8
#define FOOT_ERROR 0x1p-4

/* Of a width: a part of a path that is this short is judged by its middle. */
#define SHORTEST_PART 0.125

fat_arc fat_arc_through(interval range, const vec3 *points, const vec3 *velocities) {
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
    vec3 slope = vec3_of(0, 0, 0);
    if (of->surface) {
        vec4 rise;
        vec4 place = arc_evaluate(of->terms, of->degree, t, &rise);
        const interval *range = of->surface->range;
        double at[2] = {interval_place(range[0], place[0]), interval_place(range[1], place[1])};
        patch_point here = patch_evaluate(of->surface, at);
        point = here.point;
        slope = vec3_add(vec3_scale(here.tangent[0], rise[0] / interval_radius(range[0])),
                         vec3_scale(here.tangent[1], rise[1] / interval_radius(range[1])));
    }
    for (int k = 2; k >= 0 && !of->surface; k--) {
        slope = vec3_add(vec3_scale(slope, t - of->origin), point);
        point = vec3_add(vec3_scale(point, t - of->origin), of->powers[k]);
    }
    if (velocity) {
        *velocity = slope;
    }
    return point;
}

void fat_arc_parameters(const fat_arc *of, double t, double *uv) {
    vec4 slope;
    vec4 place = arc_evaluate(of->terms, of->degree, t, &slope);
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
        of->bulge = fmax(of->bulge, UNSEEN_BEND * off);
    }
    box3 chord = box3_with(box3_of(of->ends[0], of->ends[0]), of->ends[1]);
    of->bounds = box3_widen(chord, of->bulge + PROXIMITY_WIDTHS * of->width);
}

static double share_of_foot(vec3 from, vec3 to, vec3 point) {
    vec3 chord = vec3_sub(to, from);
    double square = vec3_dot(chord, chord);
    return square > 0 ? clamped(vec3_dot(vec3_sub(point, from), chord) / square, 0, 1) : 0;
}

static double distance_from_segment(vec3 from, vec3 to, vec3 point) {
    return vec3_distance(point, between(from, to, share_of_foot(from, to, point)));
}

/* Steps of Gauss and Newton from the foot on the chord. One that overshoots is halved. */
static double approach(const fat_arc *of, vec3 point, vec3 *offset) {
    enum { MOST_STEPS = 16 };
    double t = interval_at(of->range, 2 * share_of_foot(of->ends[0], of->ends[1], point) - 1);
    vec3 velocity;
    *offset = vec3_sub(point, fat_arc_at(of, t, &velocity));
    double damping = 1;
    for (int k = 0; k < MOST_STEPS; k++) {
        double step = damping * vec3_dot(*offset, velocity) / vec3_dot(velocity, velocity);
        double next = clamped(t + step, of->range.lower, of->range.upper);
        double settled = LAST_FOOT_STEP * vec3_length(*offset) + 0x1p-48 * vec3_max_norm(point);
        if (!isfinite(step) || fabs(next - t) * vec3_length(velocity) <= settled) {
            break;
        }
        vec3 slope;
        vec3 rest = vec3_sub(point, fat_arc_at(of, next, &slope));
        if (vec3_dot(rest, rest) < vec3_dot(*offset, *offset)) {
            t = next;
            velocity = slope;
            *offset = rest;
        } else {
            damping *= 0.5;
        }
    }
    return t;
}

double fat_arc_project(const fat_arc *of, vec3 point, double *distance) {
    vec3 offset;
    double t = approach(of, point, &offset);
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

/* One wire of a path against another wire. */
typedef struct {
    arena *mem;
    const fat_arc *own, *other;
    double width;
    proximity_list *out;
    size_t first; /* of its own brushes */
    error *err;
} encounter;

typedef struct {
    double t;
    vec3 point, offset; /* from its foot on the other */
    bool is_past;       /* that is an end of the other */
} station;

static const interval NO_ANCHORS = {INFINITY, -INFINITY};

static station station_at(const encounter *e, double t) {
    station made = {t, fat_arc_at(e->own, t, NULL), .offset = {0, 0, 0}};
    double foot = approach(e->other, made.point, &made.offset);
    made.is_past = foot <= e->other->range.lower || foot >= e->other->range.upper;
    return made;
}

static status add_brush(const encounter *e, interval range) {
    proximity *last = e->out->count > e->first ? &e->out->at[e->out->count - 1] : NULL;
    if (last && last->range.upper == range.lower) {
        last->range.upper = range.upper;
        return STATUS_OK;
    }
    return PUSH(e->mem, *e->out, e->err, (proximity){range, NO_ANCHORS, e->width});
}

/* The offset bends only as much as the two wires differ, so wires that run together take few cuts.
 * `bend` is what the part before the last cut suggests. */
static status compare_part(const encounter *e, const station *a, const station *b, double bend) {
    station middle = station_at(e, 0.5 * a->t + 0.5 * b->t);
    double seen = UNSEEN_BEND * vec3_distance(middle.offset, between(a->offset, b->offset, 0.5));
    bend = fmax(bend, seen);
    if (a->is_past || middle.is_past || b->is_past) {
        /* The offset has a kink where the foot stops, and two can hide each other. */
        bend += vec3_distance(vec3_sub(a->point, a->offset), vec3_sub(b->point, b->offset));
    }
    double longest = fmax(vec3_length(a->offset), vec3_length(b->offset));
    double nearest = distance_from_segment(a->offset, b->offset, vec3_of(0, 0, 0));
    if (nearest - bend - FOOT_ERROR * longest > e->width) {
        return STATUS_OK;
    }
    double length = vec3_distance(a->point, middle.point) + vec3_distance(middle.point, b->point);
    bool is_short = !(length > SHORTEST_PART * e->width && a->t < middle.t && middle.t < b->t);
    double farthest = is_short ? vec3_length(middle.offset) : longest + bend;
    if (farthest <= PROXIMITY_WIDTHS * e->width) {
        return add_brush(e, (interval){a->t, b->t});
    }
    TRY(is_short ? STATUS_OK : compare_part(e, a, &middle, seen / 4));
    return is_short ? STATUS_OK : compare_part(e, &middle, b, seen / 4);
}

static status compare_fat_arcs(const encounter *e) {
    station ends[2] = {station_at(e, e->own->range.lower), station_at(e, e->own->range.upper)};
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
    return (a->range.lower > b->range.lower) - (a->range.lower < b->range.lower);
}

static void merge_brushes(proximity_list *all) {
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
            encounter e = {mem, own, other, fmax(own->width, other->width), out, out->count, err};
            TRY(other->owner < owners ? compare_fat_arcs(&e) : STATUS_OK);
        }
    }
    if (out->count > 0) {
        merge_brushes(out);
    }
    return STATUS_OK;
}
