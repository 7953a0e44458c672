/* The *partner* of a facet across one of its sides is the facet in which the boundary goes on.
 *
 * Rotate a facet about the side, towards its front. The first facet that it meets in this radial
 * order is its partner, provided that the two face each other. Facets that share a side find each
 * other in a hash table with linear probing. */
#pragma once

#include "kernels/boundary/vertices.h"

/* The hash of a side, which is the same in both directions. */
KERNEL_FN uint64_t side_hash(const corner_points *corners, uint32_t k) {
    uint64_t from = name_bits(corners, k);
    uint64_t to = name_bits(corners, (k + 1) % 4);
    return hash_step(hash_step(0, MIN(from, to)), MAX(from, to));
}

KERNEL_FN uint64_t first_place(const partner_args *args, uint64_t hash) {
    return (hash >> 33) * args->size >> 31;
}

KERNEL_FN uint64_t place_after(const partner_args *args, uint64_t place) {
    return place + 1 < args->size ? place + 1 : 0;
}

/* The table is larger than a core's cache. Prefetching lets the misses of a facet's sides overlap.
 */
KERNEL_TEMPLATE void prefetch_sides(const partner_args *args, size_t f) {
    UNROLLED
    for (uint32_t k = 0; k < 4; k++) {
        PREFETCH(&args->table[first_place(args, side_hash(&args->group.corners[f], k))]);
    }
}

KERNEL_FN void place_facets(const partner_args *args, size_t i) {
    const arrangement *group = &args->group;
    const facet *own = &group->facets[i];
    place_corners(group->cache.points, own, &group->corners[i]);
    prefetch_sides(args, i);
    group->planes[i] = plane_of(group->cache.points, own);
    for (uint32_t k = 0; k < facet_sides(own); k++) {
        uint64_t hash = side_hash(&group->corners[i], k);
        uint32_t entry = ((uint32_t)hash & ~args->side_mask) | (uint32_t)(4 * i + k);
        uint64_t at = first_place(args, hash);
        while (atomic_cas_u32(&args->table[at], NOWHERE, entry) != NOWHERE) {
            at = place_after(args, at);
        }
    }
}

/* A facet that shares a side with another facet. */
typedef struct {
    uint32_t facet, side;
    bool opposed; /* its side runs the other way, so the two facets face each other */
} incident_facet;

/* Returns 1 if an incident facet lies in front of facet f, and -1 if it lies behind. */
KERNEL_FN int side_of_incident(const arrangement *group, uint32_t f, incident_facet other) {
    uint32_t tip = (other.side + 2) % facet_sides(&group->facets[other.facet]);
    double height = height_over(&group->planes[f], corner_at(&group->corners[other.facet], tip));
    int sign = sign_beyond(height, HEIGHT_ERROR);
    return sign != 0 ? sign : side_of_vertex(group, f, corner_vertex(other.facet, tip));
}

/* Whether a comes before b in the radial order that starts at the front of facet f. */
KERNEL_COLD bool is_met_sooner(const arrangement *group, uint32_t f, incident_facet a,
                               incident_facet b) {
    int half = side_of_incident(group, f, a);
    if (half != side_of_incident(group, f, b)) {
        return half > 0;
    }
    return (side_of_incident(group, a.facet, b) > 0) != a.opposed;
}

/* Side s as a facet incident on the side from `from` to `to`. The facet is NOWHERE if s is another
 * side. */
KERNEL_FN incident_facet incident_on(const arrangement *group, uint32_t s, uint64_t from,
                                     uint64_t to) {
    uint64_t start = name_bits(&group->corners[s / 4], s % 4);
    uint64_t end = name_bits(&group->corners[s / 4], (s + 1) % 4);
    bool opposed = (start == to) & (end == from);
    bool is_along = (start == from) & (end == to);
    incident_facet made = {(opposed | is_along) ? s / 4 : NOWHERE, s % 4, opposed};
    return made;
}

/* Most sides have one other incident facet, which an XOR of the entries finds without branches. */
KERNEL_FN uint32_t partner_across(const partner_args *args, uint32_t f, uint32_t k) {
    const arrangement *group = &args->group;
    uint64_t from = name_bits(&group->corners[f], k);
    uint64_t to = name_bits(&group->corners[f], (k + 1) % 4);
    uint64_t hash = side_hash(&group->corners[f], k);
    uint32_t alike = 0;
    uint32_t others = 4 * f + k;
    for (uint64_t at = first_place(args, hash); args->table[at] != NOWHERE;
         at = place_after(args, at)) {
        uint32_t is_alike = (args->table[at] ^ (uint32_t)hash) <= args->side_mask;
        alike += is_alike;
        others ^= args->table[at] & -is_alike;
    }
    incident_facet first = {NOWHERE, 0, false};
    if (alike == 2) {
        first = incident_on(group, others & args->side_mask, from, to);
    }
    for (uint64_t at = first_place(args, hash); alike > 2 && args->table[at] != NOWHERE;
         at = place_after(args, at)) {
        incident_facet other = incident_on(group, args->table[at] & args->side_mask, from, to);
        if (other.facet != NOWHERE && other.facet != f &&
            (first.facet == NOWHERE || is_met_sooner(group, f, other, first))) {
            first = other;
        }
    }
    return first.opposed ? first.facet : NOWHERE;
}

KERNEL_FN void find_partners(const partner_args *args, size_t i) {
    uint32_t sides = facet_sides(&args->group.facets[i]);
    prefetch_sides(args, MIN(i + 1, args->group.count - (size_t)1));
    for (uint32_t k = 0; k < 4; k++) {
        args->group.partners[4 * i + k] =
            k < sides ? partner_across(args, (uint32_t)i, k) : NOWHERE;
    }
}
