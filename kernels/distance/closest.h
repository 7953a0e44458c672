/* The kernels for closest points. One item does the whole search for one target. */
#pragma once

#include "kernels/bvh8_build.h"
#include "kernels/distance/side.h"

typedef struct {
    const vec3 *targets;
    vec3 centre;
    double zoom;
    uint64_t *keys;
    uint32_t *indices;
} target_key_args;

/* The levels of the Hilbert curve: its cells are a 64th of the model's size, and its keys take
 * three passes of a radix sort. */
enum { TARGET_KEY_LEVELS = 7 };

/* Gives each target its place on a Hilbert curve. Neighbours on the curve take the same branches,
 * and read the same leaves. */
KERNEL_FN void key_targets(const target_key_args *args, size_t i) {
    vec3 place = vec3_scale(vec3_sub(args->targets[i], args->centre), args->zoom);
    args->keys[i] = hilbert_key(place, TARGET_KEY_LEVELS);
    args->indices[i] = (uint32_t)i;
}

/* The bits of a point's `marks`. */
enum { POINT_INSIDE = 1, POINT_UNDECIDED = 2, POINT_UNSETTLED = 4 };

/* Arrays with one entry for each target, and two in `uv`. docs/closest.md describes them. */
typedef struct {
    double *distance, *signed_distance, *lower_bound;
    vec3 *point;
    int64_t *face, *part;
    double *uv;
    uint8_t *marks;
} closest_columns;

typedef struct {
    model_view model;
    double tolerance, error_bound;
    bool has_solid;
    const vec3 *targets;
    const uint32_t *order;
    closest_columns found;
} closest_args;

/* The rounding of all that is computed from a target or a translation, as a share of its largest
 * coordinate. It allows 64 roundings of 2^-53, for two changes of frame and a distance. */
#define COORDINATE_ERROR 0x1p-47

/* No search aims at a tolerance below this many error bounds, at which rounding would decide its
 * tests. */
#define LEAST_TOLERANCE_IN_ERROR_BOUNDS 64

/* The NaN that results hold. One that a GPU computes has other bits than a CPU's. */
#define PLAIN_NAN 0x7ff8000000000000U

KERNEL_FN void find_closest_points(const closest_args *args, size_t turn) {
    const model_view *model = &args->model;
    size_t i = args->order[turn];
    vec3 target = args->targets[i];
    double error_bound = args->error_bound + COORDINATE_ERROR * vec3_max_norm(target);
    point_search s;
    search_closest(model, model->root, target,
                   most_of(args->tolerance, LEAST_TOLERANCE_IN_ERROR_BOUNDS * error_bound), &s);
    /* If damaged trims leave no point at all, the distance is infinite, and so is marked unsettled.
     */
    face_point closest = {{0, 0, 0}, {0, 0}, 0, 0};
    if (s.closest.part != NOWHERE) {
        closest = describe_place(model, &s.closest);
    }
    double lower = most_of(s.lower - error_bound, 0);
    const closest_columns *out = &args->found;
    out->distance[i] = s.distance;
    out->lower_bound[i] = lower;
    out->point[i] = closest.point;
    out->face[i] = closest.face;
    out->part[i] = closest.part;
    out->uv[2 * i] = closest.uv[0];
    out->uv[2 * i + 1] = closest.uv[1];
    out->marks[i] = s.distance - lower <= args->tolerance ? 0 : POINT_UNSETTLED;
    point_side side = args->has_solid ? side_of_point(&s, model->root).side : SIDE_NONE;
    /* 0 - x is never -0, which a minimum over the points could order either way against 0. */
    out->signed_distance[i] = side == SIDE_INSIDE    ? 0 - s.distance
                              : side == SIDE_OUTSIDE ? s.distance
                                                     : double_of(PLAIN_NAN);
    out->marks[i] |= side == SIDE_INSIDE      ? POINT_INSIDE
                     : side == SIDE_UNDECIDED ? POINT_UNDECIDED
                                              : 0;
}
