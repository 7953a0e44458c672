/* Joining a group's faces into fragments by union-find. Twin edges are matched by the facets that
 * name them, with no arithmetic. */
#pragma once

#include "kernels/boundary/fragment_data.h"

KERNEL_FN void index_faces(const fragment_args *all, size_t i) {
    const face *own = &all->in.faces[i];
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        all->owner[e] = (uint32_t)i;
        all->twin[e] = NOWHERE;
        all->before[all->in.edges[e].next] = e;
    }
    all->parents[i] = (uint32_t)i;
    all->labels[i] = NOWHERE;
    all->tallies[i] = 0;
    all->outermost[i] = false;
}

/* The third facet at the end of an edge, as `from` is at its start, or AT_CORNER. */
KERNEL_FN uint32_t edge_to(const fragment_args *all, uint32_t e) {
    const face_edge *next = &all->in.edges[all->in.edges[e].next];
    return next->from == AT_CORNER ? AT_CORNER : next->across;
}

KERNEL_FN vec3 edge_start(const fragment_args *all, const face *own, uint32_t e) {
    uint32_t start = all->in.edges[e].start;
    return start < FIRST_FACE_POINT ? corner_at(&all->group.corners[own->facet], start)
                                    : all->in.points[start - FIRST_FACE_POINT];
}

/* The first edge of the faces of own facet f. They end where those of facet f + 1 begin. */
KERNEL_FN uint32_t first_edge_of(const fragment_args *all, uint32_t f) {
    return (uint32_t)all->faces_and_edges[f - all->group.first_own];
}

KERNEL_FN uint64_t search_rank(const fragment_args *all, uint32_t f) {
    return count_pair(first_edge_of(all, f + 1) - first_edge_of(all, f), f);
}

/* An item is a face, which finds the twins of its edges. Of two facets, the one with more edges
 * searches the other, so that each search is short. */
KERNEL_FN void match_edges(const fragment_args *all, size_t i) {
    const face *own = &all->in.faces[i];
    const face_edge *edges = all->in.edges;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        uint32_t g = edges[e].across;
        if (!is_own(&all->group, g) || search_rank(all, g) > search_rank(all, own->facet)) {
            continue;
        }
        for (uint32_t t = first_edge_of(all, g); t < first_edge_of(all, g + 1); t++) {
            if (edges[t].across == own->facet && edges[t].from == edge_to(all, e) &&
                edges[e].from == edge_to(all, t)) {
                all->twin[e] = t;
                all->twin[t] = e;
                atomic_union(all->parents, (uint32_t)i, all->owner[t]);
                break;
            }
        }
    }
}

KERNEL_FN void tally_fragments(const fragment_args *all, size_t i) {
    const face *own = &all->in.faces[i];
    uint32_t root = atomic_find_root(all->parents, (uint32_t)i);
    const fused_case_list *fused_cases = &all->group.fused_cases;
    double reach = fused_cases->at[RANGE_OWNER(*fused_cases, first_facet, own->facet)].reach;
    uint32_t open_edges = 0;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        open_edges += all->twin[e] == NOWHERE && is_own(&all->group, all->in.edges[e].across);
        if (all->in.edges[e].from == AT_CORNER && edge_start(all, own, e).x == reach) {
            all->outermost[root] = true;
        }
    }
    atomic_add_u64(&all->tallies[root],
                   count_pair(open_edges, own[1].first_edge - own->first_edge));
}

KERNEL_FN void flag_fragments(const fragment_args *all, size_t i) {
    uint64_t tally = all->tallies[i];
    all->flags[i] =
        tally > 0 && (all->group.is_full || is_nearly_closed(tally >> 32, (uint32_t)tally));
}

KERNEL_FN void label_fragments(const fragment_args *all, size_t i) {
    all->labels[all->roots[i]] = (uint32_t)i;
    all->widest[i] = 0;
}

KERNEL_FN uint32_t label_of(const fragment_args *all, size_t f) {
    return all->labels[atomic_find_root(all->parents, (uint32_t)f)];
}
