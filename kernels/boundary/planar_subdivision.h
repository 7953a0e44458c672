/* The planar subdivision that one facet's closed loops form, and the 2D predicates on its vertices.
 */
#pragma once

#include "kernels/boundary/vertices.h"

typedef struct {
    const arrangement *group;
    uint32_t facet, loop_count;
    axis_projection axes;
    loop_vertex *vertices;
    facet_loop *loops;
    ring_node *nodes;
    triangle *triangles;
} planar_subdivision;

KERNEL_FN planar_subdivision subdivision_of(const face_args *args, size_t own) {
    uint32_t f = args->group.first_own + (uint32_t)own;
    uint64_t first = args->first_vertex[own];
    planar_subdivision planar = {&args->group,
                                 f,
                                 args->loop_counts[own],
                                 projection_along(args->group.planes[f].normal),
                                 args->vertices + first,
                                 args->loops + first / 3,
                                 args->nodes + 2 * first,
                                 args->triangles + 2 * first};
    return planar;
}

KERNEL_FN uint32_t vertex_after(const facet_loop *own, uint32_t v) {
    return v + 1 < own->first + own->count ? v + 1 : own->first;
}

KERNEL_FN uint32_t vertex_before(const facet_loop *own, uint32_t v) {
    return (v > own->first ? v : own->first + own->count) - 1;
}

/* A loop can turn right only where the side of another facet pierces this facet. */
KERNEL_FN bool may_be_reflex(const planar_subdivision *planar, arrangement_vertex vertex) {
    return vertex.cut[0] == planar->facet;
}

/* Whether two loop vertices are one point. Loops may pass several times through a corner, and
 * through the point where a side that more than two facets share pierces this facet. In a full
 * arrangement they may share any vertex, which then has the same two facets in its name. */
KERNEL_FN bool same_vertex(const planar_subdivision *planar, uint32_t a, uint32_t b) {
    const loop_vertex *first = &planar->vertices[a];
    const loop_vertex *second = &planar->vertices[b];
    if (a == b || first->from >= AT_CORNER) {
        return a == b || first->from == second->from;
    }
    if (planar->group->is_full) {
        return (first->from == second->from && first->across == second->across) ||
               (first->from == second->across && first->across == second->from);
    }
    return may_be_reflex(planar, first->where) && may_be_reflex(planar, second->where) &&
           fabs(first->xy.x - second->xy.x) <= 2 * LOCATION_ERROR &&
           is_same_side(planar->group, first->where, second->where);
}

KERNEL_FN bool all_lie_in(const planar_subdivision *planar, const uint32_t *three, uint32_t f) {
    return vertex_lies_in(planar->group, planar->vertices[three[0]].where, f) &&
           vertex_lies_in(planar->group, planar->vertices[three[1]].where, f) &&
           vertex_lies_in(planar->group, planar->vertices[three[2]].where, f);
}

/* Vertices that coincide or lie in a second facet together are collinear by construction. */
KERNEL_COLD int exact_orientation(const planar_subdivision *planar, uint32_t a, uint32_t b,
                                  uint32_t c) {
    const loop_vertex *vertices = planar->vertices;
    uint32_t three[3] = {a, b, c};
    for (int k = 0; k < 3; k++) {
        const loop_vertex *own = &vertices[three[k]];
        if (same_vertex(planar, three[k], three[(k + 1) % 3]) ||
            (own->from < AT_CORNER &&
             (all_lie_in(planar, three, own->from) || all_lie_in(planar, three, own->across)))) {
            return 0;
        }
    }
    return exact_turn(&planar->group->cache, planar->axes,
                      implicit_vertex(planar->group, vertices[a].where),
                      implicit_vertex(planar->group, vertices[b].where),
                      implicit_vertex(planar->group, vertices[c].where));
}

/* Returns 1 if a, b, c turn left, -1 if they turn right, and 0 if they are collinear. */
KERNEL_FN int orientation_of(const planar_subdivision *planar, uint32_t a, uint32_t b, uint32_t c) {
    int sign = filter_turn(planar->vertices[a].xy, planar->vertices[b].xy, planar->vertices[c].xy);
    return sign != 0 ? sign : exact_orientation(planar, a, b, c);
}

KERNEL_COLD int exact_x_order(const planar_subdivision *planar, uint32_t a, uint32_t b) {
    if (same_vertex(planar, a, b)) {
        return 0;
    }
    return exact_order(&planar->group->cache, planar->axes.x,
                       implicit_vertex(planar->group, planar->vertices[a].where),
                       implicit_vertex(planar->group, planar->vertices[b].where));
}

/* Each x errs by up to LOCATION_ERROR, and a third such error covers the subtraction's rounding. */
KERNEL_FN bool is_right_of(const planar_subdivision *planar, uint32_t a, uint32_t b) {
    int sign = sign_beyond(planar->vertices[a].xy.x - planar->vertices[b].xy.x, 3 * LOCATION_ERROR);
    return (sign != 0 ? sign : exact_x_order(planar, a, b)) > 0;
}

KERNEL_FN rectangle empty_rectangle(void) {
    rectangle none = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    return none;
}

/* Extends a rectangle so that it holds vertex v with room for the errors of two located points. */
KERNEL_FN rectangle rectangle_with(rectangle bounds, const planar_subdivision *planar, uint32_t v) {
    vec2 xy = planar->vertices[v].xy;
    vec2 lower = {xy.x - 3 * LOCATION_ERROR, xy.y - 3 * LOCATION_ERROR};
    vec2 upper = {xy.x + 3 * LOCATION_ERROR, xy.y + 3 * LOCATION_ERROR};
    bounds.lower.x = lower.x < bounds.lower.x ? lower.x : bounds.lower.x;
    bounds.lower.y = lower.y < bounds.lower.y ? lower.y : bounds.lower.y;
    bounds.upper.x = upper.x > bounds.upper.x ? upper.x : bounds.upper.x;
    bounds.upper.y = upper.y > bounds.upper.y ? upper.y : bounds.upper.y;
    return bounds;
}

/* The Cohen-Sutherland outcode: a bit for each side of the rectangle that v is surely beyond. */
KERNEL_FN int outcode(const rectangle *bounds, const planar_subdivision *planar, uint32_t v) {
    vec2 xy = planar->vertices[v].xy;
    return (xy.x < bounds->lower.x) | (xy.x > bounds->upper.x) << 1 |
           (xy.y < bounds->lower.y) << 2 | (xy.y > bounds->upper.y) << 3;
}
