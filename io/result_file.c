#include "io/result_file.h"

#include <string.h>

#include "core/index_range.h"
#include "io/file.h"
#include "io/hdf5_common.h"

/* Cases are read in blocks of bounded size. A block of streamed rows takes a few megabytes. */
enum { CASES_AT_ONCE = 8192, ROWS_AT_ONCE = 1 << 20, STREAMED_ROWS_AT_ONCE = 1 << 16 };

typedef struct {
    hid_t id;
    size_t rows;
} opened_dataset;

/* A schema, and the dataset of each of its columns. */
typedef struct {
    result_schema schema;
    LIST(opened_dataset) datasets;
} opened_schema;

struct result_file {
    const char *path;
    opened_schema cases, run;
};

static status damaged(const h5_context *h5, const char *what, const char *name) {
    return FAIL(h5->err, STATUS_INPUT, "%s: this is not a whole Sunder result: %s '%s'", h5->path,
                what, name);
}

static status count_values(const h5_context *h5, hid_t owner, const char *name, size_t *out) {
    hid_t stored;
    hid_t space;
    if (H5Aexists(owner, name) <= 0) {
        return damaged(h5, "it lacks the attribute", name);
    }
    TRY(h5_own(h5, H5Aopen(owner, name, H5P_DEFAULT), &stored));
    TRY(h5_own(h5, H5Aget_space(stored), &space));
    *out = (size_t)H5Sget_simple_extent_npoints(space);
    return STATUS_OK;
}

/* Reads an attribute of `count` values. Text is copied into the arena. */
static status read_attribute(const h5_context *h5, hid_t owner, const char *name, column_type kind,
                             size_t count, void *out) {
    size_t found;
    hid_t stored;
    hid_t type;
    TRY(count_values(h5, owner, name, &found));
    if (found != count) {
        return damaged(h5, "the size is wrong of the attribute", name);
    }
    TRY(h5_own(h5, H5Aopen(owner, name, H5P_DEFAULT), &stored));
    TRY(h5_type(h5, kind, &type));
    TRY(h5_check(h5, H5Aread(stored, type, out)));
    bool copied = true;
    for (char **text = out; kind == COLUMN_TEXT && text < (char **)out + count; text++) {
        char *own = *text;
        *text = arena_printf(h5->mem, "%s", own ? own : "");
        copied &= *text != NULL;
        H5free_memory(own);
    }
    return copied ? STATUS_OK : OUT_OF_MEMORY(h5->err);
}

/* A text attribute is required unless it is marked optional. A number that is absent, as in a file
 * of an earlier version, stays 0. */
static status read_attributes(const h5_context *h5, hid_t owner, h5_attributes wanted) {
    for (const h5_attribute *next = wanted.at; next < wanted.at + wanted.count; next++) {
        bool is_required = next->type == COLUMN_TEXT && !next->is_optional;
        if (is_required || H5Aexists(owner, next->name) > 0) {
            TRY(read_attribute(h5, owner, next->name, next->type, next->is_list ? next->count : 1,
                               (void *)next->values));
        }
    }
    return STATUS_OK;
}

/* The name of a group's member: in order of creation, or of name if a tool has dropped that. */
static status member_name(const h5_context *h5, hid_t group, size_t index, const char **out) {
    H5_index_t order = H5_INDEX_CRT_ORDER;
    ssize_t length =
        H5Lget_name_by_idx(group, ".", order, H5_ITER_INC, index, NULL, 0, H5P_DEFAULT);
    if (length < 0) {
        order = H5_INDEX_NAME;
        length = H5Lget_name_by_idx(group, ".", order, H5_ITER_INC, index, NULL, 0, H5P_DEFAULT);
    }
    TRY(h5_check(h5, length));
    char *name;
    TRY(NEW(h5->mem, name, (size_t)length + 1, h5->err));
    *out = name;
    return h5_check(h5, H5Lget_name_by_idx(group, ".", order, H5_ITER_INC, index, name,
                                           (size_t)length + 1, H5P_DEFAULT));
}

static status type_of(const h5_context *h5, hid_t id, column *of) {
    hid_t type;
    TRY(h5_own(h5, H5Dget_type(id), &type));
    switch (H5Tget_class(type)) {
    case H5T_FLOAT:
        of->type = COLUMN_REAL;
        return STATUS_OK;
    case H5T_INTEGER:
        of->type = H5Tget_size(type) == 1 ? COLUMN_FLAG : COLUMN_INTEGER;
        return STATUS_OK;
    case H5T_ENUM:
        of->type = COLUMN_STATUS;
        return STATUS_OK;
    case H5T_STRING:
        of->type = COLUMN_TEXT;
        return STATUS_OK;
    default:
        return damaged(h5, "the type is unknown of", of->name);
    }
}

