#include "core/layout.h"

#include <string.h>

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

const char *const XYZ[3] = {"x", "y", "z"};

status layout_add(arena *mem, layout *shape, const layout_entry *entries, size_t count,
                  error *err) {
    for (const layout_entry *next = entries; next < entries + count; next++) {
        *next->index = shape->columns.count;
        TRY(next->table ? layout_add_table(mem, shape, next->table, err)
                        : layout_add_column(mem, shape, next->added, NULL, err));
    }
    return STATUS_OK;
}

size_t layout_find_table(const layout *shape, const char *name) {
    for (size_t t = 1; t < shape->tables.count; t++) {
        if (strcmp(shape->tables.at[t], name) == 0) {
            return t;
        }
    }
    return SIZE_MAX;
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

bool layout_is_streamed(const layout *shape) {
    return shape->tables.count == 2 && shape->columns.at[layout_first_column(shape, 1)].is_streamed;
}

void layout_mark_streamed(layout *shape) {
    size_t counts = layout_first_column(shape, 1);
    bool is_allowed = shape->tables.count == 2 && counts + 1 < shape->columns.count;
    for (size_t c = counts; c < shape->columns.count; c++) {
        is_allowed &= shape->columns.at[c].type != COLUMN_TEXT;
    }
    if (is_allowed) {
        shape->columns.at[counts].is_streamed = true;
    }
}

layout layout_of_scalars(const layout *shape) {
    layout scalars = *shape;
    scalars.tables.count = 1;
    scalars.columns.count = layout_first_column(shape, 1);
    return scalars;
}

enum { HAS_LABELS = 1, IS_STREAMED = 2 };

void layout_pack(const layout *shape, buffer *out) {
    buffer_put_u64(out, shape->tables.count);
    for (size_t t = 0; t < shape->tables.count; t++) {
        buffer_put_text(out, shape->tables.at[t]);
    }
    buffer_put_u64(out, shape->columns.count);
    for (size_t c = 0; c < shape->columns.count; c++) {
        const column *of = &shape->columns.at[c];
        buffer_put_text(out, of->name);
        buffer_put_u64(out, of->type);
        buffer_put_u64(out, of->width);
        buffer_put_u64(out, of->table);
        buffer_put_u64(out, (of->labels ? HAS_LABELS : 0) | (of->is_streamed ? IS_STREAMED : 0));
        for (size_t k = 0; of->labels && k < of->width; k++) {
            buffer_put_text(out, of->labels[k]);
        }
    }
}

enum { WIDEST_COLUMN = 1 << 16 }; /* far above what any command has */

static status unpack_column(arena *mem, span *bytes, column *out, error *err) {
    *out = (column){.name = span_get_text(bytes)};
    uint64_t type = span_get_u64(bytes);
    out->width = span_get_u64(bytes);
    if (type > COLUMN_ROW_COUNT || out->width > WIDEST_COLUMN) {
        return FAIL(err, STATUS_SYSTEM, "a record has a column of no known kind");
    }
    out->type = (column_type)type;
    out->table = span_get_u64(bytes);
    uint64_t traits = span_get_u64(bytes);
    out->is_streamed = traits & IS_STREAMED;
    if (traits & HAS_LABELS) {
        const char **labels;
        TRY(NEW(mem, labels, out->width, err));
        for (size_t k = 0; k < out->width; k++) {
            labels[k] = span_get_text(bytes);
        }
        out->labels = labels;
    }
    return span_check(bytes, err);
}

/* Each table after the first starts with its row counts, and a streamed one has no text. */
static bool is_in_order(const layout *shape) {
    size_t table = 0;
    bool is_streamed = false;
    for (size_t c = 0; c < shape->columns.count; c++) {
        const column *next = &shape->columns.at[c];
        table += next->type == COLUMN_ROW_COUNT;
        is_streamed |= next->is_streamed;
        if (next->table != table || (is_streamed && (table != 1 || next->type == COLUMN_TEXT))) {
            return false;
        }
    }
    return shape->columns.count > 0 && table + 1 == shape->tables.count;
}

status layout_unpack(arena *mem, span *bytes, layout *out, error *err) {
    *out = (layout){0};
    for (size_t left = span_get_u64(bytes); left > 0 && !bytes->overrun; left--) {
        TRY(PUSH(mem, out->tables, err, span_get_text(bytes)));
    }
    for (size_t left = span_get_u64(bytes); left > 0; left--) {
        column next;
        TRY(unpack_column(mem, bytes, &next, err));
        TRY(PUSH(mem, out->columns, err, next));
    }
    TRY(span_check(bytes, err));
    return is_in_order(out) ? STATUS_OK
                            : FAIL(err, STATUS_SYSTEM, "a record has its columns out of order");
}

bool layout_equals(const layout *a, const layout *b) {
    buffer first = {0};
    buffer second = {0};
    layout_pack(a, &first);
    layout_pack(b, &second);
    bool same = !first.failed && !second.failed && first.size == second.size &&
                memcmp(first.data, second.data, first.size) == 0;
    buffer_free(&first);
    buffer_free(&second);
    return same;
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
