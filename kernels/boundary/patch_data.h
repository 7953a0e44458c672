/* What a group hands in, and the arguments of the kernels that make it.
 *
 * A patch is faces of one group that hang together. It is open if one of its edges has no twin
 * where the group would know of one, and then it is blocked. An edge whose twin would be in another
 * group is a border. A point is a fan of edges that start at one place, so shells that touch share
 * none. */
#pragma once

#include "kernels/boundary/faces_data.h"

/* An open patch is worth a look if no more than one of its edges in this many is open. */
enum { NEARLY_CLOSED = 16 };

KERNEL_FN bool is_nearly_closed(uint64_t open_edges, uint64_t edges) {
    return open_edges * NEARLY_CLOSED <= edges;
}

typedef struct {
    probe sample; /* the centre of its widest triangle */
    double width; /* of that triangle */
    uint64_t scene;
    uint32_t open_edges, edges;
    uint32_t is_outermost;   /* it has a corner at the reach of its scene */
    uint32_t sample_is_sure; /* it is proved to lie in that triangle */
} patch;

/* An open patch has no points, triangles or borders. All are in the order of their facets. */
typedef struct {
    patch *patches;
    vec3 *points;
    uint32_t *patch_of; /* by point */
    triangle *triangles;
    half_edge *borders; /* facets go by their numbers in the whole, and any corner is AT_CORNER */
    uint32_t *border_ends; /* two points for each */
} patch_arrays;

typedef struct {
    uint64_t patches, points, triangles, borders;
} patch_counts;

typedef struct {
    arrangement group;
    face_arrays in;                  /* with one more face, which ends the arrays */
    const uint64_t *faces_and_edges; /* their sums, by own facet */

    /* By edge: its face, the edge that runs the other way, the one before it, and its start. */
    uint32_t *owner, *twin, *before, *point_of;

    uint32_t *parents; /* a forest of faces; the next three are by root */
    uint64_t *tallies; /* open edges, and all */
    uint8_t *outermost;
    uint32_t *labels; /* the number of its patch, or NOWHERE */
    uint8_t *flags;
    const uint32_t *roots; /* by patch */
    uint64_t *widest;      /* by patch: a width, and the face that has it */

    uint64_t *points_and_triangles, *borders; /* by face: counts, and then their sums */
    patch_arrays out;
} patchwork;
