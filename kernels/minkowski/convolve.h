/* The convex convolution of two solids: the sums of a vertex and a triangle, or of two edges, that
 * are locally extreme in a common direction.
 *
 * The boundary of the Minkowski sum lies in these facets. A BVH on the Gauss sphere proposes the
 * pairs of features, and exact predicates decide. */
#pragma once

#include "kernels/minkowski/gauss_map.h"

/* The search bounds a vertex's normal cone by at most this many of its edges. Leaving out edges
 * only widens the cone, so the value trades tests of nodes against exact tests, and changes no
 * result. */
enum { MOST_CONE_PLANES = 8 };

/* The half-space of directions d with d . along <= 0, widened for rounding. */
KERNEL_FN half_space directions_behind(vec3 along) {
    return half_space_of(along, SPHERE_SLACK * (fabs(along.x) + fabs(along.y) + fabs(along.z)));
}

KERNEL_FN void traverse_slice(bvh8_traversal *search, const convolve_args *args,
                              const convex_region *space, uint32_t s, uint64_t slice) {
    uint32_t first = args->targets.starts[s];
    uint32_t count = args->targets.starts[s + 1] - first;
    bvh8_traverse(search, &args->targets.tree, space,
                  first + (uint32_t)(slice * count / args->slices),
                  first + (uint32_t)((slice + 1) * count / args->slices));
}

/* Gives the side of a facet to which its corner 0 moves if its point `from` is replaced by `to`. */
KERNEL_FN int side_of_step(const predicate_cache *cache, const facet *made, vec3 normal,
                           uint32_t from, uint32_t to) {
    int sign = filter_side(normal, vec3_sub(cache->points[to], cache->points[from]));
    if (sign != 0) {
        return sign;
    }
    point_name corner = corner_name(made, 0);
    uint32_t kept = corner.lower == from ? corner.upper : corner.lower;
    return exact_side_of_point(cache, plane_from(made, 0), name_of_sum(kept, to));
}

/* An item is a vertex and a slice of the other solid's normals. The vertex plus a triangle is a
 * facet if every neighbour of the vertex falls behind it. */
KERNEL_FN void convolve_vertices(const convolve_args *args, size_t item_number) {
    size_t i = sampled_item(&args->out, item_number);
    const vec3 *points = args->cache.points;
    uint32_t query = args->queries[(uint32_t)i / args->slices];
    uint32_t s = RANGE_OWNER(args->asking, first_vertex, query);
    const summand *own = &args->asking.at[s];
    const summand *searched = &args->searched.at[s];
    uint32_t vertex = query - own->first_vertex;
    uint32_t first = own->first_neighbour[vertex];
    uint32_t end = own->first_neighbour[vertex + 1];
    uint32_t added = own->first_point + vertex;
    half_space half_spaces[MOST_CONE_PLANES];
    convex_region cone = {whole_sphere(), (int)MIN(end - first, (uint32_t)MOST_CONE_PLANES),
                          half_spaces};
    for (int k = 0; k < cone.half_space_count; k++) {
        half_spaces[k] = directions_behind(vec3_sub(
            points[own->first_point + own->neighbours[first + (uint32_t)k]], points[added]));
    }
    record_batch found;
    found.count = 0;
    bvh8_traversal search;
    traverse_slice(&search, args, &cone, s, (uint32_t)i % args->slices);
    for (uint32_t item; bvh8_next(&search, &item);) {
        uint32_t tip = args->targets.features[item];
        facet made = triangle_plus(searched, tip / 2 - searched->first_triangle, tip % 2, added);
        vec3 normal = facet_normal(points, &made);
        uint32_t n = first;
        while (n < end && side_of_step(&args->cache, &made, normal, added,
                                       own->first_point + own->neighbours[n]) < 0) {
            n++;
        }
        if (n == end) {
            record_batch_add(&found, &args->out, &made);
        }
    }
    record_batch_flush(&found, &args->out);
}

/* Two edges' arcs on the Gauss sphere cross if all four wings are on one side of the edges' sum.
 * That parallelogram is then a facet, and faces away from the wings. */
KERNEL_FN bool arcs_cross(const convolve_args *args, uint32_t s, const winged_edge *a,
                          const winged_edge *b, facet *made) {
    uint32_t p = args->asking.at[s].first_point;
    uint32_t q = args->searched.at[s].first_point;
    *made = parallelogram_facet(p + a->from, p + a->to, q + b->from, q + b->to);
    vec3 normal = facet_normal(args->cache.points, made);
    int side = side_of_step(&args->cache, made, normal, p + a->from, p + a->wing[0]);
    if (side != side_of_step(&args->cache, made, normal, p + a->from, p + a->wing[1]) ||
        side != side_of_step(&args->cache, made, normal, q + b->from, q + b->wing[0]) ||
        side != side_of_step(&args->cache, made, normal, q + b->from, q + b->wing[1])) {
        return false;
    }
    if (side > 0) {
        *made = parallelogram_facet(p + a->to, p + a->from, q + b->from, q + b->to);
    }
    return true;
}

/* An item is an edge and a slice of the other solid's arcs. */
KERNEL_FN void convolve_edges(const convolve_args *args, size_t item_number) {
    size_t i = sampled_item(&args->out, item_number);
    uint32_t e = args->queries[(uint32_t)i / args->slices];
    uint32_t s = RANGE_OWNER(args->asking, first_edge, e);
    const summand *asking = &args->asking.at[s];
    const summand *searched = &args->searched.at[s];
    const vec3 *points = args->cache.points + asking->first_point;
    const winged_edge *own = &asking->edges[e - asking->first_edge];
    vec3 axis = vec3_sub(points[own->to], points[own->from]);
    half_space circle[2] = {directions_behind(axis), directions_behind(vec3_scale(axis, -1))};
    convex_region arc = {box_of_edge_arc(points, own, args->arc_flags[e]), 2, circle};
    record_batch found;
    found.count = 0;
    bvh8_traversal search;
    traverse_slice(&search, args, &arc, s, (uint32_t)i % args->slices);
    for (uint32_t item; bvh8_next(&search, &item);) {
        uint32_t other = args->targets.features[item] - searched->first_edge;
        facet made;
        if (arcs_cross(args, s, own, &searched->edges[other], &made)) {
            record_batch_add(&found, &args->out, &made);
        }
    }
    record_batch_flush(&found, &args->out);
}
