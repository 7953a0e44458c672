/* Cutting a list into balanced stretches of consecutive items.
 *
 * A cut depends on the list alone, never on the ranks or threads that will work on it. That is what
 * lets a run give the same bits, and resume, on any allocation. */
#pragma once

#include "core/arena.h"

typedef struct {
    size_t first, count;
} stretch;

/* The fewest stretches of at most `longest` items that cover `items`. */
static inline size_t stretch_count(size_t items, size_t longest) {
    return (items + longest - 1) / longest;
}

/* Stretch `index` of `stretches`. Their lengths differ by at most one. */
static inline stretch stretch_of(size_t items, size_t stretches, size_t index) {
    size_t length = items / stretches;
    size_t longer = items % stretches;
    return (stretch){index * length + MIN(index, longer), length + (index < longer)};
}
