/* `lanes`: a SIMD vector, with one double for each of several items that a kernel works on at once.
 *
 * Under nvcc, and on the host unless SUNDER_LANES says otherwise, `lanes` is a plain double. The
 * CPU back end compiles the kernels once per vector width. + - * / and comparisons work as usual, a
 * scalar operand stands for every lane, and a comparison gives a `lane_mask` for use with & and |.
 *
 * Every operation here is IEEE's, lane by lane, so an item gets the same bits at any width. A
 * kernel keeps it so by branching on any_lane or every_lane only to skip work whose result no lane
 * would use. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/portable.h"

#ifndef SUNDER_LANES
#define SUNDER_LANES 1
#endif

#define UNIT_ROUNDOFF 0x1p-53

#define EACH_LANE(l) for (int l = 0; l < SUNDER_LANES; l++)

#if SUNDER_LANES == 1
#include "kernels/lanes_scalar.h"
#else
#include "kernels/lanes_vector.h"
#endif

/* One entry of a kernel's scratch space. On a GPU the 32 threads of a warp interleave their
 * entries, so that each access of the warp is one coalesced load or store. */
#if defined(__CUDACC__) || defined(SUNDER_WARP_SCRATCH)
typedef struct {
    lanes v;
    double rest_of_warp[31];
} slot;
#else
typedef struct {
    lanes v;
} slot;
#endif

/* The index of the lowest bit that is set. `bits` must not be 0. */
KERNEL_FN int lowest_bit(uint64_t bits) {
#ifdef __CUDACC__
    return __ffsll((long long)bits) - 1;
#else
    return __builtin_ctzll(bits);
#endif
}

KERNEL_FN uint32_t count_bits(uint32_t bits) {
#ifdef __CUDACC__
    return (uint32_t)__popc(bits);
#else
    return (uint32_t)__builtin_popcount(bits);
#endif
}

KERNEL_FN lane_mask no_lanes(void) {
    return splat(0) > 0;
}

KERNEL_FN lane_mask all_lanes(void) {
    return mask_not(no_lanes());
}

KERNEL_FN bool every_lane(lane_mask mask) {
    return !any_lane(mask_not(mask));
}

/* The items that the lanes stand for. Lanes past the end of the work repeat its last item: they
 * compute, and store, what the lane before them does. */
typedef struct {
    uint32_t at[SUNDER_LANES];
    bool consecutive;
} lane_items;

/* Gives the lanes entries first, first + 1, ... of the list `chosen`, which has `count` entries. If
 * `chosen` is NULL, the list is 0, 1, 2, ... */
KERNEL_FN lane_items items_from(size_t first, size_t count, const uint32_t *chosen) {
    lane_items items;
    items.consecutive = !chosen && first + SUNDER_LANES <= count;
    EACH_LANE(l) {
        size_t i = first + (size_t)l < count ? first + (size_t)l : count - 1;
        items.at[l] = chosen ? chosen[i] : (uint32_t)i;
    }
    return items;
}

KERNEL_FN lanes gather(const double *array, const lane_items *items) {
    return items->consecutive ? load_lanes(array + items->at[0]) : load_each(array, items->at);
}

KERNEL_FN void scatter(double *array, const lane_items *items, lanes values) {
    if (items->consecutive) {
        store_lanes(array + items->at[0], values);
        return;
    }
    EACH_LANE(l) {
        array[items->at[l]] = LANE(values, l);
    }
}
