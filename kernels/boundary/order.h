/* Sorting facets along a Hilbert curve, into an order that depends on nothing but the facets. */
#pragma once

#include "kernels/boundary/facet.h"
#include "kernels/boundary/fused_case.h"
#include "kernels/bvh8_build.h"

/* The coarse key has 33 bits, which leaves room for the fused case above them, and usually
 * separates facets well enough. gather_facets takes quadratic time in the facets that share a key,
 * so a case in which over MOST_KEY_TIES do is sorted by the fine key as well. */
enum { COARSE_HILBERT_LEVELS = 11, FINE_HILBERT_LEVELS = 32, MOST_KEY_TIES = 64 };

typedef struct {
    const vec3 *points;
    const facet *loose;
    uint32_t count;
    fused_case_list fused_cases;
    bool is_fine;
    const uint32_t *earlier; /* the order in which to key the facets, or NULL */
    uint64_t *keys;
    uint32_t *indices;
    uint32_t *has_ties; /* by fused case, and last for any case */
    facet *sorted;
} order_args;

/* A facet's key is that of the midpoint of corners 0 and 2, which is a parallelogram's centre. */
KERNEL_FN void key_facets(const order_args *args, size_t i) {
    uint32_t f = args->earlier ? args->earlier[i] : (uint32_t)i;
    const facet *own = &args->loose[f];
    vec3 twice = vec3_add(corner_point(args->points, own, 0), corner_point(args->points, own, 2));
    uint64_t s = RANGE_OWNER(args->fused_cases, first_point, own->point[0]);
    vec3 middle = vec3_scale(twice, 0.5);
    args->keys[i] =
        args->is_fine && args->has_ties[s]
            ? hilbert_key(middle, FINE_HILBERT_LEVELS)
            : s << 3 * COARSE_HILBERT_LEVELS | hilbert_key(middle, COARSE_HILBERT_LEVELS);
    args->indices[i] = f;
}

KERNEL_FN void find_key_ties(const order_args *args, size_t i) {
    if (i >= MOST_KEY_TIES && args->keys[i] == args->keys[i - MOST_KEY_TIES]) {
        atomic_store_u32(&args->has_ties[args->keys[i] >> 3 * COARSE_HILBERT_LEVELS], true);
        atomic_store_u32(&args->has_ties[args->fused_cases.count], true);
    }
}

KERNEL_FN bool named_before(const facet *a, const facet *b) {
    int k = 0;
    while (k < 3 && a->point[k] == b->point[k]) {
        k++;
    }
    return a->point[k] < b->point[k];
}

/* Copies the facets in the order of their sorted keys. Ties are broken by the facets' points. */
KERNEL_FN void gather_facets(const order_args *args, size_t i) {
    const facet *own = &args->loose[args->indices[i]];
    size_t position = i;
    for (size_t j = i; j > 0 && args->keys[j - 1] == args->keys[i]; j--) {
        position -= named_before(own, &args->loose[args->indices[j - 1]]);
    }
    for (size_t j = i + 1; j < args->count && args->keys[j] == args->keys[i]; j++) {
        position += named_before(&args->loose[args->indices[j]], own);
    }
    args->sorted[position] = *own;
}

typedef struct {
    const vec3 *points;
    const facet *facets;
    uint32_t count, facets_per_box;
    box3 *boxes;
} bound_args;

KERNEL_FN void bound_facets(const bound_args *args, size_t i) {
    box3 bounds = box3_empty();
    for (size_t f = i * args->facets_per_box; f < (i + 1) * args->facets_per_box && f < args->count;
         f++) {
        bounds = box3_join(bounds, facet_box(args->points, &args->facets[f]));
    }
    args->boxes[i] = bounds;
}
