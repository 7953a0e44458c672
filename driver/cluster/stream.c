#include "driver/cluster/stream.h"

#include "driver/cluster/message.h"

/* Work outlives a run in its checkpoints, so it does not say where in the spool a list is: that
 * depends on how much was read of any faulty file before it. */
typedef struct {
    size_t list;
    index_range items;
} stream_work;

static stream_work work_of(byte_view bytes) {
    stream_work work;
    bytes_get(&bytes, &work, sizeof work);
    return work;
}

status stream_index_files(arena *mem, const job *command, const job_request *request,
                          stream_index *out, error *err) {
    const job_stream *kind = command->stream;
    *out = (stream_index){kind, .items = request->items};
    if (!kind) {
        return STATUS_OK;
    }
    out->setting = batch_find(&request->cases, command->inputs[kind->input]);
    TRY(key_set_new(mem, 1, &out->names, err));
    for (size_t f = 0; f < request->files.count; f++) {
        const input_file *file = &request->files.at[f];
        size_t list;
        if (file->input == kind->input) {
            TRY(key_set_add_text(out->names, file->name, &list, err));
            TRY(PUSH(mem, out->lists, err, file->streamed));
        }
    }
    return STATUS_OK;
}

static size_t list_of_case(const stream_index *stream, case_range *cases, size_t index) {
    return stream->setting == NO_SETTING
               ? 0
               : key_set_find_text(stream->names, case_text(cases, index, stream->setting));
}

static size_t length_of(const stream_index *stream, size_t list) {
    return stream->lists.at[list].count / stream->kind->item_size;
}

void stream_leave_tasks(const stream_index *stream, job_task *start) {
    for (size_t i = start->cases.first; i < start->cases.first + start->cases.count; i++) {
        size_t list = list_of_case(stream, &start->cases, i);
        size_t length = length_of(stream, list);
        size_t tasks = range_pieces_needed(length, stream->kind->most_per_task);
        for (size_t t = 0; t < tasks; t++) {
            stream_work work = {list, range_piece(length, tasks, t)};
            job_leave_work(start, i, (byte_view){.data = (const char *)&work, .size = sizeof work});
        }
    }
}

status stream_supply(const stream_index *stream, buffer *packed, error *err) {
    task given = task_unpack(buffer_view(packed));
    if (!stream->kind || given.kind != TASK_RUN || given.body.size == 0) {
        return STATUS_OK;
    }
    stream_work work = work_of(given.body);
    size_t item_size = stream->kind->item_size;
    size_t first = stream->lists.at[work.list].first + work.items.first * item_size;
    byte_view items;
    TRY(spool_read(stream->items, first, work.items.count * item_size, &items, err));
    task_attach_items(packed, items);
    return buffer_check(packed, err);
}

void stream_put_row_counts(const stream_index *stream, case_range *cases, result *out) {
    size_t counts = schema_first_column(out->schema, 1);
    for (size_t i = cases->first; i < cases->first + cases->count; i++) {
        result_put_integer(out, counts, (int64_t)length_of(stream, list_of_case(stream, cases, i)));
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
