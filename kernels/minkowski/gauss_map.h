/* The Gauss map of a solid: the directions in which each feature is locally extreme. They are a
 * point of the unit sphere for a triangle, and an arc for a convex edge. */
#pragma once

#include "kernels/boundary/predicates.h"
#include "kernels/bvh8_build.h"
#include "kernels/minkowski/summand.h"

/* Boxes on the sphere are widened by 128 unit roundoffs, which is far more than the few in a unit
 * normal or in its product with a unit vector. */
#define SPHERE_SLACK 0x1p-46

/* An arc whose chord comes nearer than this to the centre gets the whole sphere as its box. That
 * keeps the rounding allowance in arc_box below 2^-26. No result depends on the value. */
#define LEAST_CHORD_DISTANCE 0x1p-10

KERNEL_FN vec3 direction_of(vec3 a) {
    double length = vec3_length(a);
    return vec3_scale(a, length > 0 ? 1 / length : 0);
}

KERNEL_FN box3 whole_sphere(void) {
    return box3_widen(box3_of(vec3_of(-1, -1, -1), vec3_of(1, 1, 1)), SPHERE_SLACK);
}

/* An item is a triangle. If it is a sliver (summand.h), it marks its vertices. */
KERNEL_FN void find_slivers(const gauss_map *map, size_t i) {
    const summand *own = &map->solids.at[RANGE_OWNER(map->solids, first_triangle, i)];
    const vec3 *points = map->cache.points + own->first_point;
    const uint32_t *corner = own->triangles[i - own->first_triangle].corner;
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, points[corner[k]]);
    }
    vec3 normal = normal_through(points[corner[0]], points[corner[1]], points[corner[2]]);
    if (vec3_max_norm(normal) <= own->sliver_width * box3_extent(bounds)) {
        for (int k = 0; k < 3; k++) {
            map->is_on_sliver[own->first_vertex + corner[k]] = true;
        }
    }
}

KERNEL_FN void flag_normals(const gauss_map *map, size_t i) {
    const summand *own = &map->solids.at[RANGE_OWNER(map->solids, first_triangle, i)];
    const uint32_t *corner = own->triangles[i - own->first_triangle].corner;
    const uint8_t *is_on_sliver = map->is_on_sliver + own->first_vertex;
    bool both = is_on_sliver[corner[0]] & is_on_sliver[corner[1]] & is_on_sliver[corner[2]];
    bool is_copy = i - own->first_triangle >= own->triangle_count;
    map->normal_flags[2 * i] = !is_copy && (both || !own->is_mirrored);
    map->normal_flags[2 * i + 1] = !is_copy && (both || own->is_mirrored);
}

/* A box around the arc between two unit vectors. Each point of the arc is a point of the chord,
 * scaled by at most the factor that takes the chord's midpoint to the sphere. */
KERNEL_FN box3 arc_box(vec3 a, vec3 b) {
    double distance = vec3_length(vec3_add(a, b)) / 2;
    box3 sphere = whole_sphere();
    if (distance < LEAST_CHORD_DISTANCE) {
        return sphere;
    }
    box3 chord = box3_with(box3_of(a, a), b);
    box3 moved =
        box3_of(vec3_scale(chord.lower, 1 / distance), vec3_scale(chord.upper, 1 / distance));
    box3 bounds = box3_widen(box3_join(chord, moved), SPHERE_SLACK / (distance * distance));
    return box3_of(vec3_max(bounds.lower, sphere.lower), vec3_min(bounds.upper, sphere.upper));
}

/* Returns 1 if an edge's second wing is in front of the triangle of its first, and else -1. The
 * exact predicate takes sums of two points, so a point of the other solid is added to all four. */
KERNEL_COLD int exact_wing_side(const predicate_cache *cache, const summand *own,
                                const winged_edge *edge) {
    uint32_t first = own->first_point;
    facet flat = triangle_facet(first + edge->from, first + edge->to, first + edge->wing[0],
                                own->other_point);
    return exact_side_of_point(cache, plane_from(&flat, 0),
                               name_of_sum(first + edge->wing[1], own->other_point));
}

