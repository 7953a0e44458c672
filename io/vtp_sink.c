/* VTK's XML PolyData, which ParaView opens. Each figure of each run of cases is a piece of the
 * file, and a reader joins them, so nothing is held back. Numbers are binary, in base64. */
#include <stdio.h>
#include <string.h>

#include "io/file.h"
#include "io/result_figures.h"
#include "io/sink.h"

/* An array that every piece has. Tables that have a column of one name and width share it. */
typedef struct {
    const char *name;
    const column *like;
    bool is_of_cells;
} vtp_field;

typedef struct {
    const result_header *header;
    source_list sources;
    LIST(vtp_field) fields;
    staged_file *staged;
    bool has_piece;
    size_t last_case; /* the case that the next pieces of a streamed table belong to */
    buffer values;    /* the bytes of the array being written */
} vtp_writer;

static void put_escaped(FILE *file, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&\"'\t\n\r", *text)) {
            (void)fprintf(file, "&#%d;", *text);
        } else {
            /* XML 1.0 allows no other control characters. */
            (void)fputc((unsigned char)*text < ' ' ? '?' : *text, file);
        }
    }
}

static void put_base64(FILE *file, byte_view bytes) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    while (bytes.size > 0) {
        uint8_t group[3] = {0, 0, 0};
        size_t count = MIN(bytes.size, 3);
        bytes_get(&bytes, group, count);
        unsigned bits = (unsigned)group[0] << 16 | (unsigned)group[1] << 8 | group[2];
        for (size_t k = 0; k < 4; k++) {
            (void)putc_unlocked(k <= count ? DIGITS[bits >> (18 - 6 * k) & 63] : '=', file);
        }
    }
}

/* An array starts with its size in bytes, which end_array fills in. */
static void begin_array(vtp_writer *w) {
    w->values.size = 0;
    buffer_put_u64(&w->values, 0);
}

static status end_array(vtp_writer *w, const char *type, const column *like, size_t rows,
                        error *err) {
    FILE *file = w->staged->stream;
    TRY(buffer_check(&w->values, err));
    memcpy(w->values.data, &(uint64_t){w->values.size - sizeof(uint64_t)}, sizeof(uint64_t));
    (void)fprintf(file, "<DataArray type=\"%s\" Name=\"", type);
    put_escaped(file, like->name);
    (void)fprintf(file, "\" NumberOfComponents=\"%zu\" NumberOfTuples=\"%zu\"",
                  column_values_per_row(like), rows);
    for (size_t k = 0; like->labels && k < like->width; k++) {
        (void)fprintf(file, " ComponentName%zu=\"", k);
        put_escaped(file, like->labels[k]);
        (void)fputc('"', file);
    }
    (void)fputs(" format=\"binary\">", file);
    put_base64(file, buffer_view(&w->values));
    (void)fputs("</DataArray>\n", file);
    return STATUS_OK;
}

static const char *type_of(const column *of) {
    return of->type == COLUMN_TEXT ? "String" : of->type == COLUMN_REAL ? "Float64" : "Int64";
}

/* A value that is missing is NaN, or -1 among whole numbers. */
static void put_number(vtp_writer *w, const column *of, double value) {
    if (of->type == COLUMN_REAL) {
        buffer_put_double(&w->values, value);
    } else {
        buffer_put_u64(&w->values, (uint64_t)(fabs(value) < 0x1p63 ? (int64_t)value : -1));
    }
}

/* Writes the scalars of the file's only case as field data, text included. */
static status write_scalars(vtp_writer *w, const result_view *one, error *err) {
    (void)fputs("<FieldData>\n", w->staged->stream);
    for (size_t c = 0; c < schema_first_column(one->schema, 1); c++) {
        const column *of = &one->schema->columns.at[c];
        begin_array(w);
        for (size_t k = 0; of->type != COLUMN_TEXT && k < column_values_per_row(of); k++) {
            put_number(w, of, result_number_at(one, c, 0, k));
        }
        buffer_put(&w->values, one->columns[c].data,
                   of->type == COLUMN_TEXT ? one->columns[c].size : 0);
        TRY(end_array(w, type_of(of), of, 1, err));
    }
    (void)fputs("</FieldData>\n", w->staged->stream);
    return STATUS_OK;
}

