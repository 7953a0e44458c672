/* The fans of triangles around the vertices of a finished mesh: whether they make a manifold, and
 * at which vertices cleaning (core/mesh_clean.h) may have something to do. */
#pragma once

#include "core/mesh.h"
#include "kernels/atomic.h"
#include "kernels/boundary/fused_case.h"

/* A spoke is an edge at a fan's vertex. A vertex with more spokes than this is rare, and is flagged
 * for cleaning untested. The value trades stack space against work on the host. */
enum { MOST_FAN_SPOKES = 12 };

typedef struct {
    mesh checked;
    uint32_t *leaving;      /* by vertex: the head of the list of its sides, later its last side */
    uint32_t *links, *twin; /* by side */
    uint64_t *faults;
    fused_case_list fused_cases;
    const uint32_t *fused_case_of; /* by vertex */
    bool *needs_cleaning;
} fan_args;

KERNEL_FN void chain_sides(const fan_args *args, size_t i) {
    for (uint32_t k = 0; k < 3; k++) {
        uint32_t *head = &args->leaving[args->checked.triangles[i].corner[k]];
        args->links[3 * i + k] = atomic_exchange_u32(head, (uint32_t)(3 * i + k));
    }
}

/* A mesh is closed, oriented and manifold if and only if the triangles at each vertex make one fan
 * that goes all the way round. */
KERNEL_FN void check_fans(const fan_args *args, size_t i) {
    uint32_t first = args->leaving[i];
    uint32_t last = 0;
    uint32_t count = 0;
    for (uint32_t side = first; side != NOWHERE; side = args->links[side]) {
        last = MAX(last, side);
        count++;
    }
    uint32_t steps = 0;
    uint32_t side = first;
    while (side != NOWHERE && steps < count && (steps == 0 || side != first)) {
        uint32_t arriving = side_before(side);
        uint32_t wanted = side_from(&args->checked, arriving);
        side = wanted != i ? first : NOWHERE;
        while (side != NOWHERE && side_to(&args->checked, side) != wanted) {
            side = args->links[side];
        }
        args->twin[arriving] = side;
        steps++;
    }
    args->leaving[i] = last;
    if (count < 3 || steps != count || side != first) {
        atomic_add_u64(args->faults, 1);
    }
}

/* Cleaning can flip a sliver, or collapse a spoke if every triangle then sweeps a tetrahedron no
 * higher than the slack. With R the longest spoke, no side of those triangles is over 2 R and no
 * normal over 4 R^2, which gives the two thresholds below. `longest` is R^2. */
KERNEL_FN bool fan_needs_cleaning(const vec3 *spokes, uint32_t count, double slack) {
    double longest = 0;
    for (uint32_t k = 0; k < count; k++) {
        longest = MAX(longest, vec3_dot(spokes[k], spokes[k]));
    }
    uint32_t ways = (1U << count) - 1;
    bool has_sliver = false;
    for (uint32_t k = 0, before = count - 1; k < count; before = k++) {
        vec3 normal = vec3_cross(spokes[before], spokes[k]);
        has_sliver |= vec3_dot(normal, normal) <= 4 * slack * slack * longest;
        for (uint32_t rest = ways & ~(1U << before | 1U << k); rest != 0; rest &= rest - 1) {
            int way = lowest_bit(rest);
            ways ^= (uint32_t)(fabs(vec3_dot(normal, spokes[way])) > 4 * slack * longest) << way;
        }
    }
    return has_sliver || ways != 0;
}

KERNEL_FN void flag_vertices_to_clean(const fan_args *args, size_t i) {
    const mesh *of = &args->checked;
    vec3 spokes[MOST_FAN_SPOKES];
    uint32_t count = 0;
    uint32_t side = args->leaving[i];
    do {
        uint32_t arriving = side_before(side);
        spokes[count++] = vec3_sub(of->points[side_from(of, arriving)], of->points[i]);
        side = args->twin[arriving];
    } while (side != args->leaving[i] && count < MOST_FAN_SPOKES);
    args->needs_cleaning[i] =
        side != args->leaving[i] ||
        fan_needs_cleaning(spokes, count, args->fused_cases.at[args->fused_case_of[i]].slack);
}
