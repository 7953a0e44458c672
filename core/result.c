#include "core/result.h"

#include <assert.h>
#include <math.h>
#include <string.h>

const char *case_status_name(case_status value) {
    static const char *const NAMES[] = {"ok", "incomplete", "failed", "timed_out"};
    return value < CASE_STATUSES ? NAMES[value] : "unknown";
}

status result_new(arena *mem, const result_schema *schema, result *out, error *err) {
    *out = (result){.schema = schema};
    return buffer_new(mem, schema->columns.count, &out->columns, err);
}

/* The values of a column, which must have a type of that size. */
static buffer *values_of(result *to, size_t index, size_t value_size) {
    assert(index < to->schema->columns.count);
    assert(column_value_size(&to->schema->columns.at[index]) == value_size);
    (void)value_size;
    return &to->columns[index];
}

void result_put_real(result *to, size_t index, double value) {
    buffer_put_double(values_of(to, index, sizeof value), value);
}

void result_put_reals(result *to, size_t index, const double *values, size_t count) {
    buffer_put(values_of(to, index, sizeof *values), values, count * sizeof *values);
}

void result_put_placed(result *to, size_t index, const double *values, const size_t *places,
                       size_t count) {
    size_t width = to->schema->columns.at[index].width;
    double *row = buffer_extend(&to->columns[index], width * sizeof *row);
    for (size_t k = 0; row && k < width; k++) {
        row[k] = NAN;
    }
    for (size_t k = 0; row && k < count; k++) {
        assert((places ? places[k] : k) < width);
        row[places ? places[k] : k] = values[k];
    }
}

void result_put_integer(result *to, size_t index, int64_t value) {
    buffer_put(values_of(to, index, sizeof value), &value, sizeof value);
}

void result_put_byte(result *to, size_t index, uint8_t value) {
    buffer_put(values_of(to, index, sizeof value), &value, sizeof value);
}

void result_put_text(result *to, size_t index, const char *text) {
    buffer_put_text(values_of(to, index, 0), text);
}

void result_put_blank(result *to, size_t index) {
    const column *of = &to->schema->columns.at[index];
    for (size_t k = 0; k < column_values_per_row(of); k++) {
        if (of->type == COLUMN_REAL) {
            result_put_real(to, index, NAN);
        } else {
            buffer_put(&to->columns[index], &(uint64_t){0}, MAX(column_value_size(of), 1));
        }
    }
}

void result_pack(const result_view *view, buffer *out) {
    size_t bytes = 2 * sizeof(uint64_t);
    for (size_t c = 0; c < view->schema->columns.count; c++) {
        bytes += sizeof(uint64_t) + view->columns[c].size;
    }
    buffer_reserve(out, bytes);
    buffer_put_u64(out, view->first_case);
    buffer_put_u64(out, view->cases);
    for (size_t c = 0; c < view->schema->columns.count; c++) {
        buffer_put_view(out, view->columns[c]);
    }
}

status result_unpack(arena *mem, const result_schema *schema, byte_view *bytes, result_view *out,
                     error *err) {
    out->schema = schema;
    out->first_case = bytes_get_u64(bytes);
    out->cases = bytes_get_u64(bytes);
    TRY(NEW(mem, out->columns, schema->columns.count, err));
    for (size_t c = 0; c < schema->columns.count; c++) {
        out->columns[c] = bytes_get_view(bytes);
    }
    bytes->overrun |= out->cases > out->columns[0].size;
    return bytes_check(bytes, err);
}

status result_as_view(arena *mem, const result *built, result_view *out, error *err) {
    *out = (result_view){built->schema, built->first_case, built->cases, NULL};
    TRY(NEW(mem, out->columns, built->schema->columns.count, err));
    for (size_t c = 0; c < built->schema->columns.count; c++) {
        TRY(buffer_check(&built->columns[c], err));
        out->columns[c] = buffer_view(&built->columns[c]);
    }
    return STATUS_OK;
}

status result_copy_view(arena *mem, const result_view *view, result_view *out, error *err) {
    *out = *view;
    TRY(NEW(mem, out->columns, view->schema->columns.count, err));
    memcpy(out->columns, view->columns, view->schema->columns.count * sizeof *out->columns);
    return STATUS_OK;
}

static byte_view take_rows(result_view *view, size_t index, size_t rows) {
    const column *of = &view->schema->columns.at[index];
    byte_view *values = &view->columns[index];
    size_t count = rows * column_values_per_row(of);
    byte_view rest = *values;
    bytes_take(&rest, count * column_value_size(of));
    for (size_t i = 0; of->type == COLUMN_TEXT && i < count && rest.size > 0; i++) {
        bytes_get_text(&rest);
    }
    return bytes_take(values, values->size - rest.size);
}

status result_take(arena *mem, result_view *view, size_t cases, result_view *out, error *err) {
    assert(cases <= view->cases);
    TRY(result_copy_view(mem, view, out, err));
    out->cases = cases;
    view->cases -= cases;
    view->first_case += cases;
    size_t rows = cases;
    for (size_t c = 0; c < view->schema->columns.count; c++) {
        bool counts = view->schema->columns.at[c].type == COLUMN_ROW_COUNT;
        out->columns[c] = take_rows(view, c, counts ? cases : rows);
        rows = counts ? 0 : rows;
        for (byte_view left = out->columns[c]; counts && left.size > 0;) {
            rows += bytes_get_u64(&left);
        }
    }
    return STATUS_OK;
}

status result_append(result *to, const result_view *added, error *err) {
    assert(added->schema->columns.count <= to->schema->columns.count);
    for (size_t c = 0; c < added->schema->columns.count; c++) {
        buffer_put(&to->columns[c], added->columns[c].data, added->columns[c].size);
        TRY(buffer_check(&to->columns[c], err));
    }
    to->cases += added->cases;
    return STATUS_OK;
}

size_t result_streamed_rows(const result_view *view) {
    assert(schema_is_streamed(view->schema));
    size_t last = view->schema->columns.count - 1;
    const column *of = &view->schema->columns.at[last];
    return view->columns[last].size / (column_values_per_row(of) * column_value_size(of));
}

datum result_next(result_view *view, size_t index) {
    byte_view *in = &view->columns[index];
    datum next = {.type = view->schema->columns.at[index].type};
    uint8_t byte;
    switch (next.type) {
    case COLUMN_REAL:
        next.real = bytes_get_double(in);
        break;
    case COLUMN_INTEGER:
    case COLUMN_ROW_COUNT:
        bytes_get(in, &next.integer, sizeof next.integer);
        break;
    case COLUMN_FLAG:
    case COLUMN_STATUS:
        bytes_get(in, &byte, sizeof byte);
        next.integer = byte;
        next.text = next.type == COLUMN_STATUS ? case_status_name(byte) : NULL;
        break;
    case COLUMN_TEXT:
        next.text = bytes_get_text(in);
        break;
    }
    return next;
}
