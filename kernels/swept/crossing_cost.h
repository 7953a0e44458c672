/* Counting roughly how many facets of an envelope cross each facet of a sample. The tests are in
 * double, since they only choose between two algorithms. */
#pragma once

#include "kernels/swept/moving_part.h"

typedef struct {
    vec3 corner[3], normal;
} placed_facet;

KERNEL_FN placed_facet place_facet(const crossing_cost_args *args, size_t f) {
    placed_facet made;
    for (int k = 0; k < 3; k++) {
        made.corner[k] = args->points[args->facets[f].point[k]];
    }
    made.normal = vec3_cross(vec3_sub(made.corner[1], made.corner[0]),
                             vec3_sub(made.corner[2], made.corner[0]));
    return made;
}

typedef struct {
    double lower, upper;
} extent_along;

/* The interval in which a triangle meets another's plane, measured along a direction in both
 * planes. It is empty if the triangle misses the plane. */
KERNEL_FN extent_along extent_in_plane(const placed_facet *own, const placed_facet *flat,
                                       vec3 along) {
    double heights[3];
    double places[3];
    for (int k = 0; k < 3; k++) {
        heights[k] = vec3_dot(flat->normal, vec3_sub(own->corner[k], flat->corner[0]));
        places[k] = vec3_dot(along, own->corner[k]);
    }
    extent_along found = {INFINITY, -INFINITY};
    for (int k = 0, next = 1; k < 3; k++, next = (next + 1) % 3) {
        if ((heights[k] > 0) != (heights[next] > 0)) {
            double place =
                places[k] + (places[next] - places[k]) * heights[k] / (heights[k] - heights[next]);
            found.lower = MIN(found.lower, place);
            found.upper = MAX(found.upper, place);
        }
    }
    return found;
}

KERNEL_FN bool seem_to_cross(const placed_facet *a, const placed_facet *b) {
    vec3 along = vec3_cross(a->normal, b->normal);
    extent_along first = extent_in_plane(a, b, along);
    extent_along second = extent_in_plane(b, a, along);
    return first.lower < first.upper && first.lower <= second.upper && second.lower <= first.upper;
}

KERNEL_FN size_t sample_of(const crossing_cost_args *args, size_t s) {
    return s * args->count / args->sample_count;
}

KERNEL_FN void bound_samples(const crossing_cost_args *args, size_t i) {
    args->boxes[i] = facet_box(args->points, &args->facets[sample_of(args, i)]);
    args->crossings[i] = 0;
}

KERNEL_FN void cross_samples(const crossing_cost_args *args, size_t i) {
    convex_region around;
    convex_region_of_box(&around, facet_box(args->points, &args->facets[i]));
    bvh8_traversal search;
    bvh8_traverse(&search, &args->tree, &around, 0, args->tree.count);
    for (uint32_t s; bvh8_next(&search, &s);) {
        placed_facet own = place_facet(args, i);
        placed_facet sample = place_facet(args, sample_of(args, s));
        if (seem_to_cross(&own, &sample)) {
            atomic_add_u64(&args->crossings[s], 1);
        }
    }
}
