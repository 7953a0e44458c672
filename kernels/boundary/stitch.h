/* Joining the fragments of all groups along their borders, and writing the shells as one mesh.
 * Where several points become one, the first stands for all, so the mesh does not depend on the
 * groups. */
#pragma once

#include "kernels/boundary/fragment_data.h"

typedef struct {
    fragment_arrays in;
    fragment_counts count;
    uint32_t *heads, *links; /* a chained hash table of borders, with 2^bits heads */
    int bits;
    uint32_t *fragment_parents, *point_parents;
    uint64_t *unmatched;      /* by fragment: its borders that have no twin */
    const uint32_t *shells;   /* by fragment: its shell, or NOWHERE */
    uint8_t *flags;           /* first the points to keep, and later the triangles */
    const uint32_t *selected; /* the indices that have a flag */
    uint32_t *numbers;        /* by point: its vertex */
    mesh out;
    uint32_t *shell_of, *fused_case_of; /* by triangle, and by vertex */
    fused_case_list fused_cases;
} stitch_args;

KERNEL_FN void start_disjoint_sets(const stitch_args *args, size_t i) {
    if (i < args->count.fragments) {
        args->fragment_parents[i] = (uint32_t)i;
        args->unmatched[i] = 0;
    }
    if (i < args->count.points) {
        args->point_parents[i] = (uint32_t)i;
    }
}

KERNEL_FN uint32_t *chain_of_border(const stitch_args *args, uint32_t f, uint32_t across,
                                    uint32_t from) {
    return &args->heads[hash_step(hash_step(0, count_pair(f, across)), from) >> (64 - args->bits)];
}

KERNEL_FN void chain_borders(const stitch_args *args, size_t i) {
    half_edge own = args->in.borders[i];
    args->links[i] =
        atomic_exchange_u32(chain_of_border(args, own.facet, own.across, own.from), (uint32_t)i);
}

KERNEL_FN bool are_twins(half_edge a, half_edge b) {
    return a.facet == b.across && a.across == b.facet && a.from == b.to && a.to == b.from;
}

KERNEL_FN void match_borders(const stitch_args *args, size_t i) {
    half_edge own = args->in.borders[i];
    uint32_t twin = *chain_of_border(args, own.across, own.facet, own.to);
    while (twin != NOWHERE && !are_twins(own, args->in.borders[twin])) {
        twin = args->links[twin];
    }
    uint32_t start = args->in.border_ends[2 * i];
    if (twin == NOWHERE) {
        atomic_add_u64(&args->unmatched[args->in.fragment_of[start]], 1);
        return;
    }
    uint32_t same = args->in.border_ends[2 * (size_t)twin + 1];
    atomic_union(args->point_parents, start, same);
    atomic_union(args->fragment_parents, args->in.fragment_of[start], args->in.fragment_of[same]);
}

KERNEL_FN uint32_t shell_at(const stitch_args *args, size_t point) {
    return args->shells[args->in.fragment_of[point]];
}

KERNEL_FN void flag_points(const stitch_args *args, size_t i) {
    args->flags[i] = args->point_parents[i] == i && shell_at(args, i) != NOWHERE;
}

KERNEL_FN void write_points(const stitch_args *args, size_t i) {
    uint32_t point = args->selected[i];
    args->numbers[point] = (uint32_t)i;
    args->fused_case_of[i] = (uint32_t)args->in.fragments[args->in.fragment_of[point]].case_index;
    const fused_case *own = &args->fused_cases.at[args->fused_case_of[i]];
    args->out.points[i] = vec3_add(own->origin, vec3_scale(args->in.points[point], own->unit));
}

KERNEL_FN void flag_triangles(const stitch_args *args, size_t i) {
    args->flags[i] = shell_at(args, args->in.triangles[i].corner[0]) != NOWHERE;
}

KERNEL_FN void write_triangles(const stitch_args *args, size_t i) {
    const uint32_t *corner = args->in.triangles[args->selected[i]].corner;
    for (int k = 0; k < 3; k++) {
        args->out.triangles[i].corner[k] =
            args->numbers[atomic_find_root(args->point_parents, corner[k])];
    }
    args->shell_of[i] = shell_at(args, corner[0]);
}
