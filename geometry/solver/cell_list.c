#include "geometry/solver/cell_list.h"

#include <assert.h>

status cell_list_new(arena *mem, size_t n, cell_list *out, error *err) {
    out->n = n;
    return buffer_new(mem, 1, &out->records, err);
}

status cell_list_of_bytes(arena *mem, size_t n, byte_view records, cell_list *out, error *err) {
    assert(records.size % cell_size(n) == 0);
    TRY(cell_list_new(mem, n, out, err));
    buffer_put(out->records, records.data, records.size);
    return buffer_check(out->records, err);
}

byte_view cell_bytes(const cell_list *list, index_range cells) {
    byte_view all = buffer_view(list->records);
    bytes_take(&all, cells.first * cell_size(list->n));
    return bytes_take(&all, cells.count * cell_size(list->n));
}

status cell_append(cell_list *list, const solver_cell *copied, error *err) {
    buffer_put(list->records, copied, cell_size(list->n));
    return buffer_check(list->records, err);
}

void cell_widen(solver_cell *hull, const solver_cell *other, size_t n) {
    for (size_t j = 0; j < n; j++) {
        hull->axis[j].lower = MIN(hull->axis[j].lower, other->axis[j].lower);
        hull->axis[j].upper = MAX(hull->axis[j].upper, other->axis[j].upper);
    }
}

static size_t block_size(size_t n, size_t count) {
    return count * (2 * n * sizeof(double) + sizeof(uint32_t) + sizeof(uint8_t));
}

static cell_array arrays_in(void *block, size_t n, size_t count) {
    cell_array cells = {.capacity = count, .lower = block};
    cells.upper = cells.lower + n * count;
    cells.owner = (uint32_t *)(cells.upper + n * count);
    cells.state = (uint8_t *)(cells.owner + count);
    return cells;
}

status cell_array_new(device *dev, arena *mem, size_t n, size_t count, cell_array *out,
                      error *err) {
    char *block;
    TRY(DEVICE_NEW(dev, mem, block, block_size(n, count), err));
    *out = arrays_in(block, n, count);
    return STATUS_OK;
}

status cells_upload(device *dev, const cell_list *list, const cell_array *to, error *err) {
    size_t count = to->capacity;
    buffer block = {0};
    TRY(HAVE(buffer_extend(&block, block_size(list->n, count)), err));
    cell_array cells = arrays_in(block.data, list->n, count);
    for (size_t i = 0; i < count; i++) {
        const solver_cell *from = cell_at(list, i);
        for (size_t j = 0; j < list->n; j++) {
            cells.lower[j * count + i] = from->axis[j].lower;
            cells.upper[j * count + i] = from->axis[j].upper;
        }
        cells.owner[i] = from->owner;
        cells.state[i] = (uint8_t)from->state;
    }
    status outcome = device_upload(dev, to->lower, block.data, block.size, err);
    buffer_free(&block);
    return outcome;
}

static status append_arrays(cell_list *list, cell_array cells, error *err) {
    for (size_t i = 0; i < cells.capacity; i++) {
        solver_cell *added;
        TRY(cell_add(list, cells.owner[i], cells.state[i], &added, err));
        for (size_t j = 0; j < list->n; j++) {
            size_t at = j * cells.capacity + i;
            added->axis[j] = (interval){cells.lower[at], cells.upper[at]};
        }
    }
    return STATUS_OK;
}

status cells_download(device *dev, const cell_array *from, cell_list *list, error *err) {
    buffer block = {0};
    TRY(HAVE(buffer_extend(&block, block_size(list->n, from->capacity)), err));
    status outcome = device_download(dev, block.data, from->lower, block.size, err);
    if (outcome == STATUS_OK) {
        outcome = append_arrays(list, arrays_in(block.data, list->n, from->capacity), err);
    }
    buffer_free(&block);
    return outcome;
}
