/* Random numbers for perturbations, and the grid that perturbed points lie on. */
#pragma once

#include "kernels/boundary/facet.h"

/* The largest random change of a coordinate of the table. It is 64 LOCATION_ERROR. Less would send
 * most signs on nearly flat faces past the filter in double, and more would raise the least
 * tolerance. */
#define PERTURBATION_NOISE 0x1p-42

/* SplitMix64: Steele, Lea and Flood, "Fast splittable pseudorandom number generators". */
KERNEL_FN uint64_t next_random(uint64_t *state) {
    uint64_t mixed = *state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebU;
    return mixed ^ mixed >> 31;
}

KERNEL_FN uint64_t random_state(uint64_t seed, size_t attempt_number) {
    uint64_t state = next_random(&seed) + attempt_number;
    return next_random(&state);
}

/* A random vector with each coordinate in [-most, most]. Each takes 21 of the 64 random bits. */
KERNEL_FN vec3 random_vector(uint64_t *state, double most) {
    uint64_t bits = next_random(state);
    vec3 whole =
        vec3_of((double)(bits & 0x1fffff), (double)(bits >> 21 & 0x1fffff), (double)(bits >> 43));
    return vec3_scale(vec3_sub(whole, vec3_of(0x1p20, 0x1p20, 0x1p20)), most * 0x1p-20);
}

/* The power of two that scales a box, about its centre, into [-1, 1]^3. The factor 0.51 is half of
 * the extent, and 2% more for the perturbation. */
KERNEL_FN double table_unit_for(box3 bounds) {
    return ldexp(2.0, ilogb(0.51 * box3_extent(bounds)));
}

/* Rounds a point to multiples of GRID_STEP, which is the spacing of doubles from 1 to 2. */
KERNEL_FN vec3 on_grid(vec3 point) {
    vec3 shift = {copysign(1.0, point.x), copysign(1.0, point.y), copysign(1.0, point.z)};
    return vec3_sub(vec3_add(point, shift), shift);
}
