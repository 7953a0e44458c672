/* The output of a group, and the arguments of the kernels that make it.
 *
 * A *fragment* is a connected set of faces of one group. An edge is *open* if its twin should be in
 * the same group but is missing, which happens where a facet has blocked the face next to it. A
 * fragment with an open edge cannot be on the boundary. An edge whose twin would be in another
 * group is a *border*. A point of the output stands for one fan of edges around a vertex, so shells
 * that touch share no point. */
#pragma once

#include "kernels/boundary/faces_data.h"

/* An open fragment is kept for the audit in select_shells.c if at most one of its edges in this
 * many is open. The value is a heuristic: a smaller one audits more fragments, at more cost. */
enum { EDGES_PER_OPEN_EDGE = 16 };

KERNEL_FN bool is_nearly_closed(uint64_t open_edges, uint64_t edges) {
    return open_edges * EDGES_PER_OPEN_EDGE <= edges;
}

typedef struct {
    facet_probe probe; /* the centre of the fragment's widest triangle */
    double width;      /* the width of that triangle */
    uint64_t case_index;
    uint32_t open_edges, edges;
    uint32_t is_outermost;    /* a corner has the greatest x of its fused case */
    uint32_t probe_is_inside; /* the probe is proved to lie in that triangle */
} fragment;

/* The points, triangles and borders of an open fragment are not written out. Each array is in the
 * order of the facets. */
typedef struct {
    fragment *fragments;
    vec3 *points;
    uint32_t *fragment_of; /* by point */
    triangle *triangles;
    half_edge *borders;    /* with facet numbers of the whole, and AT_CORNER for any corner */
    uint32_t *border_ends; /* two points for each border */
} fragment_arrays;

typedef struct {
    uint64_t fragments, points, triangles, borders;
} fragment_counts;

typedef struct {
    arrangement group;
    face_arrays in;                  /* with one more face, which ends the arrays */
    const uint64_t *faces_and_edges; /* prefix sums of those counts, by own facet */

    /* By edge: its face, the edge that runs the other way, the edge before it, and its start point.
     */
    uint32_t *owner, *twin, *before, *point_of;

    uint32_t *parents; /* a union-find forest of faces; the next three arrays are by root */
    uint64_t *tallies; /* a count_pair of the open edges and all edges */
    uint8_t *outermost;
    uint32_t *labels; /* the number of its fragment, or NOWHERE */
    uint8_t *flags;
    const uint32_t *roots; /* by fragment */
    uint64_t *widest;      /* by fragment: a count_pair of the greatest width and its face */

    uint64_t *points_and_triangles, *borders; /* by face: counts, and later their prefix sums */
    fragment_arrays out;
} fragment_args;
