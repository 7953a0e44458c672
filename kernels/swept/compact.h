/* From the exposed facets of all windows to facets with one table of points. The facets come in any
 * order, so points are numbered by pose and vertex. */
#pragma once

#include "kernels/swept/voxel_cull.h"

KERNEL_FN uint64_t key_of_corner(const moving_part *part, const exposed_facet *own, size_t k) {
    return (uint64_t)own->first_pose * part->vertex_count + own->point[k] - 1;
}

KERNEL_FN vec3 point_of_key(const moving_part *part, uint64_t key) {
    return swept_point(part, key / part->vertex_count, (uint32_t)(key % part->vertex_count));
}

/* Tests each facet again, since later windows cover much of what earlier ones left exposed. */
KERNEL_FN void flag_still_exposed(const compact_args *args, size_t i) {
    vec3 corners[3];
    for (size_t k = 0; k < 3; k++) {
        corners[k] = point_of_key(&args->part, key_of_corner(&args->part, &args->kept[i], k));
    }
    args->flags[i] = !is_in_covered_voxels(&args->grid, corners);
}

KERNEL_FN void key_corners(const compact_args *args, size_t i) {
    args->keys[i] = key_of_corner(&args->part, &args->kept[args->selected[i / 3]], i % 3);
    args->corners[i] = (uint32_t)i;
}

/* Flags the first corner with each key. The corners are sorted by key. */
KERNEL_FN void flag_new_corners(const compact_args *args, size_t i) {
    args->is_new[i] = i == 0 || args->keys[i] != args->keys[i - 1];
}

/* An item is a sorted corner. One more item appends the origin to the table. */
KERNEL_FN void number_corners(const compact_args *args, size_t i) {
    if (i == 3 * args->envelope.triangle_count) {
        args->envelope.points[args->envelope.point_count] = vec3_of(0, 0, 0);
        return;
    }
    uint32_t point = (uint32_t)args->is_new[i + 1] - 1;
    args->envelope.triangles[args->corners[i] / 3].corner[args->corners[i] % 3] = point;
    if (args->is_new[i] == point) {
        args->envelope.points[point] = point_of_key(&args->part, args->keys[i]);
    }
}

/* A facet is a triangle plus a point, and here that point is the origin. */
KERNEL_FN void write_envelope_facets(const compact_args *args, size_t i) {
    triangle own = least_corner_first(args->envelope.triangles[i]);
    args->facets[i] = triangle_facet(own.corner[0], own.corner[1], own.corner[2],
                                     (uint32_t)args->envelope.point_count);
    double reach = facet_box(args->envelope.points, &args->facets[i]).upper.x;
    atomic_max_u64(args->reach, (uint64_t)((reach + 1) / GRID_STEP));
}
