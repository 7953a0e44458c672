/* Cutting a list into balanced stretches of consecutive items. */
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

/* The same, of items that do not start at 0. */
static inline stretch stretch_within(stretch whole, size_t stretches, size_t index) {
    stretch part = stretch_of(whole.count, stretches, index);
    return (stretch){whole.first + part.first, part.count};
}

static inline bool stretch_has(stretch items, size_t item) {
    return item >= items.first && item - items.first < items.count;
}

static inline stretch stretch_overlap(stretch a, stretch b) {
    size_t first = MAX(a.first, b.first);
    size_t end = MIN(a.first + a.count, b.first + b.count);
    return (stretch){first, end > first ? end - first : 0};
}

/* Goes through a list in slices, which it halves for as long as memory runs out. */
typedef struct {
    stretch left;
    size_t longest;
} slicer;

static inline stretch slicer_next(const slicer *of) {
    return (stretch){of->left.first, MIN(of->left.count, of->longest)};
}

/* Takes the outcome of the work on the next slice, and passes on a failure that is final. */
static inline status slicer_advance(slicer *of, status outcome) {
    size_t count = slicer_next(of).count;
    if (outcome == STATUS_MEMORY && count > 1) {
        of->longest = count / 2;
        return STATUS_OK;
    }
    of->left = (stretch){of->left.first + count, of->left.count - count};
    return outcome;
}
