/* CSV: a line for each row of the result's first table after the scalars, led by its case's number
 * and scalars. A case with no such rows still gets one line, with those cells empty. A result that
 * is a mesh or splines gets the scalars alone. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/number.h"
#include "io/file.h"
#include "io/mesh_result.h"
#include "io/sink.h"

typedef struct {
    const result_schema *schema;
    size_t counts, end; /* that table's first column, and the one after its last */
    staged_file *staged;
    bool is_streamed;
    buffer line;
    size_t lead; /* the length of the part of the line that all rows of its case share */
} csv_writer;

static void close_csv(void *state) {
    buffer_free(&((csv_writer *)state)->line);
}

/* A spreadsheet would run such text as a formula; a leading apostrophe makes it show the text. */
static bool looks_like_formula(const char *text) {
    bool signed_number =
        (text[0] == '-' || text[0] == '+') && text[1] && text[1 + number_length(text + 1)] == '\0';
    return text[0] != '\0' && strchr("=+-@\t\r", text[0]) && !signed_number;
}

static void put_text(buffer *line, const char *text) {
    bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    buffer_put(line, "\"", quoted);
    buffer_put(line, "'", looks_like_formula(text));
    for (; *text; text++) {
        buffer_put(line, "\"", *text == '"');
        buffer_put(line, text, 1);
    }
    buffer_put(line, "\"", quoted);
}

/* A NaN leaves its cell empty. */
static void put_value(buffer *line, datum next) {
    char digits[NUMBER_TEXT_BYTES];
    char *end = digits;
    if (next.text) {
        put_text(line, next.text);
    } else if (next.type != COLUMN_REAL) {
        uint64_t bits = (uint64_t)next.integer;
        buffer_put(line, "-", next.integer < 0);
        end = number_write_whole(digits, next.integer < 0 ? -bits : bits);
    } else if (!isnan(next.real)) {
        end = number_write_real(digits, next.real);
    }
    buffer_put(line, digits, (size_t)(end - digits));
}

/* Appends a cell for each value of columns [first, end): from `cases`, or empty if that is NULL. */
static void put_cells(csv_writer *csv, result_view *cases, size_t first, size_t end) {
    for (size_t c = first; c < end; c++) {
        for (size_t k = 0; k < column_values_per_row(&csv->schema->columns.at[c]); k++) {
            buffer_put(&csv->line, ",", 1);
            if (cases) {
                put_value(&csv->line, result_next(cases, c));
            }
        }
    }
}

static status end_line(csv_writer *csv, error *err) {
    buffer_put(&csv->line, "\n", 1);
    TRY(buffer_check(&csv->line, err));
    if (fwrite(csv->line.data, 1, csv->line.size, csv->staged->stream) != csv->line.size) {
        return system_error(err, csv->staged->path, "write");
    }
    return STATUS_OK;
}

/* Writes `rows` lines for the case that leads `line`. If `from` is NULL, their own cells are
 * empty. */
static status write_rows(csv_writer *csv, result_view *from, size_t rows, error *err) {
    for (size_t r = 0; r < rows; r++) {
        csv->line.size = csv->lead;
        put_cells(csv, from, csv->counts + 1, csv->end);
        TRY(end_line(csv, err));
    }
    return STATUS_OK;
}

static status write_csv(void *state, result_view *cases, error *err) {
    csv_writer *csv = state;
    if (csv->is_streamed && cases->cases == 0) {
        return write_rows(csv, cases, result_streamed_rows(cases), err);
    }
    for (size_t i = 0; i < cases->cases; i++) {
        csv->line.size = 0;
        buffer_printf(&csv->line, "%zu", cases->first_case + i);
        put_cells(csv, cases, 0, csv->counts);
        csv->lead = csv->line.size;
        size_t rows = csv->counts < csv->end ? (size_t)result_next(cases, csv->counts).integer : 0;
        size_t at_hand = csv->is_streamed ? MIN(rows, result_streamed_rows(cases)) : rows;
        TRY(rows > 0 ? write_rows(csv, cases, at_hand, err) : write_rows(csv, NULL, 1, err));
    }
    return STATUS_OK;
}

static status finish_csv(void *state, const run_record *run, error *err) {
    (void)run;
    return staged_commit(((csv_writer *)state)->staged, err);
}

static status write_header(arena *mem, csv_writer *csv, error *err) {
    buffer_printf(&csv->line, "case");
    for (size_t c = 0; c < csv->end; c++) {
        const column *of = &csv->schema->columns.at[c];
        for (size_t k = 0; c != csv->counts && k < column_values_per_row(of); k++) {
            const char *heading = column_heading(mem, of, k);
            TRY(HAVE(heading, err));
            buffer_put(&csv->line, ",", 1);
            put_text(&csv->line, heading);
        }
    }
    return end_line(csv, err);
}

status sink_open_csv(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err) {
    staged_file *staged;
    csv_writer *csv;
    bool is_shape = mesh_columns_find(header->schema, &(mesh_columns){0}) ||
                    schema_find_table(header->schema, "splines") == 1;
    TRY(staged_begin_stream(mem, path, &staged, err));
    TRY(NEW_OWNING(mem, csv, 1, close_csv, err));
    *csv = (csv_writer){.schema = header->schema,
                        .counts = schema_first_column(header->schema, 1),
                        .end = schema_first_column(header->schema, is_shape ? 1 : 2),
                        .is_streamed = schema_is_streamed(header->schema),
                        .staged = staged};
    *out = (sink){.state = csv, .write = write_csv, .finish = finish_csv, .keeps_rows = true};
    return write_header(mem, csv, err);
}
