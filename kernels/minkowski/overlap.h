/* The overlap test: a point p is inside A + B if and only if A and p - B overlap. They overlap if
 * their surfaces cross, or else if a connected component of one surface is inside the other solid.
 *
 * Each p lies just in front of a probe. The probe is *covered* if p is inside the sum. */
#pragma once

#include "kernels/boundary/winding.h"
#include "kernels/minkowski/gauss_map.h"

KERNEL_FN void bound_triangles(const feature_args *args, size_t i) {
    uint32_t s = RANGE_OWNER(args->map.solids, first_triangle, i);
    const summand *own = &args->map.solids.at[s];
    const uint32_t *corner = own->triangles[i - own->first_triangle].corner;
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, args->map.cache.points[own->first_point + corner[k]]);
    }
    place_feature(args, i, s, bounds, own->key_scale);
}

/* Whether a side of triangle p - `sides` passes through triangle `flat`, which is so if p lies in
 * the prism that is the sum of that side and `flat`. */
KERNEL_FN bool is_pierced(const located_probe *located, const uint32_t *flat,
                          const uint32_t *sides) {
    int signs[3];
    for (int k = 0; k < 3; k++) {
        facet moved = triangle_facet(flat[0], flat[1], flat[2], sides[k]);
        signs[k] = side_of_probe(located, &moved);
    }
    for (int k = 0; k < 3; k++) {
        int sum = 0;
        for (int j = 0; j < 3 && signs[k] != signs[(k + 1) % 3]; j++) {
            facet wall =
                parallelogram_facet(flat[j], flat[(j + 1) % 3], sides[k], sides[(k + 1) % 3]);
            sum += side_of_probe(located, &wall);
        }
        if (sum == 3 || sum == -3) {
            return true;
        }
    }
    return false;
}

KERNEL_FN located_probe locate_probe(const overlap_args *args, size_t p) {
    const facet_probe *point = &args->probes[args->chosen[p].probe];
    located_probe located = {&args->cache, point, probe_point(args->cache.points, point)};
    return located;
}

KERNEL_FN void traverse_triangles(bvh8_traversal *search, const overlap_args *args,
                                  const summand *searched, const convex_region *space) {
    bvh8_traverse(search, &args->tree, space, searched->first_triangle,
                  searched->first_triangle + searched->count_with_copies);
}

/* An item is a probe and a triangle. Once a probe is covered, its other items do nothing. */
KERNEL_FN void cross_surfaces(const overlap_args *args, size_t i) {
    size_t p = i / args->each;
    const summand *asking = &args->asking.at[args->chosen[p].case_index];
    const summand *searched = &args->searched.at[args->chosen[p].case_index];
    if (i % args->each >= asking->triangle_count || atomic_load_u32(&args->covered[p])) {
        return;
    }
    located_probe located = locate_probe(args, p);
    facet own = triangle_plus(asking, (uint32_t)(i % args->each), false, 0);
    box3 bounds = box3_empty();
    for (int k = 0; k < 3; k++) {
        bounds = box3_with(bounds, vec3_sub(located.at, args->cache.points[own.point[k]]));
    }
    convex_region around;
    convex_region_of_box(&around, box3_widen(bounds, 2 * LOCATION_ERROR));
    bvh8_traversal search;
    traverse_triangles(&search, args, searched, &around);
    for (uint32_t t; bvh8_next(&search, &t);) {
        facet other = triangle_plus(searched, t - searched->first_triangle, false, 0);
        if (is_pierced(&located, own.point, other.point) ||
            is_pierced(&located, other.point, own.point)) {
            atomic_store_u32(&args->covered[p], true);
            return;
        }
    }
}

/* An item is a probe and one vertex of a component. A ray along x gives the other solid's winding
 * number at that vertex. */
KERNEL_FN void test_components_inside(const overlap_args *args, size_t i) {
    size_t p = i / args->each;
    const summand *asking = &args->asking.at[args->chosen[p].case_index];
    const summand *searched = &args->searched.at[args->chosen[p].case_index];
    if (i % args->each >= asking->component_count || atomic_load_u32(&args->covered[p])) {
        return;
    }
    located_probe located = locate_probe(args, p);
    uint32_t representative = asking->first_point + asking->component_vertices[i % args->each];
    convex_region ray;
    convex_region_of_box(&ray,
                         box_of_ray(vec3_sub(located.at, args->cache.points[representative])));
    int winding = 0;
    bvh8_traversal search;
    traverse_triangles(&search, args, searched, &ray);
    for (uint32_t t; bvh8_next(&search, &t);) {
        facet flat = triangle_plus(searched, t - searched->first_triangle, searched->is_mirrored,
                                   representative);
        winding += crossing_of_ray(&located, &flat);
    }
    if (winding + searched->is_complement > 0) {
        atomic_store_u32(&args->covered[p], true);
    }
}
