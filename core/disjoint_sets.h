/* Union-find over the numbers from 0, as an array of parents. A set's root is its least member. */
#pragma once

#include <stdint.h>

#include "core/arena.h"

/* Puts each of `count` numbers into a set of its own. */
static inline status sets_new(arena *mem, size_t count, uint32_t **parents, error *err) {
    TRY(NEW(mem, *parents, count, err));
    for (size_t i = 0; i < count; i++) {
        (*parents)[i] = (uint32_t)i;
    }
    return STATUS_OK;
}

static inline uint32_t sets_root(uint32_t *parents, uint32_t member) {
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

static inline void sets_join(uint32_t *parents, uint32_t a, uint32_t b) {
    a = sets_root(parents, a);
    b = sets_root(parents, b);
    parents[MAX(a, b)] = MIN(a, b);
}
