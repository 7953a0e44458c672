/* The columns of a result, and the tables that they belong to.
 *
 * Those of table 0 have one row per case. Every other table has any number of rows per case, and
 * its first column holds that number. */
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

typedef struct {
    const char *name;
    column_type type;
    size_t width;              /* values in a row; 0 for a single value that is not an array */
    const char *const *labels; /* one for each of them, or NULL */
    uint32_t table;
    bool is_streamed; /* of row counts: see schema_is_streamed */
} column;

/* The columns of a table are adjacent. Starts as {0}. */
typedef struct {
    LIST(const char *) tables;
    LIST(column) columns;
} result_schema;

/* The first table is the one with a row per case. */
status schema_add_table(arena *mem, result_schema *schema, const char *name, error *err);

/* Adds a column to the newest table. `index` may be NULL. */
status schema_add_column(arena *mem, result_schema *schema, column added, size_t *index,
                         error *err);

/* A column, or with `table` set the start of a table. `index` then gets its column of row counts.
 */
typedef struct {
    size_t *index;
    column added;
    const char *table;
} schema_entry;

status schema_add(arena *mem, result_schema *schema, const schema_entry *entries, size_t count,
                  error *err);

/* The labels x, y and z. */
extern const char *const XYZ[3];

/* The table's index, or SIZE_MAX. */
size_t schema_find_table(const result_schema *schema, const char *name);

/* The column's index, or SIZE_MAX. */
size_t schema_find(const result_schema *schema, size_t table, const char *name);

/* The first column of a table; of the one after the last, the number of columns. */
size_t schema_first_column(const result_schema *schema, size_t table);

/* Whether there is one table after the first, and one case's rows of it may be too many to hold.
 * They then travel in pieces, apart from their case. Such a table has no text. */
bool schema_is_streamed(const result_schema *schema);

/* Marks the layout so, if its tables allow it. */
void schema_mark_streamed(result_schema *schema);

/* The first table alone. It shares the lists of `schema`. */
result_schema schema_of_scalars(const result_schema *schema);

void schema_pack(const result_schema *schema, buffer *out);

/* Takes a layout from the front of `bytes`. Its names point into them. */
status schema_unpack(arena *mem, byte_view *bytes, result_schema *out, error *err);

bool schema_equals(const result_schema *a, const result_schema *b);

size_t column_values_per_row(const column *of);
size_t column_value_size(const column *of); /* 0 for text */

/* What to call value k of a column, such as "point.x". NULL if out of memory. */
const char *column_heading(arena *mem, const column *of, size_t k);
