/* What is known of one group of facets on the device, as the stages add to it.
 *
 * Just behind a facet there is solid, so what lies there is blocked: it is not on the boundary.
 * Faces of the boundary meet along seams. A seam is the segment where two facets cross, or a side
 * that two share. Other facets stop it at points and cut it into pieces, and a piece is free unless
 * the stop at one of its ends blocks it. Free pieces close into loops, and loops bound faces.
 *
 * A full arrangement blocks nothing, and has every face of every facet. Its facets must be a closed
 * surface with two of them at each side. Faces are then joined across a seam if they have the same
 * winding number in front, so each closed component bounds a level set of the winding number.
 *
 * Facets are numbered within the group, in the order that they have in the whole. */
#pragma once

#include "kernels/boundary/fused_case.h"
#include "kernels/boundary/predicate_query.h"
#include "kernels/bvh8.h"
#include "kernels/records.h"

/* A facet's corners, laid out so that `lanes` take them at once. A triangle has its first one
 * twice. Eight lanes read past the end, so an array of these has one to spare. */
typedef struct {
    double x[4], y[4], z[4];
    double name[4]; /* a point_name, in the bits of a normal number */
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

/* One end of a crossing: END_ON_SIDE times which of the two facets ends there plus its side, or
 * END_AT_CORNER plus the corner of the first facet that they share. */
enum { END_ON_SIDE = 4, END_AT_CORNER = 8 };

/* The first facet is the lower. Seen from its front, the front of the second is on the left. */
typedef struct {
    uint32_t facet[2];
    uint32_t end[2];
} crossing;

typedef struct {
    vec3 at[2];
} crossing_ends;

/* A crossing as one of its facets sees it. */
typedef struct {
    uint32_t facet, other, crossing;
    uint32_t sides; /* a bit for each side of `facet` that `other` stops */
} crossing_neighbour;

/* In place of a facet in `from` or `to`: this plus a corner. */
#define AT_CORNER BOUNDARY_MAX_COUNT

/* A free piece as an edge of a face in `facet`, which is on its left. Three facets meet at each
 * end that is no corner, and the third one names that end. */
typedef struct {
    uint32_t facet, across, from, to;
} half_edge;

/* In a full arrangement, four half-edges start where three facets meet, two along each seam. This
 * mark tells them apart until they are linked. On `from` it says that the half-edge lies behind
 * that facet, and on `to` it says that the half-edge's face lies behind `across`. */
#define BEHIND_MARK (1U << 31)

typedef struct {
    predicate_cache cache;
    append_buffer out;
    bool is_full;
    uint32_t count, first_own, end_own; /* the others are the halo */
    fused_case_list fused_cases;        /* if there are several, there is no halo */
    const facet *facets;
    const uint32_t *leaves; /* the number in the whole of each run of them */
    plane *planes;
    corner_points *corners;
    uint32_t *partners; /* by 4 facet + side: the facet that the boundary goes on in, or NOWHERE */
    const crossing *crossings;
    uint64_t crossing_count;
    crossing_ends *ends;
    const crossing_neighbour *neighbours; /* these and the half-edges come by own facet */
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
