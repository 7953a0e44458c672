/* Cells on the host: a list of records. Journals store their bytes, so the layout is fixed. */
#pragma once

#include "core/buffer.h"
#include "core/index_range.h"
#include "core/interval.h"
#include "kernels/solver/cells.h"
#include "node/device.h"

typedef struct {
    /* The index of the cell's instance in its batch. */
    uint32_t owner;
    uint32_t state; /* a cell_state */
    interval axis[];
} solver_cell;

typedef struct {
    size_t n;
    buffer *records;
} cell_list;

status cell_list_new(arena *mem, size_t n, cell_list *out, error *err);

/* Makes a list from a copy of the records, which need not be aligned. */
status cell_list_of_bytes(arena *mem, size_t n, byte_view records, cell_list *out, error *err);

static inline size_t cell_size(size_t n) {
    return sizeof(solver_cell) + n * sizeof(interval);
}

static inline size_t cell_count(const cell_list *list) {
    return list->records->size / cell_size(list->n);
}

static inline solver_cell *cell_at(const cell_list *list, size_t i) {
    return (solver_cell *)(list->records->data + i * cell_size(list->n));
}

byte_view cell_bytes(const cell_list *list, index_range cells);

/* Appends a cell whose axes are unset. It stays in place until the next addition. */
static inline status cell_add(cell_list *list, size_t owner, cell_state state, solver_cell **added,
                              error *err) {
    TRY(HAVE(*added = buffer_extend(list->records, cell_size(list->n)), err));
    (*added)->owner = (uint32_t)owner;
    (*added)->state = state;
    return STATUS_OK;
}

status cell_append(cell_list *list, const solver_cell *copied, error *err);

/* Widens `hull` to hold `other`. */
void cell_widen(solver_cell *hull, const solver_cell *other, size_t n);

/* The same cells as a structure of arrays, in one block of device memory. */
status cell_array_new(device *dev, arena *mem, size_t n, size_t count, cell_array *out, error *err);
status cells_upload(device *dev, const cell_list *list, const cell_array *to, error *err);
status cells_download(device *dev, const cell_array *from, cell_list *list, error *err);
