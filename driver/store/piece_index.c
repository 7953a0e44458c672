#include "driver/store/piece_index.h"

#include <stdlib.h>

static int by_start(const void *left, const void *right) {
    const piece_entry *a = left;
    const piece_entry *b = right;
    return a->of_case != b->of_case ? COMPARE(a->of_case, b->of_case)
                                    : COMPARE(a->first_row, b->first_row);
}

static int by_start_newest_first(const void *left, const void *right) {
    int order = by_start(left, right);
    return order != 0
               ? order
               : COMPARE(((const piece_entry *)right)->place, ((const piece_entry *)left)->place);
}

void piece_index_sort(piece_index *pieces, size_t first_case) {
    if (pieces->count > 0) {
        qsort(pieces->at, pieces->count, sizeof *pieces->at, by_start_newest_first);
    }
    size_t kept = 0;
    for (size_t p = 0; p < pieces->count; p++) {
        bool is_outdated = kept > 0 && by_start(&pieces->at[kept - 1], &pieces->at[p]) == 0;
        if (pieces->at[p].of_case >= first_case && !is_outdated) {
            pieces->at[kept++] = pieces->at[p];
        }
    }
    pieces->count = kept;
}

uint64_t piece_index_find(const piece_index *pieces, size_t of_case, size_t first_row) {
    piece_entry wanted = {.of_case = of_case, .first_row = first_row};
    const piece_entry *found =
        pieces->count > 0 ? bsearch(&wanted, pieces->at, pieces->count, sizeof wanted, by_start)
                          : NULL;
    return found ? found->place : 0;
}