static size_t cell_count(const figure *of) {
    return of->kind == FIGURE_DOTS    ? of->points.count
           : of->kind == FIGURE_LINES ? of->ends.count
                                      : of->corners.count / 3;
}

static bool are_alike(const column *a, const column *b) {
    return strcmp(a->name, b->name) == 0 && a->width == b->width && a->type == b->type;
}

static status write_field(vtp_writer *w, const vtp_field *wanted, const figure_source *source,
                          const result_view *cases, const sourced_figure *piece, error *err) {
    const column *like = wanted->like;
    size_t table = like->table == 0 ? 0 : wanted->is_of_cells ? source->cell_table : source->table;
    size_t c = table == NO_TABLE ? SIZE_MAX : schema_find(cases->schema, table, like->name);
    bool has_it = c != SIZE_MAX && are_alike(like, &cases->schema->columns.at[c]);
    size_t count = wanted->is_of_cells ? cell_count(&piece->drawn) : piece->origins.count;
    begin_array(w);
    for (size_t i = 0; i < count; i++) {
        size_t row = wanted->is_of_cells ? i
                     : table == 0        ? piece->origins.at[i].of_case
                                         : piece->origins.at[i].row;
        for (size_t k = 0; k < column_values_per_row(like); k++) {
            put_number(w, like, has_it ? result_number_at(cases, c, row, k) : NAN);
        }
    }
    column named = *like;
    named.name = wanted->name;
    return end_array(w, type_of(like), &named, count, err);
}

static status write_fields(vtp_writer *w, const figure_source *source, const result_view *cases,
                           const sourced_figure *piece, error *err) {
    (void)fputs("<PointData>\n", w->staged->stream);
    begin_array(w);
    for (size_t i = 0; i < piece->origins.count; i++) {
        buffer_put_u64(&w->values, cases->cases > 0
                                       ? cases->first_case + piece->origins.at[i].of_case
                                       : w->last_case);
    }
    TRY(end_array(w, "Int64", &(column){.name = "case"}, piece->origins.count, err));
    for (int of_cells = 0; of_cells < 2; of_cells++) {
        for (size_t f = 0; f < w->fields.count; f++) {
            const vtp_field *next = &w->fields.at[f];
            if (next->is_of_cells == of_cells) {
                TRY(write_field(w, next, source, cases, piece, err));
            }
        }
        (void)fputs(of_cells ? "</CellData>\n" : "</PointData>\n<CellData>\n", w->staged->stream);
    }
    return STATUS_OK;
}

static status write_cells(vtp_writer *w, const figure *drawn, error *err) {
    bool is_mesh = drawn->kind == FIGURE_TRIANGLES;
    size_t corners = is_mesh ? drawn->corners.count : drawn->points.count;
    begin_array(w);
    for (size_t k = 0; k < corners; k++) {
        buffer_put_u64(&w->values, is_mesh ? drawn->corners.at[k] : k);
    }
    TRY(end_array(w, "Int64", &(column){.name = "connectivity"}, corners, err));
    begin_array(w);
    for (size_t k = 0; k < cell_count(drawn); k++) {
        buffer_put_u64(&w->values, drawn->kind == FIGURE_LINES ? drawn->ends.at[k]
                                                               : (k + 1) * (is_mesh ? 3 : 1));
    }
    return end_array(w, "Int64", &(column){.name = "offsets"}, cell_count(drawn), err);
}

static status write_piece(vtp_writer *w, const figure_source *source, const result_view *cases,
                          const sourced_figure *piece, error *err) {
    static const char *const CELLS[] = {
        [FIGURE_DOTS] = "Verts", [FIGURE_LINES] = "Lines", [FIGURE_TRIANGLES] = "Polys"};
    FILE *file = w->staged->stream;
    const figure *drawn = &piece->drawn;
    (void)fprintf(file, "<Piece NumberOfPoints=\"%zu\" NumberOf%s=\"%zu\">\n", drawn->points.count,
                  CELLS[drawn->kind], cell_count(drawn));
    TRY(write_fields(w, source, cases, piece, err));
    (void)fputs("<Points>\n", file);
    begin_array(w);
    buffer_put(&w->values, drawn->points.at, drawn->points.count * sizeof(vec3));
    TRY(end_array(w, "Float64", &(column){.name = "Points", .width = 3}, drawn->points.count, err));
    (void)fprintf(file, "</Points>\n<%s>\n", CELLS[drawn->kind]);
    TRY(write_cells(w, drawn, err));
    (void)fprintf(file, "</%s>\n</Piece>\n", CELLS[drawn->kind]);
    return STATUS_OK;
}

