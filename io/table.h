/* Tables of text with a header row: CSV as in RFC 4180, and the same with tabs, semicolons or
 * blanks between cells.
 *
 * The header decides the separator. Blanks around a cell are dropped, and so are blank rows, a
 * title above the header, and NumPy's comments. core/table_header.h says what the columns mean. */
#pragma once

#include "core/table_header.h"
#include "io/text.h"

enum { TABLE_MAX_COLUMNS = 4096, TABLE_MAX_TITLE_ROWS = 20 };

typedef struct {
    const char *path;
    char separator; /* ' ' stands for any run of spaces and tabs */
    size_t columns, header_line;
    bool has_title;
    /* `cells` and `places` describe the row that was read last, which at first is the header. */
    char **cells;
    text_place *places;
    buffer *row; /* the cells end to end, each with its zero */

    spooled_text rest;           /* the text after the row that was read last */
    const char *at, *line_start; /* in the window of the text, while a row is read */
    size_t line;
    bool is_at_header, skips_comments, ends_with_total;
    bool has_points, has_commas; /* among the numbers read so far */
    bool has_decimal_comma;      /* one of those commas cannot group thousands */
    text_place first_comma;
} table_reader;

/* Finds and reads the header. A copy of a reader goes on from the same row. */
status table_open(arena *mem, const char *path, spooled_text text, table_reader *out, error *err);

/* Makes the table_header of a table that was just opened, and gives a notice of any title. */
status table_read_header(arena *mem, const table_reader *table, table_context *context,
                         buffer *notices, table_header **out, error *err);

/* Reads a row, or sets `more` to false at the end. A row must be as long as the header. Only at
 * the end is it known whether commas in numbers were decimal marks, so read until then. */
status table_next(table_reader *table, bool *more, error *err);

/* A reader of a file whose every row is an item, such as a point or a pose. */
typedef struct item_table item_table;
struct item_table {
    const char *items; /* what the rows are, in the plural */
    unsigned needs;    /* see io/file_kind.h */
    status (*find_columns)(item_table *in, error *err);
    status (*read_row)(item_table *in, error *err);
    void *state;
    buffer *notices;
    table_reader table; /* table_read_items sets this and `header` */
    table_header *header;
};

/* Decodes the file, and calls `find_columns` and then `read_row` for each of at least one row. */
status table_read_items(arena *mem, const char *path, spool *file, table_context *context,
                        item_table *in, error *err);

/* At the end of the table: gives a notice if the last row starts with a word such as "Total". */
void table_note_total(const table_reader *table, buffer *notices);

/* Reads cell `c` of the current row as a number. It rewrites a decimal comma in the cell as a
 * point, and a typeset minus as a plain one. */
status table_number(table_reader *table, size_t c, double *out, error *err);

/* Like table_number, but in base units and vetted by `check`. A message names the cell's place. */
status table_quantity(item_table *in, size_t c, status (*check)(double value, error *err),
                      double *out, error *err);
