/* The arrangement of one group of facets on the device. Each stage of
 * geometry/boundary/arrangement.c adds arrays to it.
 *
 * There is solid just behind every facet, so whatever lies there is *blocked*: it is not on the
 * boundary. Faces of the boundary meet along *segments*. A segment is where two facets cross, or a
 * side that two facets share. Other facets split a segment into *subedges*, and a subedge is *free*
 * unless the facet at one of its ends blocks it. Free subedges close into loops, and loops bound
 * faces.
 *
 * A *full* arrangement blocks nothing, and so has every face of every facet. Its facets must form a
 * closed surface with two facets at each side. Faces are then joined across a segment if they have
 * the same winding number in front, so each closed component bounds a level set of the winding
 * number.
 *
 * Facets are numbered within the group, in the order that they have in the whole. */
#pragma once

#include "kernels/boundary/fused_case.h"
#include "kernels/boundary/predicate_query.h"
#include "kernels/bvh8.h"
#include "kernels/records.h"

/* A facet's corners, as a structure of arrays for SIMD. A triangle repeats its first corner. A load
 * of eight lanes reads past the end, so an array of these has one element to spare. */
typedef struct {
    double x[4], y[4], z[4];
    double name[4]; /* each corner's point_name, as the bits of a normal double */
} corner_points;

KERNEL_FN vec3 corner_at(const corner_points *corners, uint32_t k) {
    return vec3_of(corners->x[k], corners->y[k], corners->z[k]);
}

KERNEL_FN uint64_t name_bits(const corner_points *corners, uint32_t k) {
    uint64_t bits;
    memcpy(&bits, &corners->name[k], sizeof bits);
    return bits;
}

KERNEL_FN void place_corners(const vec3 *points, const facet *of, corner_points *out) {
    UNROLLED
    for (uint32_t k = 0; k < 4; k++) {
        point_name name = corner_name(of, k);
        vec3 point = named_point(points, name);
        uint64_t bits =
            (uint64_t)1 << 61 | ((uint64_t)name.lower * BOUNDARY_MAX_COUNT + name.upper);
        out->x[k] = point.x;
        out->y[k] = point.y;
        out->z[k] = point.z;
        memcpy(&out->name[k], &bits, sizeof bits);
    }
}

/* The code for one end of a crossing. Where a side of facet[which] pierces the other facet, the
 * code is END_ON_SIDE * which + side. At a shared corner it is END_AT_CORNER plus that corner of
 * facet[0]. */
enum { END_ON_SIDE = 4, END_AT_CORNER = 8 };

/* Two facets that cross, with facet[0] < facet[1]. Seen from the front of facet[0], and going from
 * end[0] to end[1], the front of facet[1] is on the left. */
typedef struct {
    uint32_t facet[2];
    uint32_t end[2];
} crossing;

typedef struct {
    vec3 at[2];
} crossing_ends;

/* A crossing, as an entry in the list of one of its two facets. */
typedef struct {
    uint32_t facet, other, crossing;
    uint32_t sides; /* a bit for each side of `facet` that pierces `other` */
} crossing_neighbour;

/* A half-edge that ends at corner k of its facet has AT_CORNER + k in `from` or `to`. */
#define AT_CORNER BOUNDARY_MAX_COUNT

/* A free subedge, directed so that a face of `facet` is on its left. It lies where `facet` meets
 * `across`. Three facets meet at each end that is no corner, and `from` and `to` name the third. */
typedef struct {
    uint32_t facet, across, from, to;
} half_edge;

/* In a full arrangement, four half-edges start where three facets meet, two along each segment.
 * This bit tells them apart until they are linked. On `from` it says that the half-edge lies behind
 * that facet. On `to` it says that the half-edge's face lies behind `across`. */
#define BEHIND_MARK (1U << 31)

typedef struct {
    predicate_cache cache;
    append_buffer out;
    bool is_full;
    uint32_t count, first_own, end_own; /* facets that are not own are the halo */
    fused_case_list fused_cases;        /* a group of several cases has no halo */
    const facet *facets;
    const uint32_t *leaves; /* for each leaf of facets: its number in the whole */
    plane *planes;
    corner_points *corners;
    uint32_t *partners; /* by 4 facet + side: the partner (partners.h), or NOWHERE */
    const crossing *crossings;
    uint64_t crossing_count;
    crossing_ends *ends;
    const crossing_neighbour *neighbours; /* sorted by own facet, as the half-edges are */
    const uint64_t *first_neighbour;
    const half_edge *half_edges;
    const uint64_t *first_half_edge;
} arrangement;

KERNEL_FN uint32_t number_in_whole(const arrangement *group, uint32_t f) {
    return group->leaves[f / FACETS_PER_LEAF] * FACETS_PER_LEAF + f % FACETS_PER_LEAF;
}

KERNEL_FN bool is_own(const arrangement *group, uint32_t f) {
    return f - group->first_own < group->end_own - group->first_own;
}

KERNEL_FN bool is_crossed(const arrangement *group, size_t own) {
    return group->first_neighbour[own + 1] > group->first_neighbour[own];
}

/* The side of f across which g is its partner, or NOWHERE. */
KERNEL_FN uint32_t side_towards(const arrangement *group, uint32_t f, uint32_t g) {
    for (uint32_t k = 0; k < 4; k++) {
        if (group->partners[4 * (size_t)f + k] == g) {
            return k;
        }
    }
    return NOWHERE;
}
