/* The kernel for closest points: one item a point. */
#pragma once

#include "kernels/distance/side.h"

typedef struct {
    vec3 point;
    double uv[2];
    double distance, lower_bound;
    uint32_t face, part;
    point_side side;
    bool is_settled; /* the bound is within the tolerance of the distance */
} closest_point;

typedef struct {
    model_view model;
    double tolerance, doubt;
    bool has_solid;
    const vec3 *targets;
    closest_point *found;
} closest_args;

/* Of a coordinate that is no model's own: the rounding of all that is computed from it. */
#define COORDINATE_DOUBT 0x1p-47

/* No search tries for less than this many times the doubt. */
#define LEAST_TOLERANCE_IN_DOUBTS 64

KERNEL_FN void find_feet(const closest_args *args, size_t i) {
    const model_view *model = &args->model;
    vec3 target = args->targets[i];
    double doubt = args->doubt + COORDINATE_DOUBT * vec3_max_norm(target);
    foot_search s;
    find_foot(model, model->root, target,
              most_of(args->tolerance, LEAST_TOLERANCE_IN_DOUBTS * doubt), &s);
    face_point foot = describe_place(model, &s.foot);
    closest_point *out = &args->found[i];
    out->point = foot.point;
    out->uv[0] = foot.uv[0];
    out->uv[1] = foot.uv[1];
    out->face = foot.face;
    out->part = foot.part;
    out->distance = s.distance;
    out->lower_bound = most_of(s.lower - doubt, 0);
    out->is_settled = s.distance - out->lower_bound <= args->tolerance;
    out->side = args->has_solid ? side_of_point(&s, model->root).side : SIDE_NONE;
}
