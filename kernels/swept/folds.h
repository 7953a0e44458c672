/* The facets of a sweep.
 *
 * In one step the vertices of a triangle move one at a time, in an order that all triangles agree
 * on, and each move sweeps a tetrahedron. One *advances* if it lies in front of the triangle. The
 * part at the start, plus all that advance, has a closed oriented boundary with solid behind it:
 * the *folds*, where a tetrahedron that advances meets one that does not. That is exact, whatever
 * the triangles' shapes, and it culls by velocity all but the silhouette of each step. */
#pragma once

#include "core/mesh.h"
#include "kernels/boundary/predicates.h"
#include "kernels/records.h"

/* `from` moves before `to`, and triangle 0 has the side that runs from it. */
typedef struct {
    uint32_t from, to;
    uint32_t triangle[2];
    uint8_t move[2][2]; /* by triangle: which of its three moves is that of `from`, and of `to` */
    float hollow;       /* the angle by which it is surely concave, or 0 */
} sweep_edge;

typedef struct {
    uint32_t point[3];
    uint32_t is_hidden; /* it is inside the sweep, and only serves to close the surface */
} fold;

/* Point 0 is zero. Then come the vertices in each pose. */
typedef struct {
    judge court;
    outbox out;
    const triangle *triangles;
    const sweep_edge *edges;
    const float *hollow_limits; /* by step: an edge that is more hollow stays inside the part */
    uint8_t *advances;          /* by step and triangle: a bit for each move */
    uint32_t vertex_count, triangle_count, edge_count, step_count;
    uint32_t first_step; /* 1 if step 0 belongs to an earlier stretch of the motion */
    bool is_last;
} fold_args;

/* The corners that have moved after some moves, as bits. Vertices move in the order of their
 * indices. */
KERNEL_FN uint32_t moved_corners(triangle of, int moves) {
    uint32_t bits = 0;
    for (int k = 0; k < 3; k++) {
        int earlier =
            (of.corner[(k + 1) % 3] < of.corner[k]) + (of.corner[(k + 2) % 3] < of.corner[k]);
        bits |= (uint32_t)(earlier < moves) << k;
    }
    return bits;
}

KERNEL_FN uint32_t point_at(const fold_args *args, size_t pose_number, uint32_t vertex) {
    return 1 + (uint32_t)pose_number * args->vertex_count + vertex;
}

KERNEL_FN fold triangle_after(const fold_args *args, size_t step, triangle of, uint32_t moved) {
    fold made;
    for (int k = 0; k < 3; k++) {
        made.point[k] = point_at(args, step + (moved >> k & 1), of.corner[k]);
    }
    made.is_hidden = false;
    return made;
}

KERNEL_FN void sign_moves(const fold_args *args, size_t i) {
    size_t step = i / args->triangle_count;
    triangle own = args->triangles[i % args->triangle_count];
    const vec3 *points = args->court.points;
    uint32_t advances = 0;
    for (int move = 0; move < 3; move++) {
        uint32_t moved = moved_corners(own, move);
        fold base = triangle_after(args, step, own, moved);
        uint32_t from = base.point[lowest_bit(moved_corners(own, move + 1) & ~moved)];
        uint32_t to = from + args->vertex_count;
        vec3 normal =
            normal_through(points[base.point[0]], points[base.point[1]], points[base.point[2]]);
        int sign = filter_side(normal, vec3_sub(points[to], points[from]));
        if (sign == 0) {
            facet flat = triangle_facet(base.point[0], base.point[1], base.point[2], 0);
            sign = exact_side_of_point(&args->court, plane_from(&flat, 0), name_of_sum(to, 0));
        }
        advances |= (uint32_t)(sign > 0) << move;
    }
    args->advances[i] = (uint8_t)advances;
}

KERNEL_FN fold fold_reversed(fold given) {
    fold made = {{given.point[0], given.point[2], given.point[1]}, given.is_hidden};
    return made;
}

/* Where a triangle turns back. The stretch gets a cap at each end, so that its folds are closed. */
KERNEL_FN void fold_triangle(const fold_args *args, uint32_t t, bundle *found) {
    triangle own = args->triangles[t];
    bool was_advancing = true;
    for (size_t step = args->first_step; step <= args->step_count; step++) {
        bool is_end = step == args->step_count;
        uint32_t advances = is_end ? 0 : args->advances[step * args->triangle_count + t];
        for (int move = 0; move < (is_end ? 1 : 3); move++) {
            if (was_advancing == (advances >> move & 1)) {
                continue;
            }
            fold made = triangle_after(args, step, own, moved_corners(own, move));
            /* In a pose, a fold that faces inward faces the part itself. */
            made.is_hidden =
                move == 0 && (!was_advancing || (is_end && !args->is_last) ||
                              (step == 1 && args->first_step == 1 && !(args->advances[t] >> 2)));
            made = was_advancing ? made : fold_reversed(made);
            bundle_add(found, &args->out, &made);
            was_advancing = !was_advancing;
        }
    }
}

/* Where an edge is on the silhouette. */
KERNEL_FN void fold_edge(const fold_args *args, const sweep_edge *own, bundle *found) {
    for (size_t step = args->first_step; step < args->step_count; step++) {
        const uint8_t *advances = args->advances + step * args->triangle_count;
        for (int end = 0; end < 2; end++) {
            uint32_t left = advances[own->triangle[0]] >> own->move[0][end] & 1;
            if (left != (advances[own->triangle[1]] >> own->move[1][end] & 1U)) {
                fold made = {{point_at(args, step + (size_t)end, own->from),
                              point_at(args, step, own->to),
                              point_at(args, step + 1, end ? own->to : own->from)},
                             own->hollow > args->hollow_limits[step]};
                made = left ? made : fold_reversed(made);
                bundle_add(found, &args->out, &made);
            }
        }
    }
}

/* An item is a triangle, or after those an edge. */
KERNEL_FN void find_folds(const fold_args *args, size_t i) {
    bundle found;
    found.count = 0;
    if (i < args->triangle_count) {
        fold_triangle(args, (uint32_t)i, &found);
    } else {
        fold_edge(args, &args->edges[i - args->triangle_count], &found);
    }
    bundle_send(&found, &args->out);
}
