/* Which facet the boundary goes on in, across each side.
 *
 * Turn a facet about its side, towards its front. The first facet that it meets is its partner, if
 * that one faces it. Facets that share a side find each other in a hash table of chains. */
#pragma once

#include "kernels/boundary/sites.h"

KERNEL_FN uint64_t name_hash(point_name name) {
    return hash_step(hash_step(0, name.lower), name.upper);
}

KERNEL_FN uint32_t *chain_of_side(const partner_args *args, point_name from, point_name to) {
    return &args->heads[(name_hash(from) + name_hash(to)) >> (64 - args->bits)];
}

KERNEL_FN void place_facets(const partner_args *args, size_t i) {
    const arrangement *group = &args->group;
    const facet *own = &group->facets[i];
    group->planes[i] = plane_of(group->court.points, own);
    for (uint32_t k = 0; k < 4; k++) {
        group->corners[i].at[k] = corner_point(group->court.points, own, k);
    }
    for (uint32_t k = 0; k < facet_sides(own); k++) {
        uint32_t *head = chain_of_side(args, corner_name(own, k), corner_name(own, (k + 1) % 4));
        args->links[4 * i + k] = shared_swap(head, (uint32_t)(4 * i + k));
    }
}

/* A facet on the same side as another. */
typedef struct {
    uint32_t facet, side;
    bool opposed; /* its side runs the other way, so that it faces the other */
} wing;

/* The side of facet f on which a wing lies. */
KERNEL_FN int side_of_wing(const arrangement *group, uint32_t f, wing other) {
    uint32_t tip = (other.side + 2) % facet_sides(&group->facets[other.facet]);
    double height = height_over(&group->planes[f], group->corners[other.facet].at[tip]);
    int sign = sign_beyond(height, HEIGHT_ERROR);
    return sign != 0 ? sign : side_of_site(group, f, corner_site(other.facet, tip));
}

KERNEL_COLD bool is_met_sooner(const arrangement *group, uint32_t f, wing a, wing b) {
    int half = side_of_wing(group, f, a);
    if (half != side_of_wing(group, f, b)) {
        return half > 0;
    }
    return (side_of_wing(group, a.facet, b) > 0) != a.opposed;
}

KERNEL_FN uint32_t partner_across(const partner_args *args, uint32_t f, uint32_t k) {
    const arrangement *group = &args->group;
    point_name from = corner_name(&group->facets[f], k);
    point_name to = corner_name(&group->facets[f], (k + 1) % 4);
    wing first = {NOWHERE, 0, false};
    for (uint32_t s = *chain_of_side(args, from, to); s != NOWHERE; s = args->links[s]) {
        if (s / 4 == f) {
            continue;
        }
        point_name start = corner_name(&group->facets[s / 4], s % 4);
        point_name end = corner_name(&group->facets[s / 4], (s + 1) % 4);
        wing other = {s / 4, s % 4, same_name(start, to) && same_name(end, from)};
        if ((other.opposed || (same_name(start, from) && same_name(end, to))) &&
            (first.facet == NOWHERE || is_met_sooner(group, f, other, first))) {
            first = other;
        }
    }
    return first.opposed ? first.facet : NOWHERE;
}

KERNEL_FN void find_partners(const partner_args *args, size_t i) {
    uint32_t sides = facet_sides(&args->group.facets[i]);
    for (uint32_t k = 0; k < 4; k++) {
        args->group.partners[4 * i + k] =
            k < sides ? partner_across(args, (uint32_t)i, k) : NOWHERE;
    }
}
