/* Linking a facet's half-edges, and finding the loops that close. A half-edge whose successor was
 * blocked is in no loop, so one blocked subedge removes its whole face. */
#pragma once

#include "kernels/boundary/vertices.h"

typedef struct {
    const arrangement *group;
    const half_edge *edges;
    uint32_t count;
    uint32_t *next, *table;
} half_edge_linker;

/* The slot of a half-edge in the facet's hash table. `across` and `from` identify any half-edge
 * that does not start at a corner. */
KERNEL_FN uint32_t *entry_for(const half_edge_linker *facet_edges, uint32_t across, uint32_t from) {
    uint32_t size = 2 * facet_edges->count;
    uint32_t at = (uint32_t)((hash_step(hash_step(0, across), from) >> 32) * size >> 32);
    for (;; at = at + 1 < size ? at + 1 : 0) {
        uint32_t e = facet_edges->table[at];
        if (e == NOWHERE ||
            (facet_edges->edges[e].across == across && facet_edges->edges[e].from == from)) {
            return &facet_edges->table[at];
        }
    }
}

/* Whether a comes before b, counter-clockwise about the corner that both touch. */
KERNEL_FN bool ray_precedes(const arrangement *group, uint32_t corner, const half_edge *a,
                            const half_edge *b) {
    if (side_towards(group, a->facet, a->across) != NOWHERE) {
        return a->from == corner;
    }
    if (side_towards(group, b->facet, b->across) != NOWHERE) {
        return b->from != corner;
    }
    arrangement_vertex far =
        half_edge_end_vertex(group, b->facet, b->across, b->from == corner ? b->to : b->from);
    return (side_of_vertex(group, a->across, far) > 0) == (a->from == corner);
}

/* The successor of a half-edge that ends at a corner, where any number of segments may meet. A face
 * fills the wedge from the arriving half-edge clockwise to the next half-edge, which must leave the
 * corner. */
KERNEL_FN uint32_t next_at_corner(const half_edge_linker *facet_edges, uint32_t arriving) {
    const half_edge *edges = facet_edges->edges;
    uint32_t corner = edges[arriving].to;
    uint32_t nearest = NOWHERE;
    for (uint32_t e = 0; e < facet_edges->count; e++) {
        if ((edges[e].from == corner || edges[e].to == corner) && e != arriving &&
            ray_precedes(facet_edges->group, corner, &edges[e], &edges[arriving]) &&
            (nearest == NOWHERE ||
             ray_precedes(facet_edges->group, corner, &edges[nearest], &edges[e]))) {
            nearest = e;
        }
    }
    return nearest != NOWHERE && edges[nearest].from == corner ? nearest : NOWHERE;
}

KERNEL_FN half_edge_linker linker_of(const face_args *args, size_t own) {
    const arrangement *group = &args->group;
    uint64_t first = group->first_half_edge[own];
    half_edge_linker made = {group, group->half_edges + first,
                             (uint32_t)(group->first_half_edge[own + 1] - first),
                             args->next + first, args->table + 2 * first};
    return made;
}

KERNEL_FN void index_half_edges(const half_edge_linker *facet_edges) {
    const half_edge *edges = facet_edges->edges;
    for (uint32_t k = 0; k < 2 * facet_edges->count; k++) {
        facet_edges->table[k] = NOWHERE;
    }
    for (uint32_t e = 0; e < facet_edges->count; e++) {
        *entry_for(facet_edges, edges[e].across, edges[e].from) = e;
    }
}

KERNEL_FN void link_half_edges(const half_edge_linker *facet_edges) {
    const half_edge *edges = facet_edges->edges;
    index_half_edges(facet_edges);
    for (uint32_t e = 0; e < facet_edges->count; e++) {
        facet_edges->next[e] = edges[e].to >= AT_CORNER
                                   ? next_at_corner(facet_edges, e)
                                   : *entry_for(facet_edges, edges[e].to, edges[e].across);
    }
}

/* A total order on a facet's half-edges. They are stored in an order that depends on the threads,
 * so results must depend on this order alone. */
KERNEL_FN bool edge_precedes(const half_edge *a, const half_edge *b) {
    uint64_t first = count_pair(a->across, a->from);
    uint64_t second = count_pair(b->across, b->from);
    return first != second ? first < second : a->to < b->to;
}

/* An item is an own facet. It puts the least half-edge of each closed loop at the start of its
 * table, in order. The half-edges of a full arrangement are linked already (see full_loops.h). */
KERNEL_FN void close_loops(const face_args *args, size_t i) {
    half_edge_linker own = linker_of(args, i);
    if (!args->group.is_full) {
        link_half_edges(&own);
    }
    uint32_t *leaders = own.table;
    uint32_t *visited = own.table + own.count;
    for (uint32_t e = 0; e < own.count; e++) {
        visited[e] = false;
    }
    uint32_t loops = 0;
    uint64_t vertices = 0;
    for (uint32_t start = 0; start < own.count; start++) {
        uint32_t least = start;
        uint32_t length = 0;
        uint32_t e = start;
        for (; e != NOWHERE && !visited[e]; e = own.next[e], length++) {
            visited[e] = true;
            least = edge_precedes(&own.edges[e], &own.edges[least]) ? e : least;
        }
        if (e == start && length >= 3) {
            uint32_t k = loops++;
            for (; k > 0 && edge_precedes(&own.edges[least], &own.edges[leaders[k - 1]]); k--) {
                leaders[k] = leaders[k - 1];
            }
            leaders[k] = least;
            vertices += length;
        }
    }
    args->loop_counts[i] = loops;
    args->vertex_counts[i] = vertices;
}
