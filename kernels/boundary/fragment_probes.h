/* Summarising each fragment, and placing a probe well inside its widest triangle. */
#pragma once

#include "kernels/boundary/fragments.h"
#include "kernels/boundary/predicates.h"

typedef struct {
    vec3 at[3];
    double width; /* its least height, within a factor of 2 */
} placed_triangle;

KERNEL_FN placed_triangle widest_triangle(const fragment_args *all, const face *own) {
    placed_triangle widest;
    memset(&widest, 0, sizeof widest);
    for (uint32_t t = own->first_triangle; t < own[1].first_triangle; t++) {
        placed_triangle next;
        box3 bounds = box3_empty();
        for (int k = 0; k < 3; k++) {
            next.at[k] = edge_start(all, own, all->in.triangles[t].corner[k]);
            bounds = box3_with(bounds, next.at[k]);
        }
        vec3 normal = normal_through(next.at[0], next.at[1], next.at[2]);
        next.width = vec3_max_norm(normal) / (box3_extent(bounds) + GRID_STEP);
        widest = next.width > widest.width ? next : widest;
    }
    return widest;
}

/* Positive doubles order as their bits do, so an atomic maximum finds each fragment's widest face.
 */
KERNEL_FN void find_widest_faces(const fragment_args *all, size_t i) {
    uint32_t label = label_of(all, i);
    if (label != NOWHERE) {
        double width = widest_triangle(all, &all->in.faces[i]).width;
        uint64_t bits;
        memcpy(&bits, &width, sizeof bits);
        atomic_max_u64(&all->widest[label], count_pair((uint32_t)(bits >> 32), (uint32_t)i));
    }
}

KERNEL_FN double projected_area(vec3 a, vec3 b, axis_projection axes) {
    vec2 p = project_to_axes(a, axes);
    vec2 q = project_to_axes(b, axes);
    return difference_of_products(p.x, q.y, p.y, q.x);
}

KERNEL_FN double weight_on_grid(double weight) {
    return fabs(weight) <= 2 ? rint(weight / GRID_STEP) * GRID_STEP : 0;
}

KERNEL_FN void place_probe(const fragment_args *all, const face *own, fragment *described) {
    placed_triangle widest = widest_triangle(all, own);
    axis_projection axes = projection_along(all->group.planes[own->facet].normal);
    const corner_points *corners = &all->group.corners[own->facet];
    vec3 first = vec3_sub(corner_at(corners, 1), corner_at(corners, 0));
    vec3 second = vec3_sub(corner_at(corners, 2), corner_at(corners, 0));
    vec3 total = vec3_add(widest.at[0], vec3_add(widest.at[1], widest.at[2]));
    vec3 centre = vec3_sub(vec3_scale(total, 1.0 / 3), corner_at(corners, 0));
    double whole = projected_area(first, second, axes);
    facet_probe probe = {all->group.facets[own->facet],
                         weight_on_grid(projected_area(centre, second, axes) / whole),
                         weight_on_grid(projected_area(first, centre, axes) / whole), centre};
    vec3 point = probe_point(all->group.cache.points, &probe);
    probe.ahead = vec3_add(point, vec3_scale(all->group.planes[own->facet].normal, PROBE_STEP));
    vec2 projected = project_to_axes(point, axes);
    described->probe = probe;
    described->width = widest.width;
    described->probe_is_inside = true;
    for (int k = 0; k < 3; k++) {
        described->probe_is_inside &=
            filter_turn(project_to_axes(widest.at[k], axes),
                        project_to_axes(widest.at[(k + 1) % 3], axes), projected) > 0;
    }
}

KERNEL_FN void describe_fragments(const fragment_args *all, size_t i) {
    fragment *described = &all->out.fragments[i];
    uint32_t root = all->roots[i];
    described->open_edges = (uint32_t)(all->tallies[root] >> 32);
    described->edges = (uint32_t)all->tallies[root];
    described->case_index =
        RANGE_OWNER(all->group.fused_cases, first_facet, all->in.faces[root].facet);
    described->is_outermost = all->outermost[root];
    place_probe(all, &all->in.faces[(uint32_t)all->widest[i]], described);
}
