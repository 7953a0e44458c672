#include "io/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/words.h"

static bool ends_line(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static text_place place_of(const table_reader *table) {
    return (text_place){table->line, (size_t)(table->at - table->line_start) + 1};
}

static status refuse(const table_reader *table, text_place place, const char *cause, error *err) {
    return FAIL(err, STATUS_INPUT, "%s:%zu:%zu: %s", table->path, place.line, place.column, cause);
}

/* Steps over one character, which may end a line: LF, CR LF or CR. */
static void advance(table_reader *table) {
    char passed = *table->at++;
    if (passed == '\n' || (passed == '\r' && *table->at != '\n')) {
        table->line++;
        table->line_start = table->at;
    }
    /* Columns count characters, so the later bytes of one do not. */
    table->line_start += ((unsigned char)passed & 0xC0) == 0x80;
}

static bool is_blank(const table_reader *table, char c) {
    return c == ' ' || (c == '\t' && table->separator != '\t');
}

static void skip_blanks(table_reader *table) {
    while (is_blank(table, *table->at)) {
        table->at++;
    }
}

static status read_quoted(table_reader *table, error *err) {
    text_place opening = place_of(table);
    for (table->at++; table->at[0] != '"' || table->at[1] == '"'; advance(table)) {
        if (*table->at == '\0') {
            return refuse(table, opening, "this quotation mark is never closed", err);
        }
        table->at += *table->at == '"';
        buffer_put(table->row, table->at, 1);
    }
    table->at++;
    skip_blanks(table);
    if (*table->at != table->separator && !ends_line(*table->at)) {
        return refuse(table, place_of(table), "text follows a closing quotation mark", err);
    }
    return STATUS_OK;
}

static void read_plain(table_reader *table) {
    const char *start = table->at;
    while (*table->at != table->separator && !ends_line(*table->at)) {
        advance(table);
    }
    const char *end = table->at;
    while (end > start && is_blank(table, end[-1])) {
        end--;
    }
    buffer_put(table->row, start, (size_t)(end - start));
}

static status refuse_extra_cell(const table_reader *table, text_place place, error *err) {
    if (table->columns == 0) {
        return refuse(table, place, "there are too many columns", err);
    }
    return FAIL(
        err, STATUS_INPUT,
        "%s:%zu:%zu: this row has more cells than the header on line %zu: quote a cell that "
        "holds the separator",
        table->path, place.line, place.column, table->header_line);
}

/* Reads one line's cells, and gives the number up to the last that is not blank. Blank cells past
 * the first `most` are dropped. */
static status read_line(table_reader *table, size_t most, size_t *cells, size_t *filled,
                        error *err) {
    table->row->size = *cells = *filled = 0;
    for (bool more = true; more; table->at += more) {
        skip_blanks(table);
        text_place place = place_of(table);
        size_t start = table->row->size;
        bool quoted = *table->at == '"';
        if (quoted) {
            TRY(read_quoted(table, err));
        } else {
            read_plain(table);
        }
        /* With one column, "" is how a row with an empty cell differs from no row. */
        bool blank = table->row->size == start && !(quoted && most == 1);
        if (*cells == most && !blank) {
            return refuse_extra_cell(table, place, err);
        }
        if (*cells < most) {
            buffer_put(table->row, "", 1);
            table->places[(*cells)++] = place;
            *filled = blank ? *filled : *cells;
        }
        more = *table->at == table->separator;
    }
    return buffer_check(table->row, err);
}

static status read_row(table_reader *table, size_t most, size_t *cells, size_t *filled,
                       error *err) {
    *cells = *filled = 0;
    while (*filled == 0 && *table->at != '\0') {
        if (ends_line(*table->at)) {
            advance(table);
        } else {
            TRY(read_line(table, most, cells, filled, err));
        }
    }
    char *next = table->row->data;
    for (size_t c = 0; c < *cells; c++) {
        table->cells[c] = next;
        next += strlen(next) + 1;
    }
    return STATUS_OK;
}

/* A tab is least likely to be part of a name, and a comma most. */
static char choose_separator(const char *text) {
    char separator = ',';
    bool quoted = false;
    for (text += strspn(text, "\r\n "); *text && (quoted || !ends_line(*text)); text++) {
        quoted ^= *text == '"';
        if (!quoted && (*text == '\t' || (*text == ';' && separator != '\t'))) {
            separator = *text;
        }
    }
    return separator;
}

/* What the next row looks like, with the separator that it would choose as a header. */
typedef struct {
    table_reader before;
    size_t cells, filled;
    bool has_number;
} glimpse;

static glimpse glimpse_row(table_reader *table, char separator) {
    error ignored;
    while (*table->at != '\0' && ends_line(*table->at)) {
        advance(table);
    }
    table->separator = (char)(separator ? separator : choose_separator(table->at));
    glimpse seen = {.before = *table};
    if (read_row(table, TABLE_MAX_COLUMNS, &seen.cells, &seen.filled, &ignored) != STATUS_OK) {
        seen.filled = 0;
    }
    for (size_t c = 0; c < seen.filled; c++) {
        const char *digits = table->cells[c] + strspn(table->cells[c], "+-");
        size_t length = number_length(digits);
        seen.has_number |= length > 0 && strchr(",", digits[length]);
    }
    return seen;
}

/* A later row is the header if it is wider than all above it, has no number, and has a row as wide
 * below it. One that is wider only by another separator may still be a row under the first. */
static void pass_title(table_reader *table) {
    table_reader ahead = *table;
    size_t widest = glimpse_row(&ahead, 0).filled;
    for (size_t row = 0; row < TABLE_MAX_TITLE_ROWS && widest > 0; row++) {
        glimpse next = glimpse_row(&ahead, 0);
        if (next.filled == 0) {
            return;
        }
        table_reader below = ahead;
        table_reader again = next.before;
        size_t as_a_row = glimpse_row(&again, table->separator).cells;
        if (next.filled > widest && !next.has_number && (as_a_row != widest || widest == 1) &&
            glimpse_row(&below, next.before.separator).cells >= next.filled) {
            *table = next.before;
            table->has_title = true;
        }
        widest = MAX(widest, next.filled);
    }
}

status table_open(arena *mem, const char *path, span text, table_reader *out, error *err) {
    *out = (table_reader){.path = path,
                          .separator = choose_separator(text.data),
                          .at = text.data,
                          .line_start = text.data,
                          .line = 1};
    TRY(NEW(mem, out->cells, TABLE_MAX_COLUMNS, err));
    TRY(NEW(mem, out->places, TABLE_MAX_COLUMNS, err));
    TRY(buffer_new(mem, 1, &out->row, err));
    pass_title(out);
    size_t cells;
    size_t named;
    TRY(read_row(out, TABLE_MAX_COLUMNS, &cells, &named, err));
    out->columns = named;
    out->header_line = out->places[0].line;
    return named > 0 ? STATUS_OK : refuse(out, place_of(out), "the table has no header row", err);
}

status table_next(table_reader *table, bool *more, error *err) {
    size_t cells;
    size_t filled;
    TRY(read_row(table, table->columns, &cells, &filled, err));
    *more = filled > 0;
    if (*more && cells < table->columns) {
        text_place end = place_of(table);
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:%zu: this row has %zu cell%s, but the header has %zu", table->path,
                    end.line, end.column, cells, PLURAL(cells), table->columns);
    }
    return STATUS_OK;
}

