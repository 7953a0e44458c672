/* Small cases are *fused*, so that they share launches. A fused case has a range of the table of
 * points and a range of the facets. All cases lie in one cube, but facets of different cases are
 * never tested against each other. Fusing changes only the numbers of a case's points and facets,
 * and keeps their order, so a case has the same bits as it has alone. A single case is a list of
 * one. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/vec3.h"

/* Journals store this struct as bytes, so its layout is fixed. */
typedef struct {
    uint32_t first_point, first_facet;
    double reach; /* a bound on the x of every facet; INFINITY for an erosion */
    vec3 origin;  /* a point p of the table stands for origin + unit p */
    double unit;
    double bound; /* how far the result may be from the true one */
    double slack; /* how far cleaning may move the surface */
} fused_case;

typedef struct {
    fused_case *at;
    uint32_t count;
} fused_case_list;

/* Binary search for the last of some rising words, `stride` bytes apart, that is at most `index`.
 */
KERNEL_FN uint32_t last_start_up_to(const uint32_t *starts, size_t stride, uint32_t count,
                                    size_t index) {
    uint32_t found = 0;
    for (; count > 1; count -= count / 2) {
        uint32_t middle = found + count / 2;
        found = starts[middle * (stride / sizeof *starts)] <= index ? middle : found;
    }
    return found;
}

/* The element of a list whose range holds `index`, where each range starts at the field `first`. */
#define RANGE_OWNER(list, first, index)                                                            \
    last_start_up_to(&(list).at->first, sizeof *(list).at, (list).count, index)

/* The end of the facets of fused case s, where all cases have `total` facets. */
KERNEL_FN uint32_t fused_case_end(const fused_case_list *fused_cases, uint32_t s, uint32_t total) {
    return s + 1 < fused_cases->count ? fused_cases->at[s + 1].first_facet : total;
}
