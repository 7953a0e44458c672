#include "io/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/words.h"
#include "io/file.h"
#include "io/table_layout.h"

static bool ends_line(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static text_place place_of(const table_reader *table) {
    return (text_place){table->line, (size_t)(table->at - table->line_start) + 1};
}

static status refuse(const table_reader *table, text_place place, const char *cause, error *err) {
    return FAIL(err, STATUS_INPUT, "%s:%zu:%zu: %s", table->path, place.line, place.column, cause);
}

/* Columns in messages count characters, so they leave out UTF-8's continuation bytes. */
static bool is_continuation_byte(char c) {
    return ((unsigned char)c & 0xC0) == 0x80;
}

/* Steps over one character, which may end a line: LF, CR LF or CR. */
static void advance(table_reader *table) {
    char passed = *table->at++;
    if (passed == '\n' || (passed == '\r' && *table->at != '\n')) {
        table->line++;
        table->line_start = table->at;
    }
    table->line_start += is_continuation_byte(passed);
}

static bool is_blank(const table_reader *table, char c) {
    return c == ' ' || (c == '\t' && table->separator != '\t');
}

static void skip_blanks(table_reader *table) {
    while (is_blank(table, *table->at)) {
        table->at++;
    }
}

/* If the separator is ' ', any run of spaces and tabs is one separator. */
static bool ends_cell(const table_reader *table, char c) {
    return c == table->separator || ends_line(c) || (c == '\t' && table->separator == ' ');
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
    if (table->separator != ' ') {
        skip_blanks(table);
    }
    if (!ends_cell(table, *table->at)) {
        return refuse(table, place_of(table), "text follows a closing quotation mark", err);
    }
    return STATUS_OK;
}

/* In a blank-separated header, a unit in brackets belongs to the name before it. */
static void skip_unit(table_reader *table) {
    const char *opening = table->at + strspn(table->at, " \t");
    if (*opening != '[' && *opening != '(') {
        return;
    }
    const char *closing = opening + strcspn(opening, "])\r\n");
    while (!ends_line(*closing) && table->at <= closing) {
        advance(table);
    }
}

static void read_plain(table_reader *table) {
    const char *start = table->at;
    const char *at = start;
    size_t continuation_bytes = 0;
    for (; !ends_cell(table, *at); at++) {
        continuation_bytes += is_continuation_byte(*at);
    }
    table->at = at;
    table->line_start += continuation_bytes;
    if (table->is_at_header && table->separator == ' ') {
        skip_unit(table);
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

/* Steps over the separator after a cell. Returns false at the end of the line. */
static bool skip_separator(table_reader *table) {
    if (table->separator == ' ') {
        skip_blanks(table);
        return !ends_line(*table->at);
    }
    bool is_there = *table->at == table->separator;
    table->at += is_there;
    return is_there;
}

/* Reads one line's cells, and gives the number up to the last that is not blank. Blank cells past
 * the first `most` are dropped. */
static status read_line(table_reader *table, size_t most, size_t *cells, size_t *filled,
                        error *err) {
    table->row->size = *cells = *filled = 0;
    if (table->is_at_header && table->separator == ' ') {
        table->at += strspn(table->at, TABLE_COMMENT_MARKS " \t");
    }
    for (bool more = true; more; more = skip_separator(table)) {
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
    }
    return buffer_check(table->row, err);
}

void table_skip_empty_lines(table_reader *table) {
    while (*table->at != '\0' && ends_line(*table->at)) {
        advance(table);
    }
}

/* A row may start with a label such as #12, so the mark of a comment must stand alone. */
static bool starts_as_comment(const char *line) {
    line += strspn(line, " ");
    return line[0] == '#' && (line[1] == ' ' || ends_line(line[1]));
}

status table_read_row(table_reader *table, size_t most, size_t *cells, size_t *filled, error *err) {
    *cells = *filled = 0;
    while (*filled == 0 && *table->at != '\0') {
        if (ends_line(*table->at)) {
            advance(table);
        } else if (table->skips_comments && starts_as_comment(table->at)) {
            table->at += strcspn(table->at, "\r\n");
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

status table_open(arena *mem, const char *path, spooled_text text, table_reader *out, error *err) {
    byte_view head;
    TRY(spool_window(text.source, text.offset, TEXT_HEAD_BYTES, &head, err));
    *out = (table_reader){
        .path = path, .rest = text, .at = head.data, .line_start = head.data, .line = 1};
    TRY(NEW(mem, out->cells, TABLE_MAX_COLUMNS, err));
    TRY(NEW(mem, out->places, TABLE_MAX_COLUMNS, err));
    TRY(buffer_new(mem, 1, &out->row, err));
    char row_separator = table_find_layout(out);
    table_skip_empty_lines(out);
    bool is_comment = starts_as_comment(out->at);
    size_t cells;
    size_t named;
    TRY(table_read_row(out, TABLE_MAX_COLUMNS, &cells, &named, err));
    out->rest.offset += (size_t)(out->at - head.data);
    if (*out->at == '\0' && out->rest.offset < spool_size(text.source)) {
        return refuse(out, place_of(out), "the header does not end within the first 4 MB", err);
    }
    out->columns = named;
    out->header_line = out->places[0].line;
    out->is_at_header = false;
    out->skips_comments = is_comment || row_separator == ' ';
    /* A header of one column has no separator to show that the file is TSV. */
    bool is_tsv = cells == 1 && path_has_extension(path, ".tsv");
    out->separator = (char)(is_tsv ? '\t' : row_separator);
    return named > 0 ? STATUS_OK : refuse(out, place_of(out), "the table has no header row", err);
}

status table_read_header(arena *mem, const table_reader *table, table_context *context,
                         buffer *notices, table_header **out, error *err) {
    if (table->has_title) {
        buffer_printf(notices, "%s: the header is on line %zu, and what is above it is ignored\n",
                      table->path, table->header_line);
    }
    return header_new(mem, table->path, context, table->cells, table->places, table->columns, out,
                      err);
}

/* A row that runs past the end of the window is read again in a longer window. */
static status read_row_of_window(table_reader *table, size_t *cells, size_t *filled, error *err) {
    size_t line = table->line;
    for (size_t least = SPOOL_PIECE;;) {
        byte_view window;
        TRY(spool_window(table->rest.source, table->rest.offset, least, &window, err));
        table->at = table->line_start = window.data;
        table->line = line;
        status outcome = table_read_row(table, table->columns, cells, filled, err);
        size_t used = (size_t)(table->at - window.data);
        if (used < window.size || table->rest.offset + used == spool_size(table->rest.source)) {
            table->rest.offset += used;
            return outcome;
        }
        least = window.size + 1;
    }
}

status table_next(table_reader *table, bool *more, error *err) {
    size_t cells;
    size_t filled;
    TRY(read_row_of_window(table, &cells, &filled, err));
    *more = filled > 0;
    if (!*more && table->has_commas && !table->has_decimal_comma) {
        return refuse(table, table->first_comma,
                      "every comma in the table's numbers could group thousands, or be a decimal "
                      "mark: write decimal points and no commas, or put semicolons between cells",
                      err);
    }
    if (*more) {
        const char *first = table->cells[0];
        table->ends_with_total = isalpha((unsigned char)first[0]) &&
                                 word_is_among(word_of(first), "total sum mean average");
    }
    if (*more && cells < table->columns) {
        text_place end = place_of(table);
        return FAIL(err, STATUS_INPUT,
                    "%s:%zu:%zu: this row has %zu cell%s, but the header has %zu", table->path,
                    end.line, end.column, cells, PLURAL(cells), table->columns);
    }
    return STATUS_OK;
}

void table_note_total(const table_reader *table, buffer *notices) {
    if (table->ends_with_total) {
        buffer_printf(
            notices,
            "%s: the last row looks like a spreadsheet's total, and is read like any other row\n",
            table->path);
    }
}

/* Whether a number reads like 12,345, which is a whole number where commas group thousands. */
static bool may_group_thousands(const char *cell) {
    static const char DIGITS[] = "0123456789";
    const char *digits = cell + strspn(cell, " +-");
    size_t before = strspn(digits, DIGITS);
    const char *comma = digits + before;
    return before >= 1 && before <= 3 && digits[0] != '0' && *comma == ',' &&
           strspn(comma + 1, DIGITS) == 3 && comma[4] == '\0';
}

/* Where commas do not separate cells, a comma in a number is its decimal mark. A point in such a
 * table may then group thousands, so the two may not mix. Semicolons as separators imply decimal
 * commas. With tabs or blanks, at least one number must have a comma that cannot group
 * thousands. */
static status settle_decimal_mark(table_reader *table, size_t c, error *err) {
    char *cell = table->cells[c];
    char *comma = strchr(cell, ',');
    table->has_points |= strchr(cell, '.') != NULL;
    if (comma && !strchr(comma + 1, ',')) {
        table->first_comma = table->has_commas ? table->first_comma : table->places[c];
        table->has_commas = true;
        table->has_decimal_comma |= table->separator == ';' || !may_group_thousands(cell);
        *comma = '.';
    }
    if (table->has_points && table->has_commas) {
        return FAIL(err, STATUS_INPUT,
                    "the table's numbers have both points and commas: use one as the decimal mark, "
                    "and do not group thousands");
    }
    return STATUS_OK;
}

/* word_to_real quickly reads a plain number. The exact parser reads or refuses everything else. */
status table_number(table_reader *table, size_t c, double *out, error *err) {
    static const char TYPESET_MINUS[] = "\u2212";
    char *cell = table->cells[c];
    if (strncmp(cell, TYPESET_MINUS, strlen(TYPESET_MINUS)) == 0) {
        memset(cell, ' ', strlen(TYPESET_MINUS) - 1);
        cell[strlen(TYPESET_MINUS) - 1] = '-';
    }
    if (table->separator != ',') {
        TRY(settle_decimal_mark(table, c, err));
    }
    byte_view plain = {.data = cell, .size = strcspn(cell, ",dD")};
    bool is_read = cell[plain.size] == '\0' && plain.size <= NUMBER_MAX_DIGITS &&
                   word_to_real(plain, out) && (isnormal(*out) || !strpbrk(cell, "eE"));
    if (is_read || number_parse_double(cell, out, err) == STATUS_OK) {
        return STATUS_OK;
    }
    const char *symbol = cell + strspn(cell, "[(");
    if (unit_find((byte_view){.data = symbol, .size = strcspn(symbol, "])")})) {
        error cause = *err;
        error_set(err,
                  "%.200s; if this is a row of units, state them in the header, as in 'x [mm]'",
                  cause.message);
    }
    return STATUS_INPUT;
}

status table_quantity(item_table *in, size_t c, status (*check)(double value, error *err),
                      double *out, error *err) {
    const table_column *of = &in->header->columns.at[c];
    text_place place = in->table.places[c];
    status outcome = table_number(&in->table, c, out, err);
    if (outcome == STATUS_OK) {
        *out = of->converted_from ? unit_to_base(of->converted_from, *out) : *out;
        outcome = check(*out, err);
    }
    TRY_AT(outcome, err, "%s:%zu:%zu: column '%s': ", in->table.path, place.line, place.column,
           of->meaning);
    return STATUS_OK;
}

status table_read_items(arena *mem, const char *path, spool *file, table_context *context,
                        item_table *in, error *err) {
    spooled_text text;
    bool more;
    TRY(text_decode_file(mem, path, in->needs, file, &text, err));
    TRY(table_open(mem, path, text, &in->table, err));
    TRY(table_read_header(mem, &in->table, context, in->notices, &in->header, err));
    TRY(in->find_columns(in, err));
    TRY(header_settle_units(in->header, in->notices, err));
    TRY(table_next(&in->table, &more, err));
    if (!more) {
        return FAIL(err, STATUS_INPUT, "%s:%zu:1: the table has a header but no %s", path,
                    in->table.line, in->items);
    }
    while (more) {
        TRY(in->read_row(in, err));
        TRY(table_next(&in->table, &more, err));
    }
    table_note_total(&in->table, in->notices);
    return STATUS_OK;
}
