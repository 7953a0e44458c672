/* The *envelope* of a sweep: facets that cover the boundary of the swept volume.
 *
 * In one time step the vertices of a triangle move one at a time, in an order that all triangles
 * agree on, and each move sweeps a tetrahedron. A tetrahedron *advances* if it lies in front of the
 * triangle. The part at the start, plus all tetrahedra that advance, has a closed oriented boundary
 * with solid behind it. That boundary is the envelope, and its facets lie where a tetrahedron that
 * advances meets one that does not. This holds exactly, whatever the triangles' shapes, and it
 * leaves little more than the silhouette of each step. */
#pragma once

#include "kernels/boundary/predicates.h"
#include "kernels/swept/moving_part.h"

/* In a step by some angle, triangles twist by less than this many times that angle, so an edge with
 * a greater concavity stays concave. Only the first attempt relies on this margin. */
#define TWIST_MARGIN 2.0

/* Fills in a window's table of points (envelope_args). */
KERNEL_FN void place_poses(const envelope_args *args, size_t i) {
    uint32_t after_zero = (uint32_t)i - 1;
    uint32_t vertices = args->part.vertex_count;
    args->points[i] = i == 0 ? vec3_of(0, 0, 0)
                             : swept_point(&args->part, args->first_pose + after_zero / vertices,
                                           after_zero % vertices);
}

/* Returns a bit for each corner that has moved after so many moves. Vertices move in the order of
 * their indices. */
KERNEL_FN uint32_t moved_corners(triangle of, int moves) {
    uint32_t bits = 0;
    for (int k = 0; k < 3; k++) {
        int earlier =
            (of.corner[(k + 1) % 3] < of.corner[k]) + (of.corner[(k + 2) % 3] < of.corner[k]);
        bits |= (uint32_t)(earlier < moves) << k;
    }
    return bits;
}

KERNEL_FN uint32_t point_at(const envelope_args *args, size_t pose_number, uint32_t vertex) {
    return 1 + (uint32_t)pose_number * args->part.vertex_count + vertex;
}

KERNEL_FN envelope_facet triangle_after(const envelope_args *args, size_t step, triangle of,
                                        uint32_t moved) {
    envelope_facet made;
    for (int k = 0; k < 3; k++) {
        made.point[k] = point_at(args, step + (moved >> k & 1), of.corner[k]);
    }
    made.is_hidden = false;
    return made;
}

/* Returns 1 if `to` is in front of the triangle (from, second, third), and else 0. */
KERNEL_TEMPLATE uint32_t moves_ahead(const predicate_cache *cache, uint32_t from, uint32_t second,
                                     uint32_t third, uint32_t to) {
    const vec3 *points = cache->points;
    vec3 normal = normal_through(points[from], points[second], points[third]);
    int sign = filter_side(normal, vec3_sub(points[to], points[from]));
    if (sign == 0) {
        facet flat = triangle_facet(from, second, third, 0);
        sign = exact_side_of_point(cache, plane_from(&flat, 0), name_of_sum(to, 0));
    }
    return sign > 0;
}

/* An item is a triangle in a step, and finds which of its three tetrahedra advance. The vertices a,
 * b and c move in that order. If they run clockwise, the three signs are inverted. */
KERNEL_FN void classify_tetrahedra(const envelope_args *args, size_t i) {
    uint32_t step = (uint32_t)i / args->part.triangle_count;
    const uint32_t *corner = args->part.triangles[(uint32_t)i % args->part.triangle_count].corner;
    uint32_t least = MIN(corner[0], MIN(corner[1], corner[2]));
    uint32_t greatest = MAX(corner[0], MAX(corner[1], corner[2]));
    uint32_t rises =
        (uint32_t)(corner[0] < corner[1]) + (corner[1] < corner[2]) + (corner[2] < corner[0]);
    uint32_t a = point_at(args, step, least);
    uint32_t b = point_at(args, step, corner[0] ^ corner[1] ^ corner[2] ^ least ^ greatest);
    uint32_t c = point_at(args, step, greatest);
    uint32_t later = args->part.vertex_count;
    uint32_t ahead = moves_ahead(&args->cache, a, b, c, a + later) |
                     moves_ahead(&args->cache, b, c, a + later, b + later) << 1 |
                     moves_ahead(&args->cache, c, a + later, b + later, c + later) << 2;
    args->advances[i] = (uint8_t)(rises == 2 ? ahead : ahead ^ 7);
}

KERNEL_FN envelope_facet envelope_facet_reversed(envelope_facet given) {
    envelope_facet made = {{given.point[0], given.point[2], given.point[1]}, given.is_hidden};
    return made;
}

/* Emits a facet wherever a triangle changes between advancing and retreating. The window gets a cap
 * at each end, so that its envelope is closed. */
KERNEL_FN void envelope_of_triangle(const envelope_args *args, uint32_t t, record_batch *found) {
    triangle own = args->part.triangles[t];
    bool is_last = args->first_pose + args->step_count == args->part.step_count;
    bool was_advancing = true;
    for (size_t step = args->first_step; step <= args->step_count; step++) {
        bool is_end = step == args->step_count;
        uint32_t advances = is_end ? 0 : args->advances[step * args->part.triangle_count + t];
        for (int move = 0; move < (is_end ? 1 : 3); move++) {
            if (was_advancing == (advances >> move & 1)) {
                continue;
            }
            envelope_facet made = triangle_after(args, step, own, moved_corners(own, move));
            /* At a pose, a facet that faces inward faces the part itself, and so is hidden. */
            made.is_hidden =
                move == 0 && (!was_advancing || (is_end && !is_last) ||
                              (step == 1 && args->first_step == 1 && !(args->advances[t] >> 2)));
            made = was_advancing ? made : envelope_facet_reversed(made);
            record_batch_add(found, &args->out, &made);
            was_advancing = !was_advancing;
        }
    }
}

/* Emits the facets that an edge sweeps while it is on the silhouette. */
KERNEL_FN void envelope_of_edge(const envelope_args *args, const sweep_edge *own,
                                record_batch *found) {
    for (size_t step = args->first_step; step < args->step_count; step++) {
        const uint8_t *advances = args->advances + step * args->part.triangle_count;
        for (int end = 0; end < 2; end++) {
            uint32_t left = advances[own->triangle[0]] >> own->move[0][end] & 1;
            if (left != (advances[own->triangle[1]] >> own->move[1][end] & 1U)) {
                envelope_facet made = {
                    {point_at(args, step + (size_t)end, own->from), point_at(args, step, own->to),
                     point_at(args, step + 1, end ? own->to : own->from)},
                    args->hides_concave_edges &&
                        own->concavity > TWIST_MARGIN * args->part.angles[args->first_pose + step]};
                made = left ? made : envelope_facet_reversed(made);
                record_batch_add(found, &args->out, &made);
            }
        }
    }
}

/* An item is a triangle or, after all triangles, an edge. */
KERNEL_FN void find_envelope(const envelope_args *args, size_t item_number) {
    size_t i = sampled_item(&args->out, item_number);
    record_batch found;
    found.count = 0;
    if (i < args->part.triangle_count) {
        envelope_of_triangle(args, (uint32_t)i, &found);
    } else {
        envelope_of_edge(args, &args->edges[i - args->part.triangle_count], &found);
    }
    record_batch_flush(&found, &args->out);
}
