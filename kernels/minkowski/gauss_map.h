/* The directions in which each feature of a solid is locally extreme: a point of the unit sphere
 * for a triangle, and an arc for a convex edge. */
#pragma once

#include "kernels/boundary/predicates.h"
#include "kernels/minkowski/summand.h"

/* Far more than the few roundoffs in a unit normal, or in its product with a unit vector. */
#define SPHERE_SLACK 0x1p-46

/* An arc whose chord comes nearer than this to the centre gets the whole sphere as its box. */
#define LEAST_CHORD_DISTANCE 0x1p-10

KERNEL_FN vec3 direction_of(vec3 a) {
    double length = vec3_length(a);
    return vec3_scale(a, length > 0 ? 1 / length : 0);
}

KERNEL_FN box3 whole_sphere(void) {
    return box3_widen(box3_of(vec3_of(-1, -1, -1), vec3_of(1, 1, 1)), SPHERE_SLACK);
}

KERNEL_FN void find_slivers(const gauss_map *map, size_t i) {
    const vec3 *points = map->court.points + map->solid.first_point;
    const uint32_t *corner = map->solid.triangles[i].corner;
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, points[corner[k]]);
    }
    vec3 normal = normal_through(points[corner[0]], points[corner[1]], points[corner[2]]);
    vec3 unit = direction_of(normal);
    for (int reversed = 0; reversed < 2; reversed++) {
        vec3 tip = vec3_scale(unit, reversed ? -1 : 1);
        map->normals[2 * i + (size_t)reversed] = box3_widen(box3_of(tip, tip), SPHERE_SLACK);
    }
    for (int k = 0; k < 3 && vec3_max_norm(normal) <= map->sliver_width * box3_extent(bounds);
         k++) {
        map->doubtful[corner[k]] = true;
    }
}

KERNEL_FN void flag_normals(const gauss_map *map, size_t i) {
    const uint32_t *corner = map->solid.triangles[i].corner;
    bool both = map->doubtful[corner[0]] & map->doubtful[corner[1]] & map->doubtful[corner[2]];
    map->normal_flags[2 * i] = both || !map->solid.is_mirrored;
    map->normal_flags[2 * i + 1] = both || map->solid.is_mirrored;
}

/* A point of the arc is one of the chord, moved out by at most the factor that the middle is. */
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

/* 1 if the second wing is in front of the first one's triangle. Any one point may be added to all.
 */
KERNEL_COLD int fold_in_doubt(const gauss_map *map, const winged_edge *edge) {
    uint32_t first = map->solid.first_point;
    uint32_t added = first == 0 ? map->solid.vertex_count : 0;
    facet flat = triangle_facet(first + edge->from, first + edge->to, first + edge->wing[0], added);
    return exact_side_of_point(&map->court, plane_from(&flat, 0),
                               name_of_sum(first + edge->wing[1], added));
}

KERNEL_FN void find_arcs(const gauss_map *map, size_t i) {
    const vec3 *points = map->court.points + map->solid.first_point;
    const winged_edge *edge = &map->solid.edges[i];
    vec3 from = points[edge->from];
    vec3 to = points[edge->to];
    vec3 left = normal_through(from, to, points[edge->wing[0]]);
    int fold = filter_side(left, vec3_sub(points[edge->wing[1]], from));
    fold = fold != 0 ? fold : fold_in_doubt(map, edge);
    bool is_convex = (fold < 0) != map->solid.is_mirrored;
    map->arc_flags[i] =
        is_convex || edge->is_crowded || (map->doubtful[edge->from] && map->doubtful[edge->to]);
    if (map->arc_flags[i]) {
        vec3 right = normal_through(to, from, points[edge->wing[1]]);
        map->arcs[i] =
            arc_box(vec3_scale(direction_of(left), -fold), vec3_scale(direction_of(right), -fold));
    }
}

KERNEL_FN void count_ridges(const gauss_map *map, size_t i) {
    if (map->arc_flags[i]) {
        shared_add(&map->ridges[map->solid.edges[i].from], 1);
        shared_add(&map->ridges[map->solid.edges[i].to], 1);
    }
}

/* A vertex that is extreme in some direction has at least three convex edges. */
KERNEL_FN void flag_vertices(const gauss_map *map, size_t i) {
    map->vertex_flags[i] = map->doubtful[i] || map->ridges[i] >= 3;
}
