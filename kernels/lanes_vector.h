/* The operations of lanes.h on the compiler's vector types. Portable C serves every CPU; on x86 a
 * few operations name their instruction, because compilers do not find it. */
#pragma once

#include <string.h>

typedef double lanes __attribute__((vector_size(SUNDER_LANES * sizeof(double))));
typedef __typeof__((lanes){0} < (lanes){0}) lane_mask;

#define LANE(value, l) ((value)[l])

#if SUNDER_LANES == 8 && defined(__AVX512DQ__)
#include <immintrin.h>
#define X86(operation) _mm512_##operation##_pd
#define X86_SIGNS(mask) _mm512_movepi64_mask((__m512i)(mask))
#elif SUNDER_LANES == 4 && defined(__AVX2__)
#include <immintrin.h>
#define X86(operation) _mm256_##operation##_pd
#define X86_SIGNS(mask) _mm256_movemask_pd((lanes)(mask))
#elif SUNDER_LANES == 2 && defined(__SSE2__)
#include <emmintrin.h>
#define X86(operation) _mm_##operation##_pd
#define X86_SIGNS(mask) _mm_movemask_pd((lanes)(mask))
#endif

KERNEL_FN lanes splat(double value) {
    return value - (lanes){0};
}

KERNEL_FN lanes load_lanes(const double *first) {
    lanes values;
    memcpy(&values, first, sizeof values);
    return values;
}

KERNEL_FN void store_lanes(double *first, lanes values) {
    memcpy(first, &values, sizeof values);
}

KERNEL_FN lanes load_each(const double *array, const uint32_t *at) {
    lanes values = {0};
    UNROLLED
    EACH_LANE(l) {
        values[l] = array[at[l]];
    }
    return values;
}

KERNEL_FN lane_mask mask_not(lane_mask mask) {
    return ~mask;
}

KERNEL_FN uint32_t lane_bits(lane_mask mask) {
#ifdef X86
    return (uint32_t)X86_SIGNS(mask);
#else
    uint32_t bits = 0;
    EACH_LANE(l) {
        bits |= (uint32_t)(mask[l] != 0) << l;
    }
    return bits;
#endif
}

KERNEL_FN bool any_lane(lane_mask mask) {
    return lane_bits(mask) != 0;
}

KERNEL_FN lanes pick(lane_mask mask, lanes where_set, lanes elsewhere) {
    return (lanes)((mask & (lane_mask)where_set) | (~mask & (lane_mask)elsewhere));
}

KERNEL_FN lanes lesser(lanes a, lanes b) {
#ifdef X86
    return X86(min)(a, b);
#else
    return pick(a < b, a, b);
#endif
}

KERNEL_FN lanes greater(lanes a, lanes b) {
#ifdef X86
    return X86(max)(a, b);
#else
    return pick(a > b, a, b);
#endif
}

KERNEL_FN lanes magnitude(lanes a) {
    return (lanes)((lane_mask)a & INT64_MAX);
}

KERNEL_FN lanes square_root(lanes a) {
#ifdef X86
    return X86(sqrt)(a);
#else
    EACH_LANE(l) {
        a[l] = sqrt(a[l]);
    }
    return a;
#endif
}

KERNEL_FN lanes fused(lanes a, lanes b, lanes c) {
#if defined(X86) && defined(__FMA__)
    return X86(fmadd)(a, b, c);
#else
    EACH_LANE(l) {
        c[l] = fma(a[l], b[l], c[l]);
    }
    return c;
#endif
}
