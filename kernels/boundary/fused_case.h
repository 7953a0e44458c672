/* Small cases share launches. Each is then a fused case: a stretch of the table of points and of
 * the facets, which meets no other although all lie in one cube. Nothing but the numbers of its
 * points and facets tells a fused case whether it is alone, and those keep their order. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/vec3.h"

typedef struct {
    uint32_t first_point, first_facet;
    double reach; /* the greatest x of any facet */
    vec3 origin;  /* a point p of the table stands for origin + unit p */
    double unit;
    double bound; /* how far the result may be from the true one */
    double slack; /* how far cleaning may move the surface */
} fused_case;

typedef struct {
    fused_case *at;
    uint32_t count;
} fused_case_list;

KERNEL_FN uint32_t last_start_up_to(const uint32_t *starts, size_t stride, uint32_t count,
                                    size_t index) {
    uint32_t found = 0;
    for (; count > 1; count -= count / 2) {
        uint32_t middle = found + count / 2;
        found = starts[middle * (stride / sizeof *starts)] <= index ? middle : found;
    }
    return found;
}

/* Which record of a list has an index in its stretch, if stretches start at the field `first`. */
#define RANGE_OWNER(list, first, index)                                                            \
    last_start_up_to(&(list).at->first, sizeof *(list).at, (list).count, index)

/* Where the facets of a fused case end, if there are `total`. */
KERNEL_FN uint32_t fused_case_end(const fused_case_list *fused_cases, uint32_t s, uint32_t total) {
    return s + 1 < fused_cases->count ? fused_cases->at[s + 1].first_facet : total;
}
