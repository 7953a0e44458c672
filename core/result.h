/* The one type of result: named scalars and named tables, for a run of consecutive cases.
 *
 * A layout lists the columns. Those of table 0 have one row per case. Every other table has any
 * number of rows per case, and its first column holds that number. Messages, the journal and every
 * output format handle this type, so a new command adds no code to any of them.
 *
 * Build a `result` by appending to its columns; read one through a `result_view`. */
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

typedef enum { CASE_OK, CASE_INCOMPLETE, CASE_FAILED, CASE_TIMED_OUT, CASE_STATUSES } case_status;

const char *case_status_name(case_status value);

typedef struct {
    const char *name;
    column_type type;
    size_t width;              /* values in a row; 0 for a single value that is not an array */
    const char *const *labels; /* one for each of them, or NULL */
    size_t table;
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

/* The column's index, or SIZE_MAX. */
size_t layout_find(const layout *shape, size_t table, const char *name);

/* The first column of a table; of the one after the last, the number of columns. */
size_t layout_first_column(const layout *shape, size_t table);

size_t column_values_per_row(const column *of);
size_t column_value_size(const column *of); /* 0 for text */

/* What to call value k of a column, such as "point.x". NULL if out of memory. */
const char *column_heading(arena *mem, const column *of, size_t k);

typedef struct {
    const layout *shape;
    size_t first_case, cases;
    buffer *columns;
} result;

status result_new(arena *mem, const layout *shape, result *out, error *err);
void result_put_real(result *to, size_t index, double value);
void result_put_integer(result *to, size_t index, int64_t value);
void result_put_byte(result *to, size_t index, uint8_t value);
void result_put_text(result *to, size_t index, const char *text);
status result_check(const result *built, error *err);

/* As bytes for a message or the journal. */
status result_pack(const result *built, buffer *out, error *err);

typedef struct {
    const layout *shape;
    size_t first_case, cases;
    span *columns;
} result_view;

/* Both leave the data where it is. Reading a view consumes it; result_copy_view gives another. */
status result_unpack(arena *mem, const layout *shape, span bytes, result_view *out, error *err);
status result_as_view(arena *mem, const result *built, result_view *out, error *err);
status result_copy_view(arena *mem, const result_view *view, result_view *out, error *err);

typedef struct {
    column_type type;
    double real;
    int64_t integer;  /* also of a flag or a status */
    const char *text; /* also the name of a status */
} datum;

/* Takes the column's next value. */
datum result_next(result_view *view, size_t index);