static status write_vtp(void *state, result_view *cases, error *err) {
    vtp_writer *w = state;
    if (w->header->cases == 1 && cases->cases == 1) {
        TRY(write_scalars(w, cases, err));
    }
    w->last_case = cases->cases > 0 ? cases->first_case + cases->cases - 1 : w->last_case;
    status outcome = STATUS_OK;
    for (size_t s = 0; s < w->sources.count && outcome == STATUS_OK; s++) {
        arena mem = {0};
        sourced_figure piece;
        outcome = figure_of_source(&mem, &w->sources.at[s], cases, &piece, err);
        if (outcome == STATUS_OK && piece.drawn.points.count > 0) {
            outcome = write_piece(w, &w->sources.at[s], cases, &piece, err);
            w->has_piece = true;
        }
        arena_free(&mem);
    }
    return outcome;
}

/* VTK takes the arrays' names from the first piece, so even an empty file needs one piece. */
static status finish_vtp(void *state, const run_record *run, error *err) {
    (void)run;
    vtp_writer *w = state;
    if (!w->has_piece) {
        result_view none = {.schema = w->header->schema};
        TRY(write_piece(w, &w->sources.at[0], &none, &(sourced_figure){0}, err));
    }
    (void)fputs("</PolyData>\n</VTKFile>\n", w->staged->stream);
    return staged_commit(w->staged, err);
}

static status add_field(arena *mem, vtp_writer *w, const column *of, bool is_of_cells, error *err) {
    vtp_field added = {of->name, of, is_of_cells};
    for (size_t f = 0; f < w->fields.count; f++) {
        const vtp_field *other = &w->fields.at[f];
        if (other->is_of_cells != is_of_cells || strcmp(other->like->name, of->name) != 0) {
            continue;
        }
        if (are_alike(other->like, of) && (other->like->table == 0) == (of->table == 0)) {
            return STATUS_OK;
        }
        added.name = arena_printf(mem, "%s.%s", w->header->schema->tables.at[of->table], of->name);
        TRY(HAVE(added.name, err));
    }
    return PUSH(mem, w->fields, err, added);
}

/* Points get the numbers of their row, and in a batch those of their case. A point of over three
 * coordinates is a field too. */
static status list_fields(arena *mem, vtp_writer *w, error *err) {
    const result_schema *schema = w->header->schema;
    bool has_scalars = w->header->cases > 1 && !schema_is_streamed(schema);
    for (size_t c = 0; c < schema->columns.count; c++) {
        const column *of = &schema->columns.at[c];
        bool is_of_points = of->table == 0 && has_scalars;
        bool is_of_cells = false;
        for (size_t s = 0; s < w->sources.count && of->table > 0; s++) {
            const figure_source *source = &w->sources.at[s];
            is_of_points |= of->table == source->table && (c != source->position || of->width > 3);
            is_of_cells |= of->table == source->cell_table && c != source->second;
        }
        if ((is_of_points || is_of_cells) && of->type != COLUMN_TEXT &&
            of->type != COLUMN_ROW_COUNT) {
            TRY(add_field(mem, w, of, is_of_cells, err));
        }
    }
    return STATUS_OK;
}

static void close_vtp(void *state) {
    buffer_free(&((vtp_writer *)state)->values);
}

status sink_open_vtp(arena *mem, const char *path, const result_header *header, sink *out,
                     error *err) {
    vtp_writer *w;
    TRY(NEW_OWNING(mem, w, 1, close_vtp, err));
    w->header = header;
    TRY(figure_sources(mem, header->schema, &w->sources, err));
    if (w->sources.count == 0) {
        return FAIL(err, STATUS_INPUT, "-o %s: this result is --summary-only: write .h5 or .csv",
                    path);
    }
    TRY(list_fields(mem, w, err));
    TRY(staged_begin_stream(mem, path, &w->staged, err));
    (void)fprintf(w->staged->stream,
                  "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" "
                  "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<PolyData>\n",
                  __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little");
    *out = (sink){.state = w, .write = write_vtp, .finish = finish_vtp, .keeps_rows = true};
    return STATUS_OK;
}
