/* The arguments and working arrays of the kernels that turn a group into faces, and the faces. */
#pragma once

#include "core/mesh.h"
#include "kernels/boundary/arrangement.h"

/* A vertex of the arrangement, named by facets. With no cut it is corner k of the host. With one
 * cut it is where side k of the host pierces that facet. With two it is where all three facets
 * meet. A missing cut is NOWHERE. */
typedef struct {
    uint32_t host, cut[2], k;
} arrangement_vertex;

/* An entry of the hash table of sides is 4 facet + side, with some bits of that side's hash above.
 */
typedef struct {
    arrangement group;
    uint32_t *table;
    uint64_t size;
    uint32_t side_mask; /* the bits for 4 facet + side; no entry is NOWHERE */
} partner_args;

/* A block is the facets under one node of level 1 of the BVH, which is eight leaves. */
enum { FACETS_PER_BLOCK = BVH8_WIDTH * BVH8_WIDTH };

typedef struct {
    uint32_t leaf, block;
    uint32_t case_index, unused; /* the fused case of the leaf's first facet */
} near_block;

typedef struct {
    arrangement group;
    bvh8 tree;
    const near_block *near;
    crossing_neighbour *loose;
} crossing_args;

typedef struct {
    half_edge *edges;
} mark_args;

typedef struct {
    predicate_cache cache;
    const facet *facets;
    bvh8 tree; /* over the facets */
    const facet_probe *probes;
    int32_t *windings; /* by probe */
} winding_args;

/* A vertex of a closed loop, and the half-edge that starts there. */
typedef struct {
    vec3 at;
    vec2 xy;
    arrangement_vertex where;
    uint32_t from, across;
    uint32_t place; /* the half-edge's index among the edges of its face */
} loop_vertex;

typedef struct {
    vec2 lower, upper;
} rectangle;

typedef struct {
    rectangle bounds;
    uint32_t first, count, rightmost; /* indices and number of its vertices */
    uint32_t next_hole; /* a face's holes are chained to its outer loop, rightmost first */
    uint32_t first_triangle, triangle_count;
    bool is_convex, is_hole, is_face;
} facet_loop;

typedef struct {
    uint32_t vertex, before, after, state;
} ring_node;

/* A finished face. Its edges and triangles end where those of the next face begin. */
typedef struct {
    uint32_t facet, first_edge, first_triangle;
} face;

enum { FIRST_FACE_POINT = 4 };

/* A half-edge of a finished face. */
typedef struct {
    uint32_t across, from; /* `from` is just AT_CORNER at any corner */
    uint32_t next;
    uint32_t start; /* a corner, or FIRST_FACE_POINT plus an index into `points` */
} face_edge;

typedef struct {
    face *faces;
    face_edge *edges;
    triangle *triangles; /* each corner is the index of the edge that starts there */
    vec3 *points;
} face_arrays;

/* The sizes of the face_arrays, or the positions at which to write next. */
typedef struct {
    uint32_t faces, edges, triangles, points;
} face_counts;

/* Packs two counts into one word, so that one scan sums both. */
KERNEL_FN uint64_t count_pair(uint32_t upper, uint32_t lower) {
    return (uint64_t)upper << 32 | lower;
}

KERNEL_FN face_counts counts_from_pairs(uint64_t first, uint64_t second) {
    face_counts counts = {(uint32_t)(first >> 32), (uint32_t)first, (uint32_t)(second >> 32),
                          (uint32_t)second};
    return counts;
}

/* Each own facet has a range of each array. With n half-edges, v of them in closed loops, it has n
 * of `next`, 2 n of `table`, v of `vertices`, v / 3 of `loops`, and 2 v of `nodes` and `triangles`.
 */
typedef struct {
    arrangement group;
    uint32_t *next;
    uint32_t *table; /* first a hash table, and later one half-edge of each loop */
    uint32_t *loop_counts;
    uint64_t *vertex_counts;
    const uint64_t *first_vertex;
    loop_vertex *vertices;
    facet_loop *loops;
    ring_node *nodes;
    triangle *triangles;
    uint64_t *faces_and_edges, *triangles_and_points; /* counts, and later their prefix sums */
    face_arrays out;
} face_args;
