/* Where in the journal the pieces of a streamed table are. They are written in any order, and a
 * task that was done again after a kill has written its piece twice. */
#pragma once

#include <stdint.h>

#include "core/arena.h"

typedef struct {
    size_t of_case, first_row;
    uint64_t place;
} piece_place;

typedef LIST(piece_place) piece_index;

status pieces_add(arena *mem, piece_index *pieces, piece_place added, error *err);

/* Makes them ready to be found, and forgets those of cases before `first_case`. */
void pieces_arrange(piece_index *pieces, size_t first_case);

/* The place of the newest piece that starts at this row, or 0. */
uint64_t pieces_find(const piece_index *pieces, size_t of_case, size_t first_row);
