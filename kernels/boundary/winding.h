/* Exact predicates on the point p just in front of a probe, and the winding number about it. */
#pragma once

#include "kernels/boundary/faces_data.h"
#include "kernels/boundary/predicates.h"

typedef struct {
    const predicate_cache *cache;
    const probe *point;
    vec3 at;
} viewpoint;

KERNEL_COLD int side_of_viewpoint(const viewpoint *eye, const facet *flat) {
    const vec3 *points = eye->cache->points;
    const facet *own = &eye->point->on;
    vec3 normal = facet_normal(points, flat);
    if (has_corner(own, corner_name(flat, 0)) && has_corner(own, corner_name(flat, 2)) &&
        has_corner(own, corner_name(flat, 1))) {
        return vec3_dot(normal, facet_normal(points, own)) > 0 ? 1 : -1;
    }
    vec3 offset = vec3_sub(eye->at, corner_point(points, flat, 0));
    double error_bound = dot_error(normal, offset) + 6 * LOCATION_ERROR * vec3_max_norm(normal);
    int sign = sign_beyond(vec3_dot(normal, offset), error_bound);
    return sign != 0 ? sign
                     : exact_side(eye->cache, plane_from(flat, 0), implicit_probe(eye->point));
}

/* Seen from the far end of the x axis: 1 if p is to the left of side k, and else -1. */
KERNEL_FN int turn_to_viewpoint(const viewpoint *eye, const facet *flat, uint32_t k) {
    view axes = {1, 2};
    point_name from = corner_name(flat, k);
    point_name to = corner_name(flat, k + 1);
    int sign = filter_turn(seen_in_view(named_point(eye->cache->points, from), axes),
                           seen_in_view(named_point(eye->cache->points, to), axes),
                           seen_in_view(eye->at, axes));
    if (sign == 0) {
        sign = exact_turn(eye->cache, axes, implicit_input_point(from), implicit_input_point(to),
                          implicit_probe(eye->point));
    }
    if (sign == 0) {
        shared_add(&eye->cache->report->degenerate, 1);
    }
    return sign < 0 ? -1 : 1;
}

/* 1 if the ray from p along x leaves through the triangle, -1 if it enters, and else 0. */
KERNEL_FN int crossing_of_ray(const viewpoint *eye, const facet *flat) {
    int facing = turn_to_viewpoint(eye, flat, 0);
    bool is_hit = facing == turn_to_viewpoint(eye, flat, 1) &&
                  facing == turn_to_viewpoint(eye, flat, 2) &&
                  facing != side_of_viewpoint(eye, flat);
    return is_hit ? facing : 0;
}

/* The box holds the ray along x from a located point, as far as any facet reaches. */
KERNEL_FN box3 box_of_ray(vec3 start) {
    return box3_widen(box3_of(start, vec3_of(4, start.y, start.z)), 2 * LOCATION_ERROR);
}

/* An item is a probe. The facets are triangles, and form a closed surface. */
KERNEL_FN void wind_probes(const winding_args *args, size_t i) {
    const probe *point = &args->probes[i];
    viewpoint eye = {&args->cache, point, probe_point(args->cache.points, point)};
    region ray;
    region_start(&ray, box_of_ray(eye.at));
    int winding = 0;
    walk search;
    walk_start(&search, &args->tree, &ray, 0, args->tree.count);
    for (uint32_t f; walk_next(&search, &f);) {
        winding += crossing_of_ray(&eye, &args->facets[f]);
    }
    args->windings[i] = winding;
}
