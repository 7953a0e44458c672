#include "jobs/execution/message.h"

#include <string.h>

static void put_body(buffer *out, byte_view body, body_writer writer) {
    buffer_put_view(out, body);
    if (writer.write) {
        size_t start = out->size;
        writer.write(writer.source, out);
        if (!out->failed) {
            memcpy(out->data + start - sizeof(uint64_t), &(uint64_t){out->size - start},
                   sizeof(uint64_t));
        }
    }
}

void task_pack(const task *fields, buffer *out) {
    out->size = 0;
    buffer_put_u64(out, fields->kind);
    buffer_put_u64(out, fields->given_status);
    buffer_put_u64(out, fields->is_cpu_only);
    buffer_put(out, &fields->cases, sizeof fields->cases);
    buffer_put_double(out, fields->time_left);
    put_body(out, fields->body, fields->writer);
    buffer_put_view(out, fields->rows);
    buffer_put_view(out, (byte_view){0});
}

task task_unpack(byte_view bytes) {
    task fields = {.kind = (task_kind)bytes_get_u64(&bytes)};
    fields.given_status = (case_status)bytes_get_u64(&bytes);
    fields.is_cpu_only = bytes_get_u64(&bytes);
    bytes_get(&bytes, &fields.cases, sizeof fields.cases);
    fields.time_left = bytes_get_double(&bytes);
    fields.body = bytes_get_view(&bytes);
    fields.rows = bytes_get_view(&bytes);
    fields.items = bytes_get_view(&bytes);
    return fields;
}

void task_attach_items(buffer *packed, byte_view items) {
    packed->size -= sizeof(uint64_t);
    buffer_put_view(packed, items);
}

void reply_pack(const reply *fields, buffer *out) {
    out->size = 0;
    buffer_reserve(out, sizeof *fields + fields->body.size + fields->subtasks.size +
                            fields->piece.size + fields->costs.size);
    buffer_put_u64(out, fields->place);
    buffer_put_u64(out, fields->kind);
    buffer_put_double(out, fields->seconds);
    put_body(out, fields->body, fields->writer);
    buffer_put_view(out, fields->subtasks);
    buffer_put_view(out, fields->piece);
    buffer_put_view(out, fields->costs);
}

reply reply_unpack(byte_view bytes) {
    reply fields = {.place = bytes_get_u64(&bytes)};
    fields.kind = (reply_kind)bytes_get_u64(&bytes);
    fields.seconds = bytes_get_double(&bytes);
    fields.body = bytes_get_view(&bytes);
    fields.subtasks = bytes_get_view(&bytes);
    fields.piece = bytes_get_view(&bytes);
    fields.costs = bytes_get_view(&bytes);
    return fields;
}

void reply_set_place(buffer *packed, size_t place) {
    memcpy(packed->data, &(uint64_t){place}, MIN(sizeof(uint64_t), packed->size));
}

void reply_pack_text(reply_kind kind, double seconds, const char *text, buffer *out) {
    buffer_free(out);
    reply_pack(&(reply){kind, seconds, .body = {.data = text, .size = strlen(text) + 1}}, out);
}
