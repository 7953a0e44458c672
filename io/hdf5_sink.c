/* The HDF5 result file. Columns are gathered in memory and appended a few megabytes at a time. A
 * result that is complete before the first append is stored in one piece, without chunks. */
#include <string.h>

#include "io/file.h"
#include "io/hdf5_common.h"
#include "io/sink.h"

enum {
    GATHERED_BYTES = 4 << 20,
    UNGATHERED_BYTES = 1 << 20, /* a block this large is written without being copied */
    CHUNK_BYTES = 128 << 10,
    CONVERSION_BYTES = 16 << 10,
    METADATA_CACHE_BYTES = 2 << 20
};

typedef struct {
    hid_t dataset; /* 0 until it is created */
    size_t rows;   /* written to the file so far */
    int64_t offset;
    buffer *gathered;
} stored_column;

/* The datasets of a schema. Each table is an HDF5 group. */
typedef struct {
    const result_schema *schema;
    hid_t *groups;
    stored_column *columns;
    size_t gathered_bytes;
} stored_schema;

typedef struct {
    arena handles; /* closes every HDF5 handle but the file's */
    const char *path;
    const provenance *origin;
    staged_file *staged;
    hid_t file, links, transfer;
    stored_schema cases;
} h5_writer;

static h5_context context_of(h5_writer *writer, arena *mem, error *err) {
    return (h5_context){mem, writer->path, "write", err};
}

static status write_attribute(const h5_context *h5, hid_t owner, h5_attribute given) {
    hsize_t count = given.count;
    hid_t type;
    hid_t space;
    hid_t stored;
    TRY(h5_type(h5, given.type, &type));
    TRY(h5_own(h5, H5Screate_simple(given.is_list, &count, NULL), &space));
    TRY(h5_own(h5, H5Acreate2(owner, given.name, type, space, H5P_DEFAULT, H5P_DEFAULT), &stored));
    return h5_check(h5, H5Awrite(stored, type, given.values));
}

static status write_attributes(const h5_context *h5, hid_t owner, h5_attributes given) {
    for (size_t i = 0; i < given.count; i++) {
        bool is_absent = given.at[i].is_optional && !*(const char *const *)given.at[i].values;
        if (!is_absent) {
            TRY(write_attribute(h5, owner, given.at[i]));
        }
    }
    return STATUS_OK;
}