static status open_column(const h5_context *h5, hid_t group, column *of, opened_schema *found) {
    opened_dataset opened;
    hid_t space;
    TRY(h5_own(h5, H5Dopen2(group, of->name, H5P_DEFAULT), &opened.id));
    TRY(h5_own(h5, H5Dget_space(opened.id), &space));
    hsize_t size[H5S_MAX_RANK] = {0};
    int rank = H5Sget_simple_extent_dims(space, size, NULL);
    if (rank != 1 && (rank != 2 || size[1] == 0 || size[1] > COLUMN_MAX_WIDTH)) {
        return damaged(h5, "the shape is wrong of", of->name);
    }
    opened.rows = size[0];
    of->width = size[1];
    TRY(type_of(h5, opened.id, of));
    if (of->width > 0 && H5Aexists(opened.id, "variables") > 0) {
        const char **labels;
        TRY(NEW(h5->mem, labels, of->width, h5->err));
        TRY(read_attribute(h5, opened.id, "variables", COLUMN_TEXT, of->width, (void *)labels));
        of->labels = labels;
    }
    return PUSH(h5->mem, found->datasets, h5->err, opened);
}

static status open_table(const h5_context *h5, hid_t file, const char *name, opened_schema *found) {
    hid_t group;
    H5G_info_t about;
    TRY(h5_own(h5, H5Oopen(file, name, H5P_DEFAULT), &group));
    bool has_offsets = found->schema.tables.count > 0;
    if (has_offsets &&
        (H5Iget_type(group) != H5I_GROUP || H5Lexists(group, "offsets", H5P_DEFAULT) <= 0)) {
        return STATUS_OK; /* a user's own addition */
    }
    TRY(h5_check(h5, H5Gget_info(group, &about)));
    TRY(schema_add_table(h5->mem, &found->schema, name, h5->err));
    if (has_offsets) {
        column offsets = {.name = "offsets"};
        TRY(open_column(h5, group, &offsets, found));
        if (offsets.width != 0) {
            return damaged(h5, "the offsets are wrong of", name);
        }
    }
    for (size_t i = 0; i < about.nlinks; i++) {
        column next = {0};
        TRY(member_name(h5, group, i, &next.name));
        if (!has_offsets || strcmp(next.name, "offsets") != 0) {
            TRY(open_column(h5, group, &next, found));
            TRY(schema_add_column(h5->mem, &found->schema, next, NULL, h5->err));
        }
    }
    if (has_offsets && H5Aexists(group, STREAMED_ATTRIBUTE) > 0) {
        schema_mark_streamed(&found->schema);
    }
    return STATUS_OK;
}

static status read_rows(const h5_context *h5, opened_dataset from, const column *of, size_t first,
                        size_t rows, buffer *into) {
    if (first > from.rows || rows > from.rows - first || rows > FILE_MAX_BYTES) {
        return damaged(h5, "rows are missing from", of->name);
    }
    if (rows == 0) {
        return STATUS_OK;
    }
    hid_t type;
    h5_selection chosen;
    TRY(h5_type(h5, of->type, &type));
    TRY(h5_select_rows(h5, from.id, of, first, rows, &chosen));
    size_t count = rows * column_values_per_row(of);
    char **texts = NULL;
    void *values;
    if (of->type == COLUMN_TEXT) {
        TRY(NEW(h5->mem, texts, count, h5->err));
        values = (void *)texts;
    } else {
        TRY(HAVE(values = buffer_extend(into, count * column_value_size(of)), h5->err));
    }
    TRY(h5_check(h5,
                 H5Dread(from.id, type, chosen.in_memory, chosen.in_file, H5P_DEFAULT, values)));
    for (size_t i = 0; texts && i < count; i++) {
        buffer_put_text(into, texts[i] ? texts[i] : "");
        H5free_memory(texts[i]);
    }
    return STATUS_OK;
}

