/* The kernels for closest points: one item a point. */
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

/* Cells of a 64th of the model's size, and three passes of a sort. */
enum { TARGET_KEY_LEVELS = 7 };

/* Neighbours in this order take the same branches, and read the same tiles. */
KERNEL_FN void key_targets(const target_key_args *args, size_t i) {
    vec3 place = vec3_scale(vec3_sub(args->targets[i], args->centre), args->zoom);
    args->keys[i] = hilbert_key(place, TARGET_KEY_LEVELS);
    args->indices[i] = (uint32_t)i;
}

/* The bits of a point's `marks`. */
enum { POINT_INSIDE = 1, POINT_UNDECIDED = 2, POINT_UNSETTLED = 4 };

/* By point, as docs/closest.md has them. */
typedef struct {
    double *distance, *signed_distance, *lower_bound;
    vec3 *point;
    int64_t *face, *part;
    double *uv;
    uint8_t *marks;
} foot_columns;

typedef struct {
    model_view model;
    double tolerance, error_bound;
    bool has_solid;
    const vec3 *targets;
    const uint32_t *order;
    foot_columns found;
} closest_args;

/* Of a coordinate that is no model's own: the rounding of all that is computed from it. */
#define COORDINATE_ERROR 0x1p-47

/* No search tries for less than this many times the doubt. */
#define LEAST_TOLERANCE_IN_ERROR_BOUNDS 64

/* A GPU has other bits for a NaN of its own making. */
#define PLAIN_NAN 0x7ff8000000000000U

KERNEL_FN void find_closest_points(const closest_args *args, size_t turn) {
    const model_view *model = &args->model;
    size_t i = args->order[turn];
    vec3 target = args->targets[i];
    double error_bound = args->error_bound + COORDINATE_ERROR * vec3_max_norm(target);
    foot_search s;
    find_foot(model, model->root, target,
              most_of(args->tolerance, LEAST_TOLERANCE_IN_ERROR_BOUNDS * error_bound), &s);
    face_point foot = describe_place(model, &s.foot);
    double lower = most_of(s.lower - error_bound, 0);
    const foot_columns *out = &args->found;
    out->distance[i] = s.distance;
    out->lower_bound[i] = lower;
    out->point[i] = foot.point;
    out->face[i] = foot.face;
    out->part[i] = foot.part;
    out->uv[2 * i] = foot.uv[0];
    out->uv[2 * i + 1] = foot.uv[1];
    out->marks[i] = s.distance - lower <= args->tolerance ? 0 : POINT_UNSETTLED;
    point_side side = args->has_solid ? side_of_point(&s, model->root).side : SIDE_NONE;
    /* Never -0, whose order beside 0 is left open. */
    out->signed_distance[i] = side == SIDE_INSIDE    ? 0 - s.distance
                              : side == SIDE_OUTSIDE ? s.distance
                                                     : double_of(PLAIN_NAN);
    out->marks[i] |= side == SIDE_INSIDE      ? POINT_INSIDE
                     : side == SIDE_UNDECIDED ? POINT_UNDECIDED
                                              : 0;
}
