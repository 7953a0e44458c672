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
    bool is_streamed; /* of row counts: see layout_is_streamed */
} column;

/* The columns of a table are adjacent. Starts as {0}. */
typedef struct {
    LIST(const char *) tables;
    LIST(column) columns;
} layout;

/* The first table is the one with a row per case. */
status layout_add_table(arena *mem, layout *shape, const char *name, error *err);

/* Adds a column to the newest table. `index` may be NULL. */
status layout_add_column(arena *mem, layout *shape, column added, size_t *index, error *err);

/* A column, or with `table` set the start of a table. `index` then gets its column of row counts.
 */
typedef struct {
    size_t *index;
    column added;
    const char *table;
} layout_entry;

status layout_add(arena *mem, layout *shape, const layout_entry *entries, size_t count, error *err);

/* The labels x, y and z. */
extern const char *const XYZ[3];

/* The table's index, or SIZE_MAX. */
size_t layout_find_table(const layout *shape, const char *name);

/* The column's index, or SIZE_MAX. */
size_t layout_find(const layout *shape, size_t table, const char *name);

/* The first column of a table; of the one after the last, the number of columns. */
size_t layout_first_column(const layout *shape, size_t table);

/* Whether there is one table after the first, and one case's rows of it may be too many to hold.
 * They then travel in pieces, apart from their case. Such a table has no text. */
bool layout_is_streamed(const layout *shape);

/* Marks the layout so, if its tables allow it. */
void layout_mark_streamed(layout *shape);

/* The first table alone. It shares the lists of `shape`. */
layout layout_of_scalars(const layout *shape);

void layout_pack(const layout *shape, buffer *out);

/* Takes a layout from the front of `bytes`. Its names point into them. */
status layout_unpack(arena *mem, span *bytes, layout *out, error *err);

bool layout_equals(const layout *a, const layout *b);

size_t column_values_per_row(const column *of);
size_t column_value_size(const column *of); /* 0 for text */

/* What to call value k of a column, such as "point.x". NULL if out of memory. */
const char *column_heading(arena *mem, const column *of, size_t k);
