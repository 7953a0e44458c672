/* The cases of a run, and what differs between them.
 *
 * A batch is the rows of a table (--each) times a grid of ranges (--vary), the last range varying
 * fastest. A single case is a batch with neither. Each table column and each range is a `setting`.
 * A setting is *bound* to the input, parameter or symbol that it gives values for.
 *
 * Only rank 0 holds the table, and it decodes each cell once. A task carries its own rows, as their
 * cells end to end. A cell is its decoded values, as doubles, and then its text with a terminating
 * zero. The text is what the result shows, and is the exact value of a number. */
#pragma once

#include "core/number.h"
#include "core/table_header.h"

#define NO_SETTING SIZE_MAX

#define BATCH_MAX_CASES ((size_t)10000000000)

typedef enum {
    SETTING_CARRIED, /* not bound, and only copied into the result */
    SETTING_LABEL,   /* named by --label, and so never bound */
    SETTING_TEXT,
    SETTING_NUMBER,
    SETTING_FLAG,   /* decoded to 0 or 1 */
    SETTING_VECTOR, /* three numbers in one cell */
    SETTING_FILE,   /* decoded to the file's index among those of the run */
} setting_use;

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
    /* On rank 0, if there is a table. A column that is bound takes the name that it is bound
     * to, and its cells are converted to base units, so other ranks need no header. */
    table_header *header;
} batch;

#define SINGLE_CASE ((batch){.rows = 1, .grid = 1})

/* Add all columns before any range. A range is NAME=FROM:TO:COUNT. */
status batch_add_column(arena *mem, batch *cases, const char *name, error *err);
status batch_add_label(arena *mem, batch *cases, const char *name, error *err);
status batch_add_range(arena *mem, batch *cases, const char *text, error *err);

size_t batch_size(const batch *cases);
size_t batch_find(const batch *cases, const char *name);

/* Whether a setting, which may be NO_SETTING, is a range and not a column. */
static inline bool batch_is_range(const batch *cases, size_t which) {
    return which != NO_SETTING && which >= cases->columns;
}

/* Finds the setting with exactly this name, and records its use. `index` is NO_SETTING if there is
 * none. */
status batch_bind(batch *cases, const char *name, setting_use use, size_t *index, error *err);

/* The same for the name of an option, which a column may have in any spelling and with a unit. */
status batch_bind_option(batch *cases, const char *name, setting_use use, quantity_kind measures,
                         size_t *index, error *err);

/* Gives a column the name that its heading stands for. `name` must last as long as the batch. */
status batch_rename_column(batch *cases, size_t column, const char *name, error *err);

/* Reads three numbers between commas, or else between blanks. */
status parse_vector(const char *text, double *values, error *err);

/* Decodes the text of a cell, and appends the cell to a row. */
status batch_decode_cell(const setting *source, const char *text, buffer *row, error *err);

/* Appends a cell of a number or a file, whose value the caller has. */
void batch_put_cell(double value, const char *text, buffer *row);

/* Takes the rows that cases [first, first + count) need from `rows`, whose first row is `*row`.
 * Both are moved up to the row of case `first`, so that calls with rising cases
 * take linear time. */
byte_view batch_rows_of(const batch *cases, byte_view *rows, size_t *row, size_t first,
                        size_t count);

/* Consecutive cases, with the cells of their rows. */
typedef struct {
    const batch *all;
    size_t first, count;
    const char **cells; /* the text of each, row by row */
    size_t last_read;   /* the setting that was read last, which is blamed if the case is refused */
} case_range;

/* Sets `cells`, and allocates them first unless the range has been opened before. */
status case_range_open(arena *mem, case_range *range, byte_view rows, error *err);

/* `index` counts cases within the whole batch. Only a column has text. */
const char *case_text(case_range *range, size_t index, size_t which);
bool case_is_blank(case_range *range, size_t index, size_t which);
status case_number(case_range *range, size_t index, size_t which, rational *out, error *err);

/* Gives the decoded values of a cell, or that of a range. With NO_SETTING or a blank cell it
 * returns false, and `out` stays as it is. */
bool case_doubles(case_range *range, size_t index, size_t which, double *out);
