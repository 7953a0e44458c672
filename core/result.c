#include "core/result.h"

#include <string.h>

const char *case_status_name(case_status value) {
    static const char *const NAMES[] = {"ok", "incomplete", "failed", "timed_out"};
    return value < CASE_STATUSES ? NAMES[value] : "unknown";
}

status layout_add_table(arena *mem, layout *shape, const char *name, error *err) {
    TRY(PUSH(mem, shape->tables, err, name));
    if (shape->tables.count == 1) {
        return STATUS_OK;
    }
    column counts = {.name = "offsets", .type = COLUMN_ROW_COUNT};
    return layout_add_column(mem, shape, counts, NULL, err);
}

status layout_add_column(arena *mem, layout *shape, column added, size_t *index, error *err) {
    if (index) {
        *index = shape->columns.count;
    }
    added.table = shape->tables.count - 1;
    return PUSH(mem, shape->columns, err, added);
}

size_t layout_find(const layout *shape, size_t table, const char *name) {
    for (size_t c = 0; c < shape->columns.count; c++) {
        if (shape->columns.at[c].table == table && strcmp(shape->columns.at[c].name, name) == 0) {
            return c;
        }
    }
    return SIZE_MAX;
}

size_t layout_first_column(const layout *shape, size_t table) {
    size_t c = 0;
    while (c < shape->columns.count && shape->columns.at[c].table < table) {
        c++;
    }
    return c;
}

size_t column_values_per_row(const column *of) {
    return MAX(of->width, 1);
}

size_t column_value_size(const column *of) {
    if (of->type == COLUMN_TEXT) {
        return 0;
    }
    return of->type == COLUMN_FLAG || of->type == COLUMN_STATUS ? 1 : 8;
}

const char *column_heading(arena *mem, const column *of, size_t k) {
    if (of->width == 0) {
        return of->name;
    }
    return of->labels ? arena_printf(mem, "%s.%s", of->name, of->labels[k])
                      : arena_printf(mem, "%s.%zu", of->name, k);
}

status result_new(arena *mem, const layout *shape, result *out, error *err) {
    *out = (result){.shape = shape};
    return buffer_new(mem, shape->columns.count, &out->columns, err);
}

void result_put_real(result *to, size_t index, double value) {
    buffer_put_double(&to->columns[index], value);
}

void result_put_integer(result *to, size_t index, int64_t value) {
    buffer_put(&to->columns[index], &value, sizeof value);
}

void result_put_byte(result *to, size_t index, uint8_t value) {
    buffer_put(&to->columns[index], &value, sizeof value);
}

void result_put_text(result *to, size_t index, const char *text) {
    buffer_put_text(&to->columns[index], text);
}

status result_check(const result *built, error *err) {
    for (size_t c = 0; c < built->shape->columns.count; c++) {
        TRY(buffer_check(&built->columns[c], err));
    }
    return STATUS_OK;
}

status result_pack(const result *built, buffer *out, error *err) {
    TRY(result_check(built, err));
    buffer_put_u64(out, built->first_case);
    buffer_put_u64(out, built->cases);
    for (size_t c = 0; c < built->shape->columns.count; c++) {
        buffer_put_span(out, buffer_span(&built->columns[c]));
    }
    return buffer_check(out, err);
}

status result_unpack(arena *mem, const layout *shape, span bytes, result_view *out, error *err) {
    out->shape = shape;
    out->first_case = span_get_u64(&bytes);
    out->cases = span_get_u64(&bytes);
    TRY(NEW(mem, out->columns, shape->columns.count, err));
    for (size_t c = 0; c < shape->columns.count; c++) {
        out->columns[c] = span_get_span(&bytes);
    }
    return span_check(&bytes, err);
}

status result_as_view(arena *mem, const result *built, result_view *out, error *err) {
    TRY(result_check(built, err));
    *out = (result_view){built->shape, built->first_case, built->cases, NULL};
    TRY(NEW(mem, out->columns, built->shape->columns.count, err));
    for (size_t c = 0; c < built->shape->columns.count; c++) {
        out->columns[c] = buffer_span(&built->columns[c]);
    }
    return STATUS_OK;
}

status result_copy_view(arena *mem, const result_view *view, result_view *out, error *err) {
    *out = *view;
    TRY(NEW(mem, out->columns, view->shape->columns.count, err));
    memcpy(out->columns, view->columns, view->shape->columns.count * sizeof *out->columns);
    return STATUS_OK;
}

datum result_next(result_view *view, size_t index) {
    span *in = &view->columns[index];
    datum next = {.type = view->shape->columns.at[index].type};
    uint8_t byte;
    switch (next.type) {
    case COLUMN_REAL:
        next.real = span_get_double(in);
        break;
    case COLUMN_INTEGER:
    case COLUMN_ROW_COUNT:
        span_get(in, &next.integer, sizeof next.integer);
        break;
    case COLUMN_FLAG:
    case COLUMN_STATUS:
        span_get(in, &byte, sizeof byte);
        next.integer = byte;
        next.text = next.type == COLUMN_STATUS ? case_status_name(byte) : NULL;
        break;
    case COLUMN_TEXT:
        next.text = span_get_text(in);
        break;
    }
    return next;
}