/* Turns the offsets that were read into row counts, and gives the rows that they span. */
static status offsets_to_counts(const h5_context *h5, buffer *offsets, size_t *first,
                                size_t *rows) {
    int64_t *at = (int64_t *)offsets->data;
    size_t count = offsets->size / sizeof *at - 1;
    *first = (size_t)at[0];
    *rows = (size_t)at[count] - *first;
    for (size_t i = 0; i < count; i++) {
        if (at[i] < 0 || at[i + 1] < at[i]) {
            return damaged(h5, "there is disorder in", "offsets");
        }
        at[i] = at[i + 1] - at[i];
    }
    offsets->size -= sizeof *at;
    return STATUS_OK;
}

/* Reads only the first rows of a streamed table, and gives the range of the others in `rest`. */
static status read_cases(const h5_context *h5, const opened_schema *from, index_range wanted,
                         result_view *out, index_range *rest) {
    size_t first_case = wanted.first;
    size_t cases = wanted.count;
    *rest = (index_range){0};
    result read;
    TRY(result_new(h5->mem, &from->schema, &read, h5->err));
    read.cases = cases;
    size_t first = first_case;
    size_t rows = cases;
    for (size_t c = 0; c < from->schema.columns.count; c++) {
        const column *of = &from->schema.columns.at[c];
        if (of->type == COLUMN_ROW_COUNT) {
            TRY(read_rows(h5, from->datasets.at[c], of, first_case, cases + 1, &read.columns[c]));
            TRY(offsets_to_counts(h5, &read.columns[c], &first, &rows));
            if (schema_is_streamed(&from->schema) && rows > STREAMED_ROWS_AT_ONCE) {
                *rest = (index_range){first + STREAMED_ROWS_AT_ONCE, rows - STREAMED_ROWS_AT_ONCE};
                rows = STREAMED_ROWS_AT_ONCE;
            }
        } else {
            TRY(read_rows(h5, from->datasets.at[c], of, first, rows, &read.columns[c]));
        }
    }
    return result_as_view(h5->mem, &read, out, h5->err);
}

static status read_provenance(const h5_context *h5, hid_t file, stored_result *out) {
    const char *format;
    int64_t version;
    if (read_attribute(h5, file, "format", COLUMN_TEXT, 1, (void *)&format) != STATUS_OK ||
        strcmp(format, "sunder") != 0) {
        return FAIL(h5->err, STATUS_INPUT, "%s: this is not a Sunder result", h5->path);
    }
    TRY(read_attribute(h5, file, "format_version", COLUMN_INTEGER, 1, &version));
    if (version > RESULT_FORMAT_VERSION) {
        return FAIL(h5->err, STATUS_INPUT, "%s: its format version, %lld, needs a later Sunder",
                    h5->path, (long long)version);
    }
    provenance *origin = &out->header.origin;
    TRY(count_values(h5, file, "inputs", &origin->input_count));
    TRY(NEW(h5->mem, origin->inputs, origin->input_count, h5->err));
    TRY(NEW(h5->mem, origin->input_hashes, origin->input_count, h5->err));
    TRY(read_attributes(h5, file, h5_origin_attributes(origin)));
    return read_attributes(h5, file, h5_shard_attributes(&out->header));
}

static status require_column(const h5_context *h5, const result_schema *schema, const char *name,
                             column_type type) {
    size_t c = schema_find(schema, 0, name);
    bool right =
        c != SIZE_MAX && schema->columns.at[c].type == type && !schema->columns.at[c].width;
    return right ? STATUS_OK : damaged(h5, "it lacks the column", name);
}

static status open_tables(const h5_context *h5, hid_t file, stored_result *out) {
    opened_schema *cases = &out->file->cases;
    H5G_info_t about;
    TRY(h5_check(h5, H5Gget_info(file, &about)));
    TRY(open_table(h5, file, "cases", cases));
    for (size_t i = 0; i < about.nlinks; i++) {
        const char *name;
        TRY(member_name(h5, file, i, &name));
        if (strcmp(name, "cases") != 0 && strcmp(name, "run") != 0) {
            TRY(open_table(h5, file, name, cases));
        }
    }
    TRY(require_column(h5, &cases->schema, "status", COLUMN_STATUS));
    TRY(require_column(h5, &cases->schema, "message", COLUMN_TEXT));
    out->header.schema = &cases->schema;
    out->header.cases = cases->datasets.at[schema_find(&cases->schema, 0, "status")].rows;
    return STATUS_OK;
}

