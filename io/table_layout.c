/* Most tables have a tab, a semicolon or a comma in the header, and perhaps a narrower title above
 * it. If that reading gives no such table, the header is the line that best fits the row below it.
 * That finds cells between blanks, and the header at the end of a block of comments. */
#include "io/table_layout.h"

#include "core/number.h"

/* Returns the line's separator, or 0. A tab is the least likely to be part of a name, and a comma
 * the most likely. */
static char separator_in_line(const char *text) {
    char separator = 0;
    bool quoted = false;
    for (text += strspn(text, "\r\n "); *text && (quoted || !strchr("\r\n", *text)); text++) {
        quoted ^= *text == '"';
        if (!quoted && (*text == '\t' || (*text == ';' && separator != '\t') ||
                        (*text == ',' && !separator))) {
            separator = *text;
        }
    }
    return separator;
}

static char choose_separator(const char *text) {
    char separator = separator_in_line(text);
    return (char)(separator ? separator : ',');
}

typedef struct {
    table_reader before;
    size_t cells, filled, numbers;
    bool is_comment;
} row_preview;

static bool is_number(const char *cell) {
    const char *digits = cell + strspn(cell, "+-");
    size_t length = number_length(digits);
    return length > 0 && strchr(",", digits[length]);
}

/* Reads the next row. If `separator` is 0, it uses the one that the row would have as a header. */
static row_preview preview_row(table_reader *table, char separator) {
    error ignored;
    table_skip_empty_lines(table);
    table->separator = (char)(separator ? separator : choose_separator(table->at));
    const char *start = table->at + strspn(table->at, " \t");
    row_preview seen = {.before = *table,
                        .is_comment = *start && strchr(TABLE_COMMENT_MARKS, *start)};
    if (table_read_row(table, TABLE_MAX_COLUMNS, &seen.cells, &seen.filled, &ignored) !=
        STATUS_OK) {
        seen.cells = seen.filled = 0;
    }
    for (size_t c = 0; c < seen.filled; c++) {
        seen.numbers += is_number(table->cells[c]);
    }
    return seen;
}

/* A later row is the header if it is wider than all rows above it, has no number, and has a row as
 * wide below it. A row that is wider only under another separator may just be data. */
static void skip_narrow_title(table_reader *table) {
    table_reader ahead = *table;
    size_t widest = preview_row(&ahead, 0).filled;
    for (size_t row = 0; row < TABLE_MAX_TITLE_ROWS && widest > 0; row++) {
        row_preview next = preview_row(&ahead, 0);
        if (next.filled == 0) {
            return;
        }
        table_reader below = ahead;
        table_reader again = next.before;
        size_t as_a_row = preview_row(&again, table->separator).cells;
        if (next.filled > widest && next.numbers == 0 && (as_a_row != widest || widest == 1) &&
            preview_row(&below, next.before.separator).cells >= next.filled) {
            *table = next.before;
            table->has_title = true;
        }
        widest = MAX(widest, next.filled);
    }
}

/* Whether the reader is at a header of several columns, with a row of as many below it. A comment
 * above a row without numbers may well be a remark above the header. */
static bool is_at_plain_header(table_reader table) {
    row_preview header = preview_row(&table, table.separator);
    row_preview first = preview_row(&table, table.separator);
    return header.filled > 1 && first.cells >= header.filled &&
           (!header.is_comment || first.numbers > 0);
}

typedef struct {
    table_reader at_header;
    char row_separator; /* 0 if no header was found */
    size_t numbers;     /* how many cells of the first row are numbers */
    bool has_only_numbers;
} layout_guess;

/* A later guess wins only if its first row looks more like data. */
static bool is_better(const layout_guess *next, const layout_guess *best) {
    return !best->row_separator ||
           (next->numbers > best->numbers && (next->numbers > 1 || next->has_only_numbers));
}

/* numpy.savetxt writes its header as a comment and as it was given, whatever the delimiter of the
 * rows. Any other header has the separator of its rows. */
static void try_header(table_reader at, char separator, layout_guess *best) {
    at.is_at_header = true;
    row_preview header = preview_row(&at, separator);
    if (header.filled == 0 || header.numbers > 0 || (separator == ' ' && header.filled == 1)) {
        return;
    }
    at.is_at_header = false;
    bool may_differ = header.is_comment && header.filled > 1;
    const char choices[] = {separator, (char)(may_differ ? '\t' : 0), ';', ',', ' ', 0};
    for (const char *choice = choices; *choice; choice++) {
        table_reader below = at;
        row_preview first = preview_row(&below, *choice);
        layout_guess next = {header.before, *choice, first.numbers, first.numbers == first.cells};
        bool fits = first.cells == header.filled && !(header.is_comment && first.is_comment) &&
                    (*choice == separator || first.numbers > 0);
        bool is_only_line = first.filled == 0 && !at.has_title;
        if ((fits || is_only_line) && is_better(&next, best)) {
            *best = next;
        }
    }
}

/* Below a title that is not a comment, only a blank-separated header is looked for. */
static layout_guess find_best_fit(table_reader line) {
    layout_guess best = {0};
    bool is_below_text = false;
    for (size_t row = 0; row <= TABLE_MAX_TITLE_ROWS && *line.at != '\0'; row++) {
        table_skip_empty_lines(&line);
        if (!separator_in_line(line.at)) {
            try_header(line, ' ', &best);
        }
        if (!is_below_text) {
            try_header(line, choose_separator(line.at), &best);
        }
        is_below_text |= !strchr(TABLE_COMMENT_MARKS, line.at[strspn(line.at, " \t")]);
        line.at += strcspn(line.at, "\r\n");
        line.has_title = true;
    }
    return best;
}

char table_find_layout(table_reader *table) {
    table->separator = choose_separator(table->at);
    table_reader start = *table;
    skip_narrow_title(table);
    layout_guess best = is_at_plain_header(*table) ? (layout_guess){0} : find_best_fit(start);
    if (!best.row_separator) {
        return table->separator;
    }
    *table = best.at_header;
    return best.row_separator;
}