KERNEL_FN void find_arcs(const gauss_map *map, size_t i) {
    const summand *own = &map->solids.at[RANGE_OWNER(map->solids, first_edge, i)];
    const vec3 *points = map->cache.points + own->first_point;
    const uint8_t *is_on_sliver = map->is_on_sliver + own->first_vertex;
    const winged_edge *edge = &own->edges[i - own->first_edge];
    vec3 left = normal_through(points[edge->from], points[edge->to], points[edge->wing[0]]);
    int wing_side = filter_side(left, vec3_sub(points[edge->wing[1]], points[edge->from]));
    wing_side = wing_side != 0 ? wing_side : exact_wing_side(&map->cache, own, edge);
    bool is_convex = (wing_side < 0) != own->is_mirrored;
    bool has_arc =
        is_convex | edge->is_non_manifold | (is_on_sliver[edge->from] & is_on_sliver[edge->to]);
    map->arc_flags[i] = (uint8_t)(has_arc * (WING_BEHIND + (wing_side > 0)));
}

/* A box around an edge's arc. `points` are those of the edge's solid. */
KERNEL_FN box3 box_of_edge_arc(const vec3 *points, const winged_edge *edge, uint8_t flag) {
    vec3 left = normal_through(points[edge->from], points[edge->to], points[edge->wing[0]]);
    vec3 right = normal_through(points[edge->to], points[edge->from], points[edge->wing[1]]);
    double sign = flag == WING_BEHIND ? 1 : -1;
    return arc_box(vec3_scale(direction_of(left), sign), vec3_scale(direction_of(right), sign));
}

KERNEL_FN void count_vertex_arcs(const gauss_map *map, size_t i) {
    if (map->arc_flags[i]) {
        const summand *own = &map->solids.at[RANGE_OWNER(map->solids, first_edge, i)];
        const winged_edge *edge = &own->edges[i - own->first_edge];
        atomic_add_u64(&map->arc_counts[own->first_vertex + edge->from], 1);
        atomic_add_u64(&map->arc_counts[own->first_vertex + edge->to], 1);
    }
}

/* Flags the vertices that may be extreme in some direction. Such a vertex has at least three convex
 * edges. */
KERNEL_FN void flag_vertices(const gauss_map *map, size_t i) {
    map->vertex_flags[i] = map->is_on_sliver[i] || map->arc_counts[i] >= 3;
}

KERNEL_FN void place_feature(const feature_args *args, size_t i, uint64_t s, box3 bounds,
                             double key_scale) {
    args->boxes[i] = bounds;
    if (args->keys) {
        args->keys[i] = s << 3 * args->levels |
                        hilbert_key(vec3_scale(box3_centre(bounds), key_scale), args->levels);
        args->indices[i] = (uint32_t)i;
    }
}

KERNEL_FN void bound_normals(const feature_args *args, size_t i) {
    uint32_t normal = args->of.features[i];
    uint32_t s = RANGE_OWNER(args->map.solids, first_triangle, normal / 2);
    const summand *own = &args->map.solids.at[s];
    const vec3 *points = args->map.cache.points + own->first_point;
    const uint32_t *corner = own->triangles[normal / 2 - own->first_triangle].corner;
    vec3 unit =
        direction_of(normal_through(points[corner[0]], points[corner[1]], points[corner[2]]));
    vec3 tip = vec3_scale(unit, normal % 2 ? -1 : 1);
    place_feature(args, i, s, box3_widen(box3_of(tip, tip), SPHERE_SLACK), 1);
}

KERNEL_FN void bound_arcs(const feature_args *args, size_t i) {
    uint32_t e = args->of.features[i];
    uint32_t s = RANGE_OWNER(args->map.solids, first_edge, e);
    const summand *own = &args->map.solids.at[s];
    place_feature(args, i, s,
                  box_of_edge_arc(args->map.cache.points + own->first_point,
                                  &own->edges[e - own->first_edge], args->map.arc_flags[e]),
                  1);
}

/* Finds where each fused case's features start. An item is a case, or the end of the last case. */
KERNEL_FN void find_feature_starts(const feature_args *args, size_t i) {
    uint32_t start = args->count;
    if (i < args->map.solids.count && args->count > 0) {
        const summand *own = &args->map.solids.at[i];
        uint32_t first = args->has_arcs ? own->first_edge : 2 * own->first_triangle;
        start = last_start_up_to(args->of.features, sizeof(uint32_t), args->count, first);
        start += args->of.features[start] < first;
    }
    args->of.starts[i] = start;
}
