/* The containment test of a sweep. A point is inside, and its probe *covered*, if it is in the part
 * at the start, or in any tetrahedron of any step. Only triangles near the point's path in the
 * part's frame can have swept it. */
#pragma once

#include "core/ray.h"
#include "kernels/bvh8_build.h"
#include "kernels/swept/envelope.h"

KERNEL_FN vec3 seen_from_part(const moving_part *part, size_t pose_number, vec3 point) {
    return placement_apply_inverse(&part->poses[pose_number],
                                   vec3_add(part->origin, vec3_scale(point, part->unit)));
}

KERNEL_FN bool is_in_front(vec3 a, vec3 b, vec3 c, vec3 point) {
    return vec3_dot(normal_through(a, b, c), vec3_sub(point, a)) > 0;
}

KERNEL_FN bool is_in_tetrahedron(const vec3 *base, vec3 tip, vec3 point) {
    bool side = is_in_front(base[0], base[1], base[2], point);
    for (int k = 0; k < 3; k++) {
        if (is_in_front(base[(k + 1) % 3], base[k], tip, point) != side) {
            return false;
        }
    }
    return true;
}

KERNEL_FN void corners_in_pose(const moving_part *part, size_t pose_number, triangle own,
                               vec3 *out) {
    for (int k = 0; k < 3; k++) {
        out[k] = swept_point(part, pose_number, own.corner[k]);
    }
}

KERNEL_FN void bound_part_triangles(const containment_args *args, size_t i) {
    triangle own = args->part.triangles[i];
    vec3 corners[3];
    corners_in_pose(&args->part, 0, own, corners);
    box3 bounds = box3_empty();
    box3 first = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, args->part.points[own.corner[k]]);
        first = box3_with(first, corners[k]);
    }
    args->boxes[i] = bounds;
    args->first_boxes[i] = first;
    vec3 offset = vec3_sub(box3_centre(bounds), box3_centre(args->bounds));
    args->keys[i] = hilbert_key(vec3_scale(offset, 2 / box3_extent(args->bounds)), args->levels);
    args->indices[i] = (uint32_t)i;
}

KERNEL_FN void test_inside_first_pose(const containment_args *args, size_t i) {
    vec3 point = args->probes[i].ahead;
    convex_region ray;
    convex_region_of_box(&ray, box3_of(point, vec3_of(point.x, point.y, 2)));
    int winding = 0;
    bvh8_traversal search;
    bvh8_traverse(&search, &args->first_tree, &ray, 0, args->first_tree.count);
    for (uint32_t t; bvh8_next(&search, &t);) {
        vec3 corners[3];
        corners_in_pose(&args->part, 0, args->part.triangles[t], corners);
        int facing = triangle_winding(corners, point);
        winding +=
            (facing > 0) != is_in_front(corners[0], corners[1], corners[2], point) ? facing : 0;
    }
    args->covered[i] |= winding > 0;
}

KERNEL_FN bool is_swept_by(const moving_part *part, size_t step, triangle own, vec3 point) {
    vec3 corners[3];
    corners_in_pose(part, step, own, corners);
    for (int move = 0; move < 3; move++) {
        int k = lowest_bit(moved_corners(own, move + 1) & ~moved_corners(own, move));
        vec3 tip = swept_point(part, step + 1, own.corner[k]);
        if (is_in_tetrahedron(corners, tip, point)) {
            return true;
        }
        corners[k] = tip;
    }
    return false;
}

/* An item is a probe and a step. Once a probe is covered, its other items do nothing. In the part's
 * frame the point's path leaves its chord by at most an eighth of its greatest acceleration, which
 * is angle^2 radius + 2 angle travel. */
KERNEL_FN void test_inside_steps(const containment_args *args, size_t i) {
    const moving_part *part = &args->part;
    size_t p = i / part->step_count;
    size_t step = i % part->step_count;
    if (atomic_load_u32(&args->covered[p])) {
        return;
    }
    vec3 point = args->probes[p].ahead;
    vec3 from = seen_from_part(part, step, point);
    vec3 to = seen_from_part(part, step + 1, point);
    double angle = part->angles[step];
    double travel = vec3_distance(part->poses[step].shift, part->poses[step + 1].shift);
    double sagitta_bound =
        angle * (angle * fmax(vec3_length(from), vec3_length(to)) / 8 + travel / 4);
    convex_region path;
    convex_region_of_box(
        &path, box3_widen(box3_with(box3_of(from, from), to), sagitta_bound + args->margin));
    bvh8_traversal search;
    bvh8_traverse(&search, &args->tree, &path, 0, args->tree.count);
    for (uint32_t t; bvh8_next(&search, &t);) {
        if (is_swept_by(part, step, part->triangles[t], point)) {
            atomic_store_u32(&args->covered[p], true);
            return;
        }
    }
}