/* Where semicolons separate cells, a comma in a number is its decimal mark. A point in such a table
 * may then group thousands, so the two do not mix. */
static status settle_decimal_mark(table_reader *table, char *cell, error *err) {
    char *comma = strchr(cell, ',');
    table->has_points |= strchr(cell, '.') != NULL;
    if (comma && !strchr(comma + 1, ',')) {
        table->has_commas = true;
        *comma = '.';
    }
    if (table->has_points && table->has_commas) {
        return FAIL(err, STATUS_INPUT,
                    "the table's numbers have both points and commas: use one as the decimal mark, "
                    "and do not group thousands");
    }
    return STATUS_OK;
}

/* The fast reader takes what is plainly a number. The exact one judges all else. */
status table_number(table_reader *table, size_t c, double *out, error *err) {
    static const char TYPESET_MINUS[] = "\u2212";
    char *cell = table->cells[c];
    if (strncmp(cell, TYPESET_MINUS, strlen(TYPESET_MINUS)) == 0) {
        memset(cell, ' ', strlen(TYPESET_MINUS) - 1);
        cell[strlen(TYPESET_MINUS) - 1] = '-';
    }
    TRY(table->separator == ';' ? settle_decimal_mark(table, cell, err) : STATUS_OK);
    span plain = {.data = cell, .size = strcspn(cell, ",dD")};
    bool is_read = cell[plain.size] == '\0' && plain.size <= NUMBER_MAX_DIGITS &&
                   word_to_real(plain, out) && (isnormal(*out) || !strpbrk(cell, "eE"));
    return is_read ? STATUS_OK : number_parse_double(cell, out, err);
}

/* NumPy starts a header with "# ", and CloudCompare with "//". */
static const char *heading(const table_reader *table, size_t c) {
    return table->cells[c] + (c == 0 ? strspn(table->cells[c], "#/ ") : 0);
}

status table_find(const table_reader *table, const char *name, size_t *out, error *err) {
    *out = NO_COLUMN;
    for (size_t c = 0; c < table->columns; c++) {
        if (strcasecmp(heading(table, c), name) != 0) {
            continue;
        }
        if (*out != NO_COLUMN) {
            return FAIL(err, STATUS_INPUT, "%s:%zu:%zu: this is a second column '%s'", table->path,
                        table->places[c].line, table->places[c].column, name);
        }
        *out = c;
    }
    return STATUS_OK;
}
