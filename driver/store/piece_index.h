/* Where in the journal the pieces of a streamed table are. They are written in any order, and a
 * task that was done again after a kill has written its piece twice. */
#pragma once

#include <stdint.h>

#include "core/arena.h"

typedef struct {
    size_t of_case, first_row;
    uint64_t place;
} piece_entry;

typedef LIST(piece_entry) piece_index;

/* Sorts the index for piece_index_find, and drops the pieces of cases before `first_case`. */
void piece_index_sort(piece_index *pieces, size_t first_case);

/* The journal offset of the newest piece that starts at this row, or 0. */
uint64_t piece_index_find(const piece_index *pieces, size_t of_case, size_t first_row);
