/* Ranges of consecutive indices, and cutting them into balanced pieces. */
#pragma once

#include <assert.h>

#include "core/arena.h"

typedef struct {
    size_t first, count;
} index_range;

/* The fewest pieces of at most `longest` items that cover `items`. */
static inline size_t range_pieces_needed(size_t items, size_t longest) {
    return (items + longest - 1) / longest;
}

/* Piece `index` of [0, items) cut into `pieces`, whose lengths differ by at most one. */
static inline index_range range_piece(size_t items, size_t pieces, size_t index) {
    assert(pieces > 0);
    size_t length = items / pieces;
    size_t longer = items % pieces;
    return (index_range){index * length + MIN(index, longer), length + (index < longer)};
}

/* Like range_piece, for a range that need not start at 0. */
static inline index_range range_piece_of(index_range whole, size_t pieces, size_t index) {
    index_range part = range_piece(whole.count, pieces, index);
    return (index_range){whole.first + part.first, part.count};
}

static inline bool range_has(index_range items, size_t item) {
    return item >= items.first && item - items.first < items.count;
}

static inline index_range range_overlap(index_range a, index_range b) {
    size_t first = MAX(a.first, b.first);
    size_t end = MIN(a.first + a.count, b.first + b.count);
    return (index_range){first, end > first ? end - first : 0};
}

/* A slicer walks through a range in slices, and halves their length whenever memory runs out. */
typedef struct {
    index_range left;
    size_t longest;
} slicer;

static inline index_range slicer_next(const slicer *of) {
    return (index_range){of->left.first, MIN(of->left.count, of->longest)};
}

/* Reports the outcome of the work on slicer_next. Returns a failure that halving cannot cure. */
static inline status slicer_advance(slicer *of, status outcome) {
    size_t count = slicer_next(of).count;
    if (outcome == STATUS_MEMORY && count > 1) {
        of->longest = count / 2;
        return STATUS_OK;
    }
    of->left = (index_range){of->left.first + count, of->left.count - count};
    return outcome;
}
