/* Exact predicates on the point p that lies infinitesimally in front of a probe, and the winding
 * number of a surface about p. */
#pragma once

#include "kernels/boundary/faces_data.h"
#include "kernels/boundary/predicates.h"

typedef struct {
    const predicate_cache *cache;
    const facet_probe *point;
    vec3 at;
} located_probe;

/* Returns 1 if p is in front of the facet, and -1 if it is behind. The probe's location errs by
 * LOCATION_ERROR in three coordinates, and the filter allows for twice that. */
KERNEL_COLD int side_of_probe(const located_probe *located, const facet *flat) {
    const vec3 *points = located->cache->points;
    const facet *own = &located->point->on;
    vec3 normal = facet_normal(points, flat);
    if (has_corner(own, corner_name(flat, 0)) && has_corner(own, corner_name(flat, 2)) &&
        has_corner(own, corner_name(flat, 1))) {
        return vec3_dot(normal, facet_normal(points, own)) > 0 ? 1 : -1;
    }
    vec3 offset = vec3_sub(located->at, corner_point(points, flat, 0));
    double error_bound = dot_error(normal, offset) + 6 * LOCATION_ERROR * vec3_max_norm(normal);
    int sign = sign_beyond(vec3_dot(normal, offset), error_bound);
    return sign != 0
               ? sign
               : exact_side(located->cache, plane_from(flat, 0), implicit_probe(located->point));
}

/* Returns 1 if p is to the left of side k as seen from the far end of the x axis, and else -1. */
KERNEL_FN int turn_to_probe(const located_probe *located, const facet *flat, uint32_t k) {
    axis_projection axes = {1, 2};
    point_name from = corner_name(flat, k);
    point_name to = corner_name(flat, k + 1);
    int sign = filter_turn(project_to_axes(named_point(located->cache->points, from), axes),
                           project_to_axes(named_point(located->cache->points, to), axes),
                           project_to_axes(located->at, axes));
    if (sign == 0) {
        sign = exact_turn(located->cache, axes, implicit_input_point(from),
                          implicit_input_point(to), implicit_probe(located->point));
    }
    if (sign == 0) {
        atomic_add_u64(&located->cache->report->degenerate, 1);
    }
    return sign < 0 ? -1 : 1;
}

/* Returns 1 if the ray from p along x leaves through the triangle, -1 if it enters, and else 0. */
KERNEL_FN int crossing_of_ray(const located_probe *located, const facet *flat) {
    int facing = turn_to_probe(located, flat, 0);
    bool is_hit = facing == turn_to_probe(located, flat, 1) &&
                  facing == turn_to_probe(located, flat, 2) &&
                  facing != side_of_probe(located, flat);
    return is_hit ? facing : 0;
}

/* A box around the ray along x from a located point, as far as any facet reaches. */
KERNEL_FN box3 box_of_ray(vec3 start) {
    return box3_widen(box3_of(start, vec3_of(4, start.y, start.z)), 2 * LOCATION_ERROR);
}

/* An item is a probe. The facets are triangles, and form a closed surface. */
KERNEL_FN void find_winding_numbers(const winding_args *args, size_t i) {
    const facet_probe *point = &args->probes[i];
    located_probe located = {&args->cache, point, probe_point(args->cache.points, point)};
    convex_region ray;
    convex_region_of_box(&ray, box_of_ray(located.at));
    int winding = 0;
    bvh8_traversal search;
    bvh8_traverse(&search, &args->tree, &ray, 0, args->tree.count);
    for (uint32_t f; bvh8_next(&search, &f);) {
        winding += crossing_of_ray(&located, &args->facets[f]);
    }
    args->windings[i] = winding;
}
