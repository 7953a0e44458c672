/* The closed loops of one facet as a drawing in its plane, and the predicates on their vertices. */
#pragma once

#include "kernels/boundary/sites.h"

typedef struct {
    const arrangement *group;
    uint32_t facet, loop_count;
    view axes;
    loop_vertex *vertices;
    loop *loops;
    ring_node *nodes;
    triangle *triangles;
} drawing;

KERNEL_FN drawing drawing_of(const face_args *args, size_t own) {
    uint32_t f = args->group.first_own + (uint32_t)own;
    uint64_t first = args->first_vertex[own];
    drawing sheet = {&args->group,
                     f,
                     args->loop_counts[own],
                     view_along(args->group.planes[f].normal),
                     args->vertices + first,
                     args->loops + first / 3,
                     args->nodes + 2 * first,
                     args->triangles + 2 * first};
    return sheet;
}

KERNEL_FN uint32_t vertex_after(const loop *own, uint32_t v) {
    return v + 1 < own->first + own->count ? v + 1 : own->first;
}

KERNEL_FN uint32_t vertex_before(const loop *own, uint32_t v) {
    return (v > own->first ? v : own->first + own->count) - 1;
}

/* A loop turns right only where the side of another facet pierces this one. */
KERNEL_FN bool may_be_reflex(const drawing *sheet, site vertex) {
    return vertex.cut[0] == sheet->facet;
}

/* Loops may pass several times through a corner, and through the piercing of a side that more than
 * two facets share. In a full arrangement they may share any vertex, which then has the same two
 * facets in its name. */
KERNEL_FN bool same_vertex(const drawing *sheet, uint32_t a, uint32_t b) {
    const loop_vertex *first = &sheet->vertices[a];
    const loop_vertex *second = &sheet->vertices[b];
    if (a == b || first->from >= AT_CORNER) {
        return a == b || first->from == second->from;
    }
    if (sheet->group->is_full) {
        return (first->from == second->from && first->across == second->across) ||
               (first->from == second->across && first->across == second->from);
    }
    return may_be_reflex(sheet, first->where) && may_be_reflex(sheet, second->where) &&
           fabs(first->seen.x - second->seen.x) <= 2 * LOCATION_ERROR &&
           is_same_side(sheet->group, first->where, second->where);
}

KERNEL_FN bool all_lie_in(const drawing *sheet, const uint32_t *three, uint32_t f) {
    return lies_in(sheet->group, sheet->vertices[three[0]].where, f) &&
           lies_in(sheet->group, sheet->vertices[three[1]].where, f) &&
           lies_in(sheet->group, sheet->vertices[three[2]].where, f);
}

KERNEL_COLD int uncertain_turn(const drawing *sheet, uint32_t a, uint32_t b, uint32_t c) {
    const loop_vertex *vertices = sheet->vertices;
    uint32_t three[3] = {a, b, c};
    for (int k = 0; k < 3; k++) {
        const loop_vertex *own = &vertices[three[k]];
        if (same_vertex(sheet, three[k], three[(k + 1) % 3]) ||
            (own->from < AT_CORNER &&
             (all_lie_in(sheet, three, own->from) || all_lie_in(sheet, three, own->across)))) {
            return 0;
        }
    }
    return exact_turn(&sheet->group->cache, sheet->axes,
                      implicit_site(sheet->group, vertices[a].where),
                      implicit_site(sheet->group, vertices[b].where),
                      implicit_site(sheet->group, vertices[c].where));
}

/* 1 to the left, -1 to the right, and 0 on one line. */
KERNEL_FN int turn(const drawing *sheet, uint32_t a, uint32_t b, uint32_t c) {
    int sign =
        filter_turn(sheet->vertices[a].seen, sheet->vertices[b].seen, sheet->vertices[c].seen);
    return sign != 0 ? sign : uncertain_turn(sheet, a, b, c);
}

KERNEL_COLD int uncertain_order(const drawing *sheet, uint32_t a, uint32_t b) {
    if (same_vertex(sheet, a, b)) {
        return 0;
    }
    return exact_order(&sheet->group->cache, sheet->axes.x,
                       implicit_site(sheet->group, sheet->vertices[a].where),
                       implicit_site(sheet->group, sheet->vertices[b].where));
}

KERNEL_FN bool is_right_of(const drawing *sheet, uint32_t a, uint32_t b) {
    int sign =
        sign_beyond(sheet->vertices[a].seen.x - sheet->vertices[b].seen.x, 3 * LOCATION_ERROR);
    return (sign != 0 ? sign : uncertain_order(sheet, a, b)) > 0;
}

/* A rectangle that holds the true places of the vertices that it was stretched over. */
KERNEL_FN rectangle no_rectangle(void) {
    rectangle none = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    return none;
}

KERNEL_FN rectangle stretched(rectangle bounds, const drawing *sheet, uint32_t v) {
    vec2 seen = sheet->vertices[v].seen;
    vec2 lower = {seen.x - 3 * LOCATION_ERROR, seen.y - 3 * LOCATION_ERROR};
    vec2 upper = {seen.x + 3 * LOCATION_ERROR, seen.y + 3 * LOCATION_ERROR};
    bounds.lower.x = lower.x < bounds.lower.x ? lower.x : bounds.lower.x;
    bounds.lower.y = lower.y < bounds.lower.y ? lower.y : bounds.lower.y;
    bounds.upper.x = upper.x > bounds.upper.x ? upper.x : bounds.upper.x;
    bounds.upper.y = upper.y > bounds.upper.y ? upper.y : bounds.upper.y;
    return bounds;
}

/* A bit for each side of the rectangle that the vertex is surely beyond. */
KERNEL_FN int beyond(const rectangle *bounds, const drawing *sheet, uint32_t v) {
    vec2 seen = sheet->vertices[v].seen;
    return (seen.x < bounds->lower.x) | (seen.x > bounds->upper.x) << 1 |
           (seen.y < bounds->lower.y) << 2 | (seen.y > bounds->upper.y) << 3;
}