/* Creation properties with which readers can list a file's or group's members in schema order. */
static status ordered_properties(const h5_context *h5, hid_t kind, hid_t *out) {
    TRY(h5_own(h5, H5Pcreate(kind), out));
    return h5_check(
        h5, H5Pset_link_creation_order(*out, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
}

static status start_schema(h5_writer *writer, const result_schema *schema, stored_schema *out,
                           error *err) {
    h5_context h5 = context_of(writer, &writer->handles, err);
    *out = (stored_schema){.schema = schema};
    hid_t properties;
    TRY(ordered_properties(&h5, H5P_GROUP_CREATE, &properties));
    TRY(NEW(h5.mem, out->groups, schema->tables.count, err));
    TRY(NEW(h5.mem, out->columns, schema->columns.count, err));
    for (size_t t = 0; t < schema->tables.count; t++) {
        hid_t group =
            H5Gcreate2(writer->file, schema->tables.at[t], writer->links, properties, H5P_DEFAULT);
        TRY(h5_own(&h5, group, &out->groups[t]));
    }
    if (schema_is_streamed(schema)) {
        h5_attribute mark = {
            .name = STREAMED_ATTRIBUTE, .type = COLUMN_FLAG, .values = &(uint8_t){1}};
        TRY(write_attribute(&h5, out->groups[1], mark));
    }
    for (size_t c = 0; c < schema->columns.count; c++) {
        TRY(buffer_new(h5.mem, 1, &out->columns[c].gathered, err));
        if (schema->columns.at[c].type == COLUMN_ROW_COUNT) {
            buffer_put_u64(out->columns[c].gathered, 0);
        }
    }
    return STATUS_OK;
}

/* Some rows of a column, as HDF5 takes them. */
typedef struct {
    const column *of;
    size_t rows;
    const void *values; /* NULL if all are empty text, which is what unwritten rows read as */
    bool last;
} row_block;

static status block_of(arena *mem, byte_view bytes, row_block *block, error *err) {
    size_t per_row = column_values_per_row(block->of);
    if (block->of->type != COLUMN_TEXT) {
        block->rows = bytes.size / column_value_size(block->of) / per_row;
        block->values = bytes.size > 0 ? bytes.data : NULL;
        return STATUS_OK;
    }
    LIST(const char *) texts = {0};
    size_t size = bytes.size;
    while (bytes.size > 0) {
        TRY(PUSH(mem, texts, err, bytes_get_text(&bytes)));
    }
    block->rows = texts.count / per_row;
    block->values = size > texts.count ? (const void *)texts.at : NULL;
    return STATUS_OK;
}

static status create_dataset(h5_writer *writer, hid_t group, const row_block *block, hid_t *out,
                             error *err) {
    h5_context h5 = context_of(writer, &writer->handles, err);
    const column *of = block->of;
    int rank = of->width > 0 ? 2 : 1;
    hsize_t size[] = {block->rows, of->width};
    hsize_t most[] = {block->last ? block->rows : H5S_UNLIMITED, of->width};
    hsize_t chunk[] = {CHUNK_BYTES / sizeof(double) / column_values_per_row(of) + 1, of->width};
    hid_t type;
    hid_t space;
    hid_t properties;
    TRY(h5_type(&h5, of->type, &type));
    TRY(h5_own(&h5, H5Screate_simple(rank, size, most), &space));
    TRY(h5_own(&h5, H5Pcreate(H5P_DATASET_CREATE), &properties));
    TRY(h5_check(&h5, block->last ? 0 : H5Pset_chunk(properties, rank, chunk)));
    /* Every number gets written, so no fill is needed. A fill would pass through the cache. */
    TRY(h5_check(&h5,
                 of->type == COLUMN_TEXT ? 0 : H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER)));
    TRY(h5_own(&h5,
               H5Dcreate2(group, of->name, type, space, writer->links, properties, H5P_DEFAULT),
               out));
    h5_attribute labels = {.name = "variables",
                           .type = COLUMN_TEXT,
                           .values = of->labels,
                           .is_list = true,
                           .count = of->width};
    return of->labels ? write_attribute(&h5, *out, labels) : STATUS_OK;
}

static status append_rows(h5_writer *writer, const h5_context *h5, stored_schema *to, size_t c,
                          byte_view rows, bool last) {
    stored_column *stored = &to->columns[c];
    row_block block = {.of = &to->schema->columns.at[c], .last = last};
    TRY(block_of(h5->mem, rows, &block, h5->err));
    if (stored->dataset == 0) {
        TRY(create_dataset(writer, to->groups[block.of->table], &block, &stored->dataset, h5->err));
    } else {
        hsize_t size[] = {stored->rows + block.rows, block.of->width};
        TRY(h5_check(h5, H5Dset_extent(stored->dataset, size)));
    }
    if (block.values) {
        hid_t type;
        h5_selection chosen;
        TRY(h5_type(h5, block.of->type, &type));
        TRY(h5_select_rows(h5, stored->dataset, block.of, stored->rows, block.rows, &chosen));
        TRY(h5_check(h5, H5Dwrite(stored->dataset, type, chosen.in_memory, chosen.in_file,
                                  writer->transfer, block.values)));
    }
    stored->rows += block.rows;
    return STATUS_OK;
}

/* Writes a column's gathered rows, and then `more`. */
static status append_column(h5_writer *writer, stored_schema *to, size_t c, byte_view more,
                            bool last, error *err) {
    arena mem = {0};
    h5_context h5 = context_of(writer, &mem, err);
    buffer *gathered = to->columns[c].gathered;
    status outcome = append_rows(writer, &h5, to, c, buffer_view(gathered), last);
    if (outcome == STATUS_OK && more.size > 0) {
        outcome = append_rows(writer, &h5, to, c, more, last);
    }
    gathered->size = 0;
    arena_free(&mem);
    return outcome;
}

static status append_gathered(h5_writer *writer, stored_schema *to, bool last, error *err) {
    for (size_t c = 0; c < to->schema->columns.count; c++) {
        TRY(append_column(writer, to, c, (byte_view){0}, last, err));
    }
    to->gathered_bytes = 0;
    return STATUS_OK;
}

/* Buffers the cases' columns, and turns their row counts into offsets. */
static status gather(h5_writer *writer, stored_schema *to, result_view *cases, error *err) {
    for (size_t c = 0; c < to->schema->columns.count; c++) {
        stored_column *stored = &to->columns[c];
        byte_view *values = &cases->columns[c];
        bool is_count = to->schema->columns.at[c].type == COLUMN_ROW_COUNT;
        if (!is_count && values->size >= UNGATHERED_BYTES) {
            TRY(append_column(writer, to, c, *values, false, err));
            continue;
        }
        to->gathered_bytes += values->size;
        while (is_count && values->size > 0) {
            stored->offset += result_next(cases, c).integer;
            buffer_put(stored->gathered, &stored->offset, sizeof stored->offset);
        }
        buffer_put(stored->gathered, values->data, values->size);
        TRY(buffer_check(stored->gathered, err));
    }
    return STATUS_OK;
}

static status write_cases(h5_writer *writer, result_view *cases, error *err) {
    TRY(gather(writer, &writer->cases, cases, err));
    bool full = writer->cases.gathered_bytes > GATHERED_BYTES;
    return full ? append_gathered(writer, &writer->cases, false, err) : STATUS_OK;
}

static status write_hdf5(void *state, result_view *cases, error *err) {
    return WITH_HDF5_LOCK(write_cases(state, cases, err));
}

static status write_run(h5_writer *writer, const run_record *run, error *err) {
    h5_context h5 = context_of(writer, &writer->handles, err);
    stored_schema stored;
    result_view ranks;
    TRY(start_schema(writer, run->ranks.schema, &stored, err));
    TRY(result_copy_view(h5.mem, &run->ranks, &ranks, err));
    TRY(gather(writer, &stored, &ranks, err));
    TRY(append_gathered(writer, &stored, true, err));
    TRY(write_attributes(&h5, stored.groups[0], h5_run_origin_attributes(writer->origin)));
    return write_attributes(&h5, stored.groups[0], h5_run_attributes(run));
}

static status complete_file(h5_writer *writer, const run_record *run, error *err) {
    h5_context h5 = context_of(writer, NULL, err);
    TRY(append_gathered(writer, &writer->cases, true, err));
    TRY(write_run(writer, run, err));
    /* Closing a dataset writes its cached chunks, and a failure there would go unseen. */
    TRY(h5_check(&h5, H5Fflush(writer->file, H5F_SCOPE_LOCAL)));
    arena_free(&writer->handles);
    hid_t file = writer->file;
    writer->file = 0;
    return h5_close_file(&h5, file);
}

static status finish_hdf5(void *state, const run_record *run, error *err) {
    h5_writer *writer = state;
    TRY(WITH_HDF5_LOCK(complete_file(writer, run, err)));
    return staged_commit(writer->staged, err);
}

static void close_writer(void *state) {
    h5_writer *writer = state;
    arena_free(&writer->handles);
    if (writer->file > 0) {
        error unused; /* the file is being abandoned */
        h5_context h5 = context_of(writer, NULL, &unused);
        (void)h5_close_file(&h5, writer->file);
    }
}

/* Without a limit, HDF5's metadata cache grows with the text in the file. Its chunk cache would
 * only add a copy, so that is turned off. */
static status limit_cache(const h5_context *h5, hid_t access) {
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    TRY(h5_check(h5, H5Pget_mdc_config(access, &cache)));
    cache.initial_size = cache.max_size = METADATA_CACHE_BYTES;
    TRY(h5_check(h5, H5Pset_cache(access, 0, 0, 0, 1)));
    return h5_check(h5, H5Pset_mdc_config(access, &cache));
}

static status create_file(h5_writer *writer, const result_header *header, error *err) {
    h5_context h5 = context_of(writer, &writer->handles, err);
    hid_t creation;
    hid_t access;
    TRY(ordered_properties(&h5, H5P_FILE_CREATE, &creation));
    TRY(h5_access(&h5, &access));
    TRY(limit_cache(&h5, access));
    /* HDF5 1.8's format: every current reader has it, and its attributes may be large. */
    TRY(h5_check(&h5, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18)));
    TRY(h5_own(&h5, H5Pcreate(H5P_LINK_CREATE), &writer->links));
    TRY(h5_check(&h5, H5Pset_char_encoding(writer->links, H5T_CSET_UTF8)));
    /* The default, a megabyte that is cleared for every write of text, slows small results. */
    TRY(h5_own(&h5, H5Pcreate(H5P_DATASET_XFER), &writer->transfer));
    TRY(h5_check(&h5, H5Pset_buffer(writer->transfer, CONVERSION_BYTES, NULL, NULL)));
    writer->file = H5Fcreate(writer->staged->temporary, H5F_ACC_TRUNC, creation, access);
    TRY(h5_check(&h5, writer->file));
    const char *format = "sunder";
    int64_t version = RESULT_FORMAT_VERSION;
    TRY(write_attribute(&h5, writer->file,
                        (h5_attribute){.name = "format", .type = COLUMN_TEXT, .values = &format}));
    TRY(write_attribute(
        &h5, writer->file,
        (h5_attribute){.name = "format_version", .type = COLUMN_INTEGER, .values = &version}));
    TRY(write_attributes(&h5, writer->file, h5_origin_attributes(&header->origin)));
    if (header->part.count > 0) {
        TRY(write_attributes(&h5, writer->file, h5_shard_attributes(header)));
    }
    return start_schema(writer, header->schema, &writer->cases, err);
}

status sink_open_hdf5(arena *mem, const char *path, const result_header *header, sink *out,
                      error *err) {
    staged_file *staged;
    h5_writer *writer;
    TRY(staged_begin(mem, path, &staged, err));
    TRY(NEW_OWNING(mem, writer, 1, close_writer, err));
    *writer = (h5_writer){.path = path, .origin = &header->origin, .staged = staged};
    *out = (sink){.state = writer, .write = write_hdf5, .finish = finish_hdf5, .keeps_rows = true};
    return WITH_HDF5_LOCK(create_file(writer, header, err));
}
