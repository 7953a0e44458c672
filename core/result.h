/* The one type of result: named scalars and named tables, for a run of consecutive cases.
 *
 * Messages, the journal and every output format handle this type, so a new command adds no code to
 * any of them.
 *
 * Build a `result` by appending to its columns; read one through a `result_view`. */
#pragma once

#include "core/schema.h"

typedef enum { CASE_OK, CASE_INCOMPLETE, CASE_FAILED, CASE_TIMED_OUT, CASE_STATUSES } case_status;

const char *case_status_name(case_status value);

typedef struct {
    const result_schema *schema;
    size_t first_case, cases;
    buffer *columns;
} result;

status result_new(arena *mem, const result_schema *schema, result *out, error *err);
void result_put_real(result *to, size_t index, double value);
void result_put_reals(result *to, size_t index, const double *values, size_t count);
void result_put_integer(result *to, size_t index, int64_t value);
void result_put_byte(result *to, size_t index, uint8_t value);
void result_put_text(result *to, size_t index, const char *text);

/* Appends a row with values[k] at places[k], or at k if `places` is NULL, and NaN elsewhere. */
void result_put_placed(result *to, size_t index, const double *values, const size_t *places,
                       size_t count);

/* Appends a row of NaN, 0 or empty text, by the column's type. */
void result_put_blank(result *to, size_t index);

typedef struct {
    const result_schema *schema;
    size_t first_case, cases;
    byte_view *columns;
} result_view;

/* Serialises a view, for a message or the journal. */
void result_pack(const result_view *view, buffer *out);

/* These three make a view without copying the data. Reading consumes a view, so a second reader
 * needs one of its own from result_copy_view. */
status result_unpack(arena *mem, const result_schema *schema, byte_view *bytes, result_view *out,
                     error *err);
status result_as_view(arena *mem, const result *built, result_view *out, error *err);
status result_copy_view(arena *mem, const result_view *view, result_view *out, error *err);

/* Moves the first `cases` cases of `view` into `out`. */
status result_take(arena *mem, result_view *view, size_t cases, result_view *out, error *err);

/* Appends the cases of a view, or the further rows of a streamed table. The view may have only the
 * first table of the result. */
status result_append(result *to, const result_view *added, error *err);

/* How many rows of a streamed table the view still holds. */
size_t result_streamed_rows(const result_view *view);

typedef struct {
    column_type type;
    double real;
    int64_t integer;  /* also the value of a flag or a status */
    const char *text; /* also the name of a status */
} datum;

/* Takes the column's next value. */
datum result_next(result_view *view, size_t index);
