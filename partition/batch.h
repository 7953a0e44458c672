/* The cases of a run, and what differs between them.
 *
 * A batch is the rows of a table (--each) times a grid of ranges (--vary), the last range varying
 * fastest. A single case is a batch with neither. Each table column and each range is a `setting`.
 * A job claims the settings it understands, and reads their values from a case_range.
 *
 * Only rank 0 holds the table. A task carries its own rows, as their cells end to end, each with a
 * terminating zero. */
#pragma once

#include "core/number.h"
#include "core/table_header.h"

#define NO_SETTING SIZE_MAX

#define BATCH_MAX_CASES ((size_t)10000000000)

/* A setting is carried until a job claims it. One that --label names is never claimed. */
typedef enum { SETTING_CARRIED, SETTING_LABEL, SETTING_TEXT, SETTING_NUMBER } setting_use;

typedef struct {
    const char *name;
    setting_use use;
    /* For a range; `count` is 0 for a column. Case i has from + step (i / period mod count). */
    size_t count, period;
    rational *from, *step;
} setting;

typedef struct {
    LIST(setting) settings; /* the table's columns come first */
    size_t columns, rows;   /* of the table: 0 and 1 without one */
    size_t grid;            /* cases for each row */
    /* On rank 0, if there is a table. A column that is claimed takes the name that it was claimed
     * by, and its cells are converted to base units, so other ranks need no header. */
    table_header *header;
} batch;

#define SINGLE_CASE ((batch){.rows = 1, .grid = 1})

/* Add all columns before any range. A range is NAME=FROM:TO:COUNT. */
status batch_add_column(arena *mem, batch *cases, const char *name, error *err);
status batch_add_label(arena *mem, batch *cases, const char *name, error *err);
status batch_add_range(arena *mem, batch *cases, const char *text, error *err);

size_t batch_size(const batch *cases);
size_t batch_find(const batch *cases, const char *name);

/* Finds the setting with exactly this name, and records its use. `index` is NO_SETTING if there is
 * none. */
status batch_claim(batch *cases, const char *name, setting_use use, size_t *index, error *err);

/* The same for the name of an option, which a column may have in any spelling and with a unit. */
status batch_claim_option(batch *cases, const char *name, setting_use use, quantity_kind measures,
                          size_t *index, error *err);

/* Gives a column the name that its heading stands for. `name` must last as long as the batch. */
status batch_rename_column(batch *cases, size_t column, const char *name, error *err);

/* Takes the rows that cases [first, first + count) need from `rows`, whose first row is `*row`.
 * Both are moved up to the row of case `first`, so that calls with rising cases
 * take linear time. */
byte_view batch_rows_of(const batch *cases, byte_view *rows, size_t *row, size_t first,
                        size_t count);

/* Consecutive cases, with the cells of their rows. */
typedef struct {
    const batch *all;
    size_t first, count;
    const char *const *cells;
    size_t last_read; /* the setting, which is the one to blame if its value is refused */
} case_range;

status case_range_open(arena *mem, case_range *range, byte_view rows, error *err);

/* `index` counts cases within the whole batch. Only a column has text. */
const char *case_text(case_range *range, size_t index, size_t which);
bool case_is_blank(case_range *range, size_t index, size_t which);
status case_number(case_range *range, size_t index, size_t which, rational *out, error *err);

/* Rounds it to double. With NO_SETTING or a blank cell, `out` stays as it is. */
status case_double(case_range *range, size_t index, size_t which, double *out, error *err);
