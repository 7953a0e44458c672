/* The overlap test: a point p is inside A + B just if A and p - B overlap. They do if their
 * surfaces cross, or else if a connected part of one surface is inside the other solid.
 *
 * Each p is a probe, taken just in front of its facet. */
#pragma once

#include "kernels/boundary/winding.h"
#include "kernels/minkowski/gauss_map.h"

KERNEL_FN void bound_triangles(const feature_args *args, size_t i) {
    uint32_t s = OWNER_IN(args->map.solids, first_triangle, i);
    const summand *own = &args->map.solids.at[s];
    const uint32_t *corner = own->triangles[i - own->first_triangle].corner;
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, args->map.cache.points[own->first_point + corner[k]]);
    }
    place_feature(args, i, s, bounds, own->zoom);
}

/* Whether a side of triangle `sides` passes through triangle `flat`: whether p is in their sum. */
KERNEL_FN bool is_pierced(const viewpoint *eye, const uint32_t *flat, const uint32_t *sides) {
    int signs[3];
    for (int k = 0; k < 3; k++) {
        facet moved = triangle_facet(flat[0], flat[1], flat[2], sides[k]);
        signs[k] = side_of_viewpoint(eye, &moved);
    }
    for (int k = 0; k < 3; k++) {
        int sum = 0;
        for (int j = 0; j < 3 && signs[k] != signs[(k + 1) % 3]; j++) {
            facet wall =
                parallelogram_facet(flat[j], flat[(j + 1) % 3], sides[k], sides[(k + 1) % 3]);
            sum += side_of_viewpoint(eye, &wall);
        }
        if (sum == 3 || sum == -3) {
            return true;
        }
    }
    return false;
}

KERNEL_FN viewpoint viewpoint_of(const overlap_args *args, size_t p) {
    const probe *point = &args->probes[args->chosen[p].probe];
    viewpoint eye = {&args->cache, point, probe_point(args->cache.points, point)};
    return eye;
}

KERNEL_FN void walk_triangles(walk *search, const overlap_args *args, const summand *searched,
                              const region *space) {
    walk_start(search, &args->tree, space, searched->first_triangle,
               searched->first_triangle + searched->count_with_copies);
}

/* An item is a probe and a triangle. Once a probe is covered, its other items do nothing. */
KERNEL_FN void cross_surfaces(const overlap_args *args, size_t i) {
    size_t p = i / args->each;
    const summand *asking = &args->asking.at[args->chosen[p].case_index];
    const summand *searched = &args->searched.at[args->chosen[p].case_index];
    if (i % args->each >= asking->triangle_count || shared_read(&args->covered[p])) {
        return;
    }
    viewpoint eye = viewpoint_of(args, p);
    facet own = triangle_plus(asking, (uint32_t)(i % args->each), false, 0);
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, vec3_sub(eye.at, args->cache.points[own.point[k]]));
    }
    region around;
    region_start(&around, box3_widen(bounds, 2 * LOCATION_ERROR));
    walk search;
    walk_triangles(&search, args, searched, &around);
    for (uint32_t t; walk_next(&search, &t);) {
        facet other = triangle_plus(searched, t - searched->first_triangle, false, 0);
        if (is_pierced(&eye, own.point, other.point) || is_pierced(&eye, other.point, own.point)) {
            shared_write(&args->covered[p], true);
            return;
        }
    }
}

/* An item is a probe and an anchor. A ray along x gives the winding number there. */
KERNEL_FN void contain_anchors(const overlap_args *args, size_t i) {
    size_t p = i / args->each;
    const summand *asking = &args->asking.at[args->chosen[p].case_index];
    const summand *searched = &args->searched.at[args->chosen[p].case_index];
    if (i % args->each >= asking->anchor_count || shared_read(&args->covered[p])) {
        return;
    }
    viewpoint eye = viewpoint_of(args, p);
    uint32_t anchor = asking->first_point + asking->anchors[i % args->each];
    region ray;
    region_start(&ray, box_of_ray(vec3_sub(eye.at, args->cache.points[anchor])));
    int winding = 0;
    walk search;
    walk_triangles(&search, args, searched, &ray);
    for (uint32_t t; walk_next(&search, &t);) {
        facet flat =
            triangle_plus(searched, t - searched->first_triangle, searched->is_mirrored, anchor);
        winding += crossing_of_ray(&eye, &flat);
    }
    if (winding + searched->is_complement > 0) {
        shared_write(&args->covered[p], true);
    }
}
