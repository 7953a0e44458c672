/* What a group hands in, and the arguments of the kernels that make it.
 *
 * A fragment of a shell is a connected set of faces of one group. It is open if one of its edges
 * has no twin where the group would know of one, and then it is blocked. An edge whose twin would
 * be in another group is a border. A point is a fan of edges that start at one place, so shells
 * that touch share none. */
#pragma once

#include "kernels/boundary/faces_data.h"

/* An open fragment is worth a look if no more than one of its edges in this many is open. */
enum { EDGES_PER_OPEN_EDGE = 16 };

KERNEL_FN bool is_nearly_closed(uint64_t open_edges, uint64_t edges) {
    return open_edges * EDGES_PER_OPEN_EDGE <= edges;
}

typedef struct {
    facet_probe probe; /* the centre of its widest triangle */
    double width;      /* of that triangle */
    uint64_t case_index;
    uint32_t open_edges, edges;
    uint32_t is_outermost;    /* it has a corner at the reach of its fused case */
    uint32_t probe_is_inside; /* it is proved to lie in that triangle */
} fragment;

/* An open fragment has no points, triangles or borders. All are in the order of their facets. */
typedef struct {
    fragment *fragments;
    vec3 *points;
    uint32_t *fragment_of; /* by point */
    triangle *triangles;
    half_edge *borders; /* facets go by their numbers in the whole, and any corner is AT_CORNER */
    uint32_t *border_ends; /* two points for each */
} fragment_arrays;

typedef struct {
    uint64_t fragments, points, triangles, borders;
} fragment_counts;

typedef struct {
    arrangement group;
    face_arrays in;                  /* with one more face, which ends the arrays */
    const uint64_t *faces_and_edges; /* their sums, by own facet */

    /* By edge: its face, the edge that runs the other way, the one before it, and its start. */
    uint32_t *owner, *twin, *before, *point_of;

    uint32_t *parents; /* a forest of faces; the next three are by root */
    uint64_t *tallies; /* open edges, and all */
    uint8_t *outermost;
    uint32_t *labels; /* the number of its fragment, or NOWHERE */
    uint8_t *flags;
    const uint32_t *roots; /* by fragment */
    uint64_t *widest;      /* by fragment: a width, and the face that has it */

    uint64_t *points_and_triangles, *borders; /* by face: counts, and then their sums */
    fragment_arrays out;
} fragment_args;
