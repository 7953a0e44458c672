/* The schema of a result: its tables and their columns.
 *
 * Table 0 has one row per case. Every other table has any number of rows per case, and its first
 * column holds that number. */
#pragma once

#include "core/buffer.h"

typedef enum {
    COLUMN_REAL,      /* double */
    COLUMN_INTEGER,   /* int64_t */
    COLUMN_FLAG,      /* uint8_t, 0 or 1 */
    COLUMN_STATUS,    /* uint8_t, a case_status */
    COLUMN_TEXT,      /* UTF-8 with a terminating zero */
    COLUMN_ROW_COUNT, /* int64_t, one per case */
} column_type;

/* Readers refuse a wider column as damaged. No command comes near this. */
enum { COLUMN_MAX_WIDTH = 1 << 16 };

typedef struct {
    const char *name;
    column_type type;
    size_t width;              /* values in a row; 0 for a single value that is not an array */
    const char *const *labels; /* a name for each value of a row, or NULL */
    uint32_t table;
    bool is_streamed; /* set on the row counts of a streamed table */
} column;

/* The columns of a table are adjacent. A schema starts as {0}. */
typedef struct {
    LIST(const char *) tables;
    LIST(column) columns;
} result_schema;

/* The first table is the one with a row per case. */
status schema_add_table(arena *mem, result_schema *schema, const char *name, error *err);

/* Adds a column to the newest table. `index` may be NULL. */
status schema_add_column(arena *mem, result_schema *schema, column added, size_t *index,
                         error *err);

/* Adds columns with consecutive indices, so that an enum can name them relative to the first. One
 * of type COLUMN_ROW_COUNT starts a table, which gets its name. `first` may be NULL. */
status schema_add(arena *mem, result_schema *schema, const column *columns, size_t count,
                  size_t *first, error *err);

/* The labels x, y and z, and the labels u and v. */
extern const char *const XYZ[3], *const UV_LABELS[2];

/* The table's index, or SIZE_MAX. */
size_t schema_find_table(const result_schema *schema, const char *name);

/* The column's index, or SIZE_MAX. */
size_t schema_find(const result_schema *schema, size_t table, const char *name);

/* The index of a table's first column. Past the last table, it is the number of columns. */
size_t schema_first_column(const result_schema *schema, size_t table);

/* Whether the schema has exactly one table after the first, in which one case may have too many
 * rows to hold. Those rows then travel in pieces, apart from their case. Such a table has no
 * text. */
bool schema_is_streamed(const result_schema *schema);

/* Marks the schema as streamed, if its tables allow that. */
void schema_mark_streamed(result_schema *schema);

/* A schema of table 0 alone, which shares the lists of `schema`. */
result_schema schema_of_scalars(const result_schema *schema);

void schema_pack(const result_schema *schema, buffer *out);

/* Reads a schema from the front of `bytes`. Its names point into those bytes. */
status schema_unpack(arena *mem, byte_view *bytes, result_schema *out, error *err);

bool schema_equals(const result_schema *a, const result_schema *b);

size_t column_values_per_row(const column *of);
size_t column_value_size(const column *of); /* 0 for text */

/* The heading of value k of a column, such as "point.x", or NULL if memory ran out. */
const char *column_heading(arena *mem, const column *of, size_t k);
