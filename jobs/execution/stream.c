#include "jobs/execution/stream.h"

#include "io/model_file.h"
#include "jobs/execution/message.h"

/* Work outlives a run in its checkpoints, so it does not say where in the spool a list is: that
 * depends on how much was read of any faulty file before it. */
typedef struct {
    size_t list; /* the number of the file among those of the streamed input */
    index_range items;
} stream_work;

static stream_work work_of(byte_view bytes) {
    stream_work work;
    bytes_get(&bytes, &work, sizeof work);
    return work;
}

/* A case with one CAD model is in millimetres, and so is a mesh beside that model. */
static model_unit unit_of_models(const job_request *request) {
    model_unit found = MODELS_WITHOUT_UNIT;
    for (size_t input = 0; request->kind->inputs[input].name; input++) {
        size_t usable = 0;
        size_t from_cad = 0;
        for (size_t f = 0; f < request->files.count; f++) {
            const input_file *file = &request->files.at[f];
            if (file->input == input && !file->fault) {
                usable++;
                from_cad += model_file_is_cad(file->bytes);
            }
        }
        if (from_cad > 0 && from_cad == usable) {
            return MODELS_IN_MILLIMETRES;
        }
        found = from_cad > 0 ? MODELS_MIXED : found;
    }
    return found;
}

static status read_items(job_request *request, input_file *file, error *err) {
    size_t first = spool_size(request->items);
    TRY(request->kind->stream->read(file->path, request->tables, request->notices, request->items,
                                    err));
    file->streamed = (index_range){first, spool_size(request->items) - first};
    return STATUS_OK;
}

status stream_read_files(arena *mem, job_request *request, error *err) {
    request->tables->models = unit_of_models(request);
    for (size_t f = 0; f < request->files.count; f++) {
        input_file *file = &request->files.at[f];
        if (job_streams_input(request->kind, file->input) && file->bytes.size == 0) {
            TRY(input_defer_fault(mem, file, read_items(request, file, err), err));
        }
    }
    return spool_finish(request->items, err);
}

static const input_file *file_of_case(const job_setup *setup, case_range *cases, size_t index) {
    return case_input(&setup->request, cases, index, setup->request.kind->stream->input);
}

static size_t item_count(const job_setup *setup, const input_file *file) {
    size_t bytes = file->bytes.size > 0 ? file->bytes.size : file->streamed.count;
    return bytes / setup->request.kind->stream->item_size;
}

void stream_spawn_tasks(const job_setup *setup, job_task *start) {
    for (size_t i = start->cases.first; i < start->cases.first + start->cases.count; i++) {
        const input_file *file = file_of_case(setup, &start->cases, i);
        size_t length = item_count(setup, file);
        size_t tasks = range_pieces_needed(length, setup->request.kind->stream->most_per_task);
        for (size_t t = 0; t < tasks; t++) {
            stream_work work = {file->number, range_piece(length, tasks, t)};
            task_spawn(start, i, BYTES_OF(work), NO_BYTES);
        }
    }
}

status stream_supply(const job_setup *setup, buffer *packed, error *err) {
    const job_stream *stream = setup->request.kind->stream;
    task given = task_unpack(buffer_view(packed));
    if (!stream || given.kind != TASK_RUN || given.body.size == 0) {
        return STATUS_OK;
    }
    stream_work work = work_of(given.body);
    const input_file *file = &setup->request.files.at[setup->streams.at[work.list]];
    size_t first = work.items.first * stream->item_size;
    byte_view items = {.size = work.items.count * stream->item_size};
    if (file->bytes.size > 0) {
        items.data = file->bytes.data + first;
    } else {
        TRY(spool_read(setup->request.items, file->streamed.first + first, items.size, &items,
                       err));
    }
    task_attach_items(packed, items);
    return buffer_check(packed, err);
}

void stream_put_row_counts(const job_setup *setup, case_range *cases, result *out) {
    size_t counts = schema_first_column(out->schema, 1);
    for (size_t i = cases->first; i < cases->first + cases->count; i++) {
        result_put_integer(out, counts, (int64_t)item_count(setup, file_of_case(setup, cases, i)));
    }
}

status stream_pack_piece(const job_task *done, buffer *out, error *err) {
    result_view rows;
    TRY(result_as_view(done->mem, done->rows, &rows, err));
    buffer_put_u64(out, work_of(done->work).items.first);
    result_pack(&rows, out);
    return buffer_check(out, err);
}

status stream_unpack_piece(arena *mem, const result_schema *schema, byte_view piece,
                           result_view *out, error *err) {
    bytes_take(&piece, STREAM_FIRST_ROW_BYTES);
    return result_unpack(mem, schema, &piece, out, err);
}

size_t stream_first_row(byte_view piece) {
    return bytes_get_u64(&piece);
}
