/* Linking the half-edges of a full arrangement (see arrangement.h). There each subedge of a
 * crossing has a half-edge in both directions, and each half-edge has a successor. */
#pragma once

#include "kernels/boundary/loops.h"

/* Whether half-edge a, which leaves a corner, comes before b, counter-clockwise about that corner.
 */
KERNEL_FN bool leaving_ray_precedes(const arrangement *group, const half_edge *a,
                                    const half_edge *b) {
    bool b_leaves = b->from == a->from;
    if (side_towards(group, a->facet, a->across) != NOWHERE) {
        return true;
    }
    if (side_towards(group, b->facet, b->across) != NOWHERE) {
        return !b_leaves;
    }
    uint32_t far_end = (b_leaves ? b->to : b->from) & ~BEHIND_MARK;
    int side =
        side_of_vertex(group, a->across, half_edge_end_vertex(group, b->facet, b->across, far_end));
    return a->to & BEHIND_MARK ? side < 0 : side > 0;
}

/* The successor at a corner is the first half-edge that leaves it, clockwise from the one that
 * arrives. */
KERNEL_FN uint32_t next_leaving(const half_edge_linker *facet_edges, const half_edge *arriving) {
    const half_edge *edges = facet_edges->edges;
    uint32_t nearest = NOWHERE;
    for (uint32_t e = 0; e < facet_edges->count; e++) {
        if (edges[e].from == (arriving->to & ~BEHIND_MARK) && edges[e].across != arriving->across &&
            leaving_ray_precedes(facet_edges->group, &edges[e], arriving) &&
            (nearest == NOWHERE ||
             leaving_ray_precedes(facet_edges->group, &edges[nearest], &edges[e]))) {
            nearest = e;
        }
    }
    return nearest;
}

/* Where three facets meet, the successor lies on the same side of `across` as the face does. Where
 * a side pierces a facet there is only one candidate, which has no BEHIND_MARK. */
KERNEL_FN uint32_t next_at_triple_point(const half_edge_linker *facet_edges,
                                        const half_edge *arriving) {
    uint32_t along = arriving->to & ~BEHIND_MARK;
    uint32_t next = *entry_for(facet_edges, along, arriving->across | (arriving->to & BEHIND_MARK));
    return next != NOWHERE ? next : *entry_for(facet_edges, along, arriving->across);
}

/* An item is an own facet. */
KERNEL_FN void link_all_half_edges(const face_args *args, size_t i) {
    half_edge_linker own = linker_of(args, i);
    index_half_edges(&own);
    for (uint32_t e = 0; e < own.count; e++) {
        const half_edge *edge = &own.edges[e];
        own.next[e] = (edge->to & ~BEHIND_MARK) >= AT_CORNER ? next_leaving(&own, edge)
                                                             : next_at_triple_point(&own, edge);
    }
}

KERNEL_FN void unmark_half_edges(const mark_args *args, size_t i) {
    args->edges[i].from &= ~BEHIND_MARK;
    args->edges[i].to &= ~BEHIND_MARK;
}
