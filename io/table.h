/* Tables of text with a header row: CSV as in RFC 4180, and the same with tabs or semicolons.
 *
 * The header decides the separator. Blanks around a cell are dropped, and so are blank rows
 * and a title above the header. */
#pragma once

#include "core/buffer.h"

enum { TABLE_MAX_COLUMNS = 4096, TABLE_MAX_TITLE_ROWS = 20 };

typedef struct {
    size_t line, column; /* from 1 */
} text_place;

typedef struct {
    const char *path;
    char separator;
    size_t columns, header_line;
    bool has_title;
    /* The row that was read last, which at first is the header. */
    char **cells;
    text_place *places;
    buffer *row; /* the cells end to end, each with its zero */

    const char *at, *line_start;
    size_t line;
    bool has_points, has_commas; /* in the numbers so far */
} table_reader;

/* `text` comes from text_decode. A copy of a reader goes on from the same row. */
status table_open(arena *mem, const char *path, span text, table_reader *out, error *err);

#define NO_COLUMN SIZE_MAX

/* The column that the header gives this name, in any case, or NO_COLUMN. */
status table_find(const table_reader *table, const char *name, size_t *out, error *err);

/* Reads a row, or sets `more` to false at the end. A row must be as long as the header. */
status table_next(table_reader *table, bool *more, error *err);

/* Reads a cell of that row as a number. A decimal comma in it becomes a point, and a typeset minus
 * a plain one. */
status table_number(table_reader *table, size_t c, double *out, error *err);
