/* The vertices of an arrangement, named by its facets, and the predicates on them. That a vertex
 * lies in a plane by construction is seen from its name, and never found by arithmetic. */
#pragma once

#include "kernels/boundary/faces_data.h"
#include "kernels/boundary/predicates.h"

KERNEL_FN arrangement_vertex corner_vertex(uint32_t f, uint32_t k) {
    arrangement_vertex made = {f, {NOWHERE, NOWHERE}, k};
    return made;
}

KERNEL_FN arrangement_vertex piercing_vertex(uint32_t f, uint32_t side, uint32_t pierced) {
    arrangement_vertex made = {f, {pierced, NOWHERE}, side};
    return made;
}

KERNEL_FN arrangement_vertex triple_vertex(uint32_t f, uint32_t g, uint32_t h) {
    arrangement_vertex made = {f, {g, h}, 0};
    return made;
}

KERNEL_FN arrangement_vertex crossing_end_vertex(const crossing *line, int which) {
    uint32_t end = line->end[which];
    if (end >= END_AT_CORNER) {
        return corner_vertex(line->facet[0], end - END_AT_CORNER);
    }
    uint32_t ending = end / END_ON_SIDE;
    return piercing_vertex(line->facet[ending], end % END_ON_SIDE, line->facet[1 - ending]);
}

/* An end of a half-edge where facet f meets facet g. `third` is its `from` or its `to`. */
KERNEL_FN arrangement_vertex half_edge_end_vertex(const arrangement *group, uint32_t f, uint32_t g,
                                                  uint32_t third) {
    if (third >= AT_CORNER) {
        return corner_vertex(f, third - AT_CORNER);
    }
    uint32_t meeting[3] = {f, g, third};
    for (int k = 0; k < 3; k++) {
        uint32_t side = side_towards(group, meeting[k], meeting[(k + 1) % 3]);
        if (side != NOWHERE) {
            return piercing_vertex(meeting[k], side, meeting[(k + 2) % 3]);
        }
    }
    return triple_vertex(f, g, third);
}

KERNEL_COLD implicit_point implicit_vertex(const arrangement *group, arrangement_vertex vertex) {
    implicit_point made;
    memset(&made, 0, sizeof made);
    made.base = plane_from(&group->facets[vertex.host], vertex.k);
    for (; made.kind < IMPLICIT_TRIPLE && vertex.cut[made.kind] != NOWHERE; made.kind++) {
        made.cut[made.kind] = plane_from(&group->facets[vertex.cut[made.kind]], 0);
    }
    return made;
}

KERNEL_FN bool vertex_lies_in(const arrangement *group, arrangement_vertex vertex, uint32_t f) {
    const facet *host = &group->facets[vertex.host];
    if (f == vertex.host || f == vertex.cut[0] || f == vertex.cut[1]) {
        return true;
    }
    if (vertex.cut[1] != NOWHERE || !has_corner(&group->facets[f], corner_name(host, vertex.k))) {
        return false;
    }
    return vertex.cut[0] == NOWHERE ||
           has_corner(&group->facets[f], corner_name(host, corner_after(host, vertex.k)));
}

/* Whether two piercing vertices lie on the same side, which their host facets then share. */
KERNEL_FN bool is_same_side(const arrangement *group, arrangement_vertex a, arrangement_vertex b) {
    const facet *first = &group->facets[a.host];
    const facet *second = &group->facets[b.host];
    point_name from = corner_name(first, a.k);
    point_name to = corner_name(first, corner_after(first, a.k));
    point_name start = corner_name(second, b.k);
    point_name end = corner_name(second, corner_after(second, b.k));
    return (same_name(from, start) && same_name(to, end)) ||
           (same_name(from, end) && same_name(to, start));
}

/* Returns 1 for a vertex in front of facet f, -1 for one behind, and 0 for one in f by
 * construction. */
KERNEL_COLD int side_of_vertex(const arrangement *group, uint32_t f, arrangement_vertex vertex) {
    if (vertex_lies_in(group, vertex, f)) {
        return 0;
    }
    return exact_side(&group->cache, plane_from(&group->facets[f], 0),
                      implicit_vertex(group, vertex));
}

/* The coordinates of a vertex, within LOCATION_ERROR. If a side's ends have heights a and b, each
 * within e, the side pierces the plane at a / (a - b) of its length, within e / |a - b| of that
 * length. The other steps take under 10 roundoffs. */
KERNEL_FN vec3 locate_vertex(const arrangement *group, arrangement_vertex vertex) {
    const corner_points *corners = &group->corners[vertex.host];
    vec3 start = corner_at(corners, vertex.k);
    if (vertex.cut[0] == NOWHERE) {
        return start;
    }
    if (vertex.cut[1] == NOWHERE) {
        vec3 normal = group->planes[vertex.cut[0]].normal;
        vec3 origin = corner_at(&group->corners[vertex.cut[0]], 0);
        vec3 end = corner_at(corners, (vertex.k + 1) % 4);
        vec3 a = vec3_sub(start, origin);
        vec3 b = vec3_sub(end, origin);
        vec3 side = vec3_sub(end, start);
        double rise = vec3_dot(normal, a) - vec3_dot(normal, b);
        double error_bound = dot_error(normal, vec3_max(vec3_abs(a), vec3_abs(b)));
        double allowed = (LOCATION_ERROR - 10 * UNIT_ROUNDOFF) * (fabs(rise) - 2 * error_bound);
        if (error_bound * vec3_max_norm(side) < allowed) {
            return vec3_add(start, vec3_scale(side, vec3_dot(normal, a) / rise));
        }
    }
    return exact_location(&group->cache, implicit_vertex(group, vertex));
}
