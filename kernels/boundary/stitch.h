/* Joining faces along their edges, by name alone, and finding the components that close. */
#pragma once

#include "kernels/boundary/stitch_data.h"

/* An open component is worth a look if no more than one of its edges in this many is open. */
enum { NEARLY_CLOSED = 16 };

KERNEL_FN void rebase_faces(const rebase_args *args, size_t i) {
    args->faces[i].first_edge += args->before.edges;
    args->faces[i].first_triangle += args->before.triangles;
    args->faces[i].first_point += args->before.points;
}

KERNEL_FN void index_faces(const patchwork *all, size_t i) {
    const face *own = &all->in.faces[i];
    if (i == 0 || own[-1].id != own->id) {
        all->of_facet[own->id].first = own->first_edge;
    }
    if (own[1].id != own->id) {
        all->of_facet[own->id].end = own[1].first_edge;
    }
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        all->owner[e] = (uint32_t)i;
        all->twin[e] = NOWHERE;
    }
    all->parents[i] = (uint32_t)i;
    all->labels[i] = NOWHERE;
    all->tallies[i] = 0;
    all->outermost[i] = false;
}

KERNEL_FN uint32_t edge_after(const patchwork *all, uint32_t e) {
    return all->in.faces[all->owner[e]].first_edge + all->in.edges[e].next;
}

/* What names the far end of an edge, as `from` names the near one. */
KERNEL_FN uint32_t edge_to(const patchwork *all, uint32_t e) {
    const face_edge *next = &all->in.edges[edge_after(all, e)];
    return next->from == AT_CORNER ? AT_CORNER : next->across;
}

KERNEL_FN vec3 edge_start(const patchwork *all, const face *own, uint32_t e) {
    uint32_t start = all->in.edges[e].start;
    return start < FIRST_POINT ? corner_point(all->points, &own->shape, start)
                               : all->in.points[own->first_point + start - FIRST_POINT];
}

KERNEL_FN uint64_t search_rank(const patchwork *all, uint32_t id) {
    return count_pair(all->of_facet[id].end - all->of_facet[id].first, id);
}

/* Of two facets, the one with more edges searches the other. */
KERNEL_FN void match_edges(const patchwork *all, size_t i) {
    const face *own = &all->in.faces[i];
    const face_edge *edges = all->in.edges;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        if (search_rank(all, edges[e].across) > search_rank(all, own->id)) {
            continue;
        }
        edge_range other = all->of_facet[edges[e].across];
        for (uint32_t t = other.first; t < other.end; t++) {
            if (edges[t].across == own->id && edges[t].from == edge_to(all, e) &&
                edges[e].from == edge_to(all, t)) {
                all->twin[e] = t;
                all->twin[t] = e;
                shared_join(all->parents, (uint32_t)i, all->owner[t]);
                break;
            }
        }
    }
}

KERNEL_FN void tally_components(const patchwork *all, size_t i) {
    const face *own = &all->in.faces[i];
    uint32_t root = shared_root(all->parents, (uint32_t)i);
    uint32_t unmatched = 0;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        unmatched += all->twin[e] == NOWHERE;
        if (all->in.edges[e].from == AT_CORNER && edge_start(all, own, e).x == all->reach) {
            all->outermost[root] = true;
        }
    }
    shared_add(&all->tallies[root], count_pair(unmatched, own[1].first_edge - own->first_edge));
}

KERNEL_FN void flag_components(const component_args *args, size_t i) {
    uint64_t tally = args->all.tallies[i];
    args->flags[i] = tally > 0 && (tally >> 32) * NEARLY_CLOSED <= (uint32_t)tally;
}

KERNEL_FN void list_components(const component_args *args, size_t i) {
    uint32_t root = args->roots[i];
    component listed = {root, args->all.tallies[root] >> 32 == 0, args->all.outermost[root] != 0};
    args->components[i] = listed;
}

KERNEL_FN void label_components(const label_args *args, size_t i) {
    args->all.labels[args->components[i].root] = args->labels[i];
}

KERNEL_FN uint32_t label_of(const patchwork *all, size_t f) {
    return all->labels[shared_root(all->parents, (uint32_t)f)];
}
