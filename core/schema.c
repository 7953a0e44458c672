#include "core/schema.h"

#include <assert.h>
#include <string.h>

status schema_add_table(arena *mem, result_schema *schema, const char *name, error *err) {
    TRY(PUSH(mem, schema->tables, err, name));
    if (schema->tables.count == 1) {
        return STATUS_OK;
    }
    column counts = {.name = "offsets", .type = COLUMN_ROW_COUNT};
    return schema_add_column(mem, schema, counts, NULL, err);
}

status schema_add_column(arena *mem, result_schema *schema, column added, size_t *index,
                         error *err) {
    assert(schema->tables.count > 0);
    if (index) {
        *index = schema->columns.count;
    }
    added.table = schema->tables.count - 1;
    return PUSH(mem, schema->columns, err, added);
}

const char *const XYZ[3] = {"x", "y", "z"};
const char *const UV_LABELS[2] = {"u", "v"};

status schema_add(arena *mem, result_schema *schema, const column *columns, size_t count,
                  size_t *first, error *err) {
    if (first) {
        *first = schema->columns.count;
    }
    for (size_t c = 0; c < count; c++) {
        TRY(columns[c].type == COLUMN_ROW_COUNT
                ? schema_add_table(mem, schema, columns[c].name, err)
                : schema_add_column(mem, schema, columns[c], NULL, err));
    }
    return STATUS_OK;
}

size_t schema_find_table(const result_schema *schema, const char *name) {
    for (size_t t = 1; t < schema->tables.count; t++) {
        if (strcmp(schema->tables.at[t], name) == 0) {
            return t;
        }
    }
    return SIZE_MAX;
}

size_t schema_find(const result_schema *schema, size_t table, const char *name) {
    for (size_t c = 0; c < schema->columns.count; c++) {
        if (schema->columns.at[c].table == table && strcmp(schema->columns.at[c].name, name) == 0) {
            return c;
        }
    }
    return SIZE_MAX;
}

size_t schema_first_column(const result_schema *schema, size_t table) {
    size_t c = 0;
    while (c < schema->columns.count && schema->columns.at[c].table < table) {
        c++;
    }
    return c;
}

bool schema_is_streamed(const result_schema *schema) {
    return schema->tables.count == 2 &&
           schema->columns.at[schema_first_column(schema, 1)].is_streamed;
}

void schema_mark_streamed(result_schema *schema) {
    size_t counts = schema_first_column(schema, 1);
    bool is_allowed = schema->tables.count == 2 && counts + 1 < schema->columns.count;
    for (size_t c = counts; c < schema->columns.count; c++) {
        is_allowed &= schema->columns.at[c].type != COLUMN_TEXT;
    }
    if (is_allowed) {
        schema->columns.at[counts].is_streamed = true;
    }
}

result_schema schema_of_scalars(const result_schema *schema) {
    result_schema scalars = *schema;
    scalars.tables.count = 1;
    scalars.columns.count = schema_first_column(schema, 1);
    return scalars;
}

enum { HAS_LABELS = 1, IS_STREAMED = 2 };

void schema_pack(const result_schema *schema, buffer *out) {
    buffer_put_u64(out, schema->tables.count);
    for (size_t t = 0; t < schema->tables.count; t++) {
        buffer_put_text(out, schema->tables.at[t]);
    }
    buffer_put_u64(out, schema->columns.count);
    for (size_t c = 0; c < schema->columns.count; c++) {
        const column *of = &schema->columns.at[c];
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

static status unpack_column(arena *mem, byte_view *bytes, column *out, error *err) {
    *out = (column){.name = bytes_get_text(bytes)};
    uint64_t type = bytes_get_u64(bytes);
    out->width = bytes_get_u64(bytes);
    if (type > COLUMN_ROW_COUNT || out->width > COLUMN_MAX_WIDTH) {
        return FAIL(err, STATUS_SYSTEM, "a record has a column of no known kind");
    }
    out->type = (column_type)type;
    out->table = bytes_get_u64(bytes);
    uint64_t traits = bytes_get_u64(bytes);
    out->is_streamed = traits & IS_STREAMED;
    if (traits & HAS_LABELS) {
        const char **labels;
        TRY(NEW(mem, labels, out->width, err));
        for (size_t k = 0; k < out->width; k++) {
            labels[k] = bytes_get_text(bytes);
        }
        out->labels = labels;
    }
    return bytes_check(bytes, err);
}

/* Each table after the first starts with its row counts, and a streamed one has no text. */
static bool is_in_order(const result_schema *schema) {
    size_t table = 0;
    bool is_streamed = false;
    for (size_t c = 0; c < schema->columns.count; c++) {
        const column *next = &schema->columns.at[c];
        table += next->type == COLUMN_ROW_COUNT;
        is_streamed |= next->is_streamed;
        if (next->table != table || (is_streamed && (table != 1 || next->type == COLUMN_TEXT))) {
            return false;
        }
    }
    return schema->columns.count > 0 && table + 1 == schema->tables.count;
}

status schema_unpack(arena *mem, byte_view *bytes, result_schema *out, error *err) {
    *out = (result_schema){0};
    for (size_t left = bytes_get_u64(bytes); left > 0 && !bytes->overrun; left--) {
        TRY(PUSH(mem, out->tables, err, bytes_get_text(bytes)));
    }
    for (size_t left = bytes_get_u64(bytes); left > 0; left--) {
        column next;
        TRY(unpack_column(mem, bytes, &next, err));
        TRY(PUSH(mem, out->columns, err, next));
    }
    TRY(bytes_check(bytes, err));
    return is_in_order(out) ? STATUS_OK
                            : FAIL(err, STATUS_SYSTEM, "a record has its columns out of order");
}

bool schema_equals(const result_schema *a, const result_schema *b) {
    buffer first = {0};
    buffer second = {0};
    schema_pack(a, &first);
    schema_pack(b, &second);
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