static status read_run(const h5_context *h5, hid_t file, stored_result *out) {
    hid_t group;
    TRY(h5_own(h5, H5Gopen2(file, "run", H5P_DEFAULT), &group));
    TRY(read_attributes(h5, group, h5_run_attributes(&out->run)));
    TRY(read_attributes(h5, group, h5_run_origin_attributes(&out->header.origin)));
    TRY(open_table(h5, file, "run", &out->file->run));
    return read_cases(h5, &out->file->run, (index_range){0, out->run.ranks.cases}, &out->run.ranks,
                      &(index_range){0});
}

static status open_result(arena *mem, const char *path, stored_result *out, error *err) {
    h5_context h5 = {mem, path, "read", err};
    *out = (stored_result){0};
    TRY(NEW(mem, out->file, 1, err));
    out->file->path = path;
    hid_t file;
    TRY(h5_open_file(&h5, path, &file));
    TRY(read_provenance(&h5, file, out));
    TRY(open_tables(&h5, file, out));
    return read_run(&h5, file, out);
}

status result_file_open(arena *mem, const char *path, stored_result *out, error *err) {
    return WITH_HDF5_LOCK(open_result(mem, path, out, err));
}

/* Lowers `cases` until no table has too many rows for them, but not below one. */
static status limit_rows(const h5_context *h5, const opened_schema *from, size_t first_case,
                         size_t *cases) {
    size_t most = schema_is_streamed(&from->schema) ? STREAMED_ROWS_AT_ONCE : ROWS_AT_ONCE;
    for (size_t table = 1; table < from->schema.tables.count; table++) {
        size_t c = schema_first_column(&from->schema, table);
        buffer *offsets;
        TRY(buffer_new(h5->mem, 1, &offsets, h5->err));
        TRY(read_rows(h5, from->datasets.at[c], &from->schema.columns.at[c], first_case, *cases + 1,
                      offsets));
        const uint64_t *at = (const uint64_t *)offsets->data;
        while (*cases > 1 && at[*cases] - at[0] > most) {
            --*cases;
        }
    }
    return STATUS_OK;
}

static status read_streamed_piece(const h5_context *h5, const opened_schema *from, index_range rows,
                                  const sink_list *sinks) {
    result piece;
    result_view view;
    TRY(result_new(h5->mem, &from->schema, &piece, h5->err));
    for (size_t c = schema_first_column(&from->schema, 1) + 1; c < from->schema.columns.count;
         c++) {
        TRY(read_rows(h5, from->datasets.at[c], &from->schema.columns.at[c], rows.first, rows.count,
                      &piece.columns[c]));
    }
    TRY(result_as_view(h5->mem, &piece, &view, h5->err));
    return sinks_write(h5->mem, sinks, &view, h5->err);
}

/* Gives up to `count` cases to the sinks, and sets `count` to the number that it gave. */
static status read_block_of_cases(const h5_context *h5, const stored_result *stored, size_t first,
                                  size_t *count, const sink_list *sinks) {
    const opened_schema *from = &stored->file->cases;
    size_t row = first - stored->header.first_case;
    result_view cases;
    index_range rest;
    TRY(limit_rows(h5, from, row, count));
    TRY(read_cases(h5, from, (index_range){row, *count}, &cases, &rest));
    cases.first_case = first;
    TRY(sinks_write(h5->mem, sinks, &cases, h5->err));
    for (size_t done = 0; done < rest.count && sinks_keep_rows(sinks);
         done += STREAMED_ROWS_AT_ONCE) {
        arena_free(h5->mem);
        index_range piece = {rest.first + done, MIN(rest.count - done, STREAMED_ROWS_AT_ONCE)};
        TRY(read_streamed_piece(h5, from, piece, sinks));
    }
    return STATUS_OK;
}

status result_file_read_cases(const stored_result *stored, size_t first, size_t count,
                              sink_list *sinks, error *err) {
    status outcome = STATUS_OK;
    for (size_t done = 0; done < count && outcome == STATUS_OK;) {
        arena mem = {0};
        h5_context h5 = {&mem, stored->file->path, "read", err};
        size_t taken = MIN(count - done, CASES_AT_ONCE);
        outcome = WITH_HDF5_LOCK(read_block_of_cases(&h5, stored, first + done, &taken, sinks));
        done += taken;
        arena_free(&mem);
    }
    return outcome;
}

status result_file_read_scalars(const stored_result *stored, sink_list *sinks, error *err) {
    result_file file = *stored->file;
    stored_result scalars = *stored;
    file.cases.schema = schema_of_scalars(&file.cases.schema);
    scalars.file = &file;
    return result_file_read_cases(&scalars, stored->header.first_case, stored->header.cases, sinks,
                                  err);
}
