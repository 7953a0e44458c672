/* Atomic operations, on words that several items of one launch may change at once.
 *
 * No order is promised between them, so a kernel may use these only for what comes out the same in
 * any order, or for a list that is put in order later. */
#pragma once

#include "kernels/lanes.h"

/* An index that points nowhere. */
#define NOWHERE UINT32_MAX

/* Each operation that changes a word returns what the word held before. */
#ifdef __CUDACC__
KERNEL_FN uint64_t atomic_add_u64(uint64_t *word, uint64_t amount) {
    return atomicAdd((unsigned long long *)word, amount);
}

KERNEL_FN uint32_t atomic_exchange_u32(uint32_t *word, uint32_t value) {
    return atomicExch(word, value);
}

KERNEL_FN uint32_t atomic_cas_u32(uint32_t *word, uint32_t expected, uint32_t value) {
    return atomicCAS(word, expected, value);
}

KERNEL_FN uint64_t atomic_max_u64(uint64_t *word, uint64_t value) {
    return atomicMax((unsigned long long *)word, value);
}

KERNEL_FN uint32_t atomic_load_u32(const uint32_t *word) {
    return *(const volatile uint32_t *)word;
}

KERNEL_FN void atomic_store_u32(uint32_t *word, uint32_t value) {
    *(volatile uint32_t *)word = value;
}
#else
KERNEL_FN uint64_t atomic_add_u64(uint64_t *word, uint64_t amount) {
    return __atomic_fetch_add(word, amount, __ATOMIC_RELAXED);
}

KERNEL_FN uint32_t atomic_exchange_u32(uint32_t *word, uint32_t value) {
    return __atomic_exchange_n(word, value, __ATOMIC_RELAXED);
}

KERNEL_FN uint32_t atomic_cas_u32(uint32_t *word, uint32_t expected, uint32_t value) {
    __atomic_compare_exchange_n(word, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return expected;
}

KERNEL_FN uint64_t atomic_max_u64(uint64_t *word, uint64_t value) {
    uint64_t held = __atomic_load_n(word, __ATOMIC_RELAXED);
    while (held < value && !__atomic_compare_exchange_n(word, &held, value, true, __ATOMIC_RELAXED,
                                                        __ATOMIC_RELAXED)) {
    }
    return held;
}

KERNEL_FN uint32_t atomic_load_u32(const uint32_t *word) {
    return __atomic_load_n(word, __ATOMIC_RELAXED);
}

KERNEL_FN void atomic_store_u32(uint32_t *word, uint32_t value) {
    __atomic_store_n(word, value, __ATOMIC_RELAXED);
}
#endif

/* Union-find, after Jaiganesh and Burtscher, "A high-performance connected components
 * implementation for GPUs". A parent is never above its child, so a set's root is its least member
 * in whatever order the sets were joined. */
KERNEL_FN uint32_t atomic_find_root(uint32_t *parents, uint32_t member) {
    for (uint32_t parent = atomic_load_u32(&parents[member]); parent != member;) {
        uint32_t grandparent = atomic_load_u32(&parents[parent]);
        if (grandparent != parent) {
            atomic_store_u32(&parents[member], grandparent);
        }
        member = parent;
        parent = grandparent;
    }
    return member;
}

KERNEL_FN void atomic_union(uint32_t *parents, uint32_t a, uint32_t b) {
    for (;;) {
        a = atomic_find_root(parents, a);
        b = atomic_find_root(parents, b);
        uint32_t upper = a > b ? a : b;
        if (a == b || atomic_cas_u32(&parents[upper], upper, a > b ? b : a) == upper) {
            return;
        }
    }
}
