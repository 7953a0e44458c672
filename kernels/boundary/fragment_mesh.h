/* Writing the points, triangles and borders of the fragments that are not open. */
#pragma once

#include "kernels/boundary/fragments.h"

/* The next edge of the fan around the start of e, in either direction, or NOWHERE at a border. */
KERNEL_FN uint32_t edge_around(const fragment_args *all, uint32_t e, bool backwards) {
    if (backwards) {
        return all->twin[all->before[e]];
    }
    return all->twin[e] != NOWHERE ? all->in.edges[all->twin[e]].next : NOWHERE;
}

/* Whether e has the least index of the edges that start at its vertex. */
KERNEL_FN bool leads_fan(const fragment_args *all, uint32_t e) {
    uint32_t other = NOWHERE;
    for (int backwards = 0; backwards < 2 && other == NOWHERE; backwards++) {
        other = edge_around(all, e, backwards);
        while (other > e && other != NOWHERE) {
            other = edge_around(all, other, backwards);
        }
    }
    return other >= e;
}

/* Counts a face's points, triangles and borders. The least edge of each fan gets NOWHERE as its
 * point, which tells write_fragment_points to number that fan. */
KERNEL_FN void count_fragment_parts(const fragment_args *all, size_t i) {
    const face *own = &all->in.faces[i];
    all->points_and_triangles[i] = 0;
    all->borders[i] = 0;
    if (all->tallies[atomic_find_root(all->parents, (uint32_t)i)] >> 32 != 0) {
        return;
    }
    uint32_t points = 0;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        bool leads = leads_fan(all, e);
        all->point_of[e] = leads ? NOWHERE : 0;
        points += leads;
        all->borders[i] += all->twin[e] == NOWHERE;
    }
    all->points_and_triangles[i] = count_pair(points, own[1].first_triangle - own->first_triangle);
}

KERNEL_FN void number_fan(const fragment_args *all, uint32_t e, uint32_t point) {
    uint32_t other = NOWHERE;
    for (int backwards = 0; backwards < 2 && other == NOWHERE; backwards++) {
        other = e;
        do {
            atomic_store_u32(&all->point_of[other], point);
            other = edge_around(all, other, backwards);
        } while (other != e && other != NOWHERE);
    }
}

KERNEL_FN void write_fragment_points(const fragment_args *all, size_t i) {
    const face *own = &all->in.faces[i];
    uint32_t point = (uint32_t)(all->points_and_triangles[i] >> 32);
    for (uint32_t e = own->first_edge; point < all->points_and_triangles[i + 1] >> 32; e++) {
        if (atomic_load_u32(&all->point_of[e]) == NOWHERE) {
            all->out.points[point] = edge_start(all, own, e);
            all->out.fragment_of[point] = label_of(all, i);
            number_fan(all, e, point++);
        }
    }
}

KERNEL_FN uint32_t end_in_whole(const arrangement *group, uint32_t third) {
    return third == AT_CORNER ? AT_CORNER : number_in_whole(group, third);
}

KERNEL_FN void write_fragment_triangles(const fragment_args *all, size_t i) {
    const arrangement *group = &all->group;
    const face *own = &all->in.faces[i];
    const triangle *from = &all->in.triangles[own->first_triangle];
    for (uint32_t t = (uint32_t)all->points_and_triangles[i];
         t < (uint32_t)all->points_and_triangles[i + 1]; t++, from++) {
        for (int k = 0; k < 3; k++) {
            all->out.triangles[t].corner[k] = all->point_of[from->corner[k]];
        }
    }
    uint64_t b = all->borders[i];
    for (uint32_t e = own->first_edge; b < all->borders[i + 1]; e++) {
        const face_edge *edge = &all->in.edges[e];
        if (all->twin[e] == NOWHERE) {
            half_edge border = {
                number_in_whole(group, own->facet), number_in_whole(group, edge->across),
                end_in_whole(group, edge->from), end_in_whole(group, edge_to(all, e))};
            all->out.border_ends[2 * b] = all->point_of[e];
            all->out.border_ends[2 * b + 1] = all->point_of[edge->next];
            all->out.borders[b++] = border;
        }
    }
}
