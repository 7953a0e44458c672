#include "core/buffer.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/pages.h"

bool buffer_reserve(buffer *out, size_t size) {
    assert(out->size <= out->capacity);
    out->failed |= size > PTRDIFF_MAX / 2 - out->size;
    if (!out->failed && (!out->data || out->size + size > out->capacity)) {
        size_t capacity = out->size + size + out->size / 2 + 64;
        char *data = realloc(out->data, capacity);
        out->failed = !data;
        out->capacity = data ? capacity : out->capacity;
        out->data = data ? in_huge_pages(data, capacity) : out->data;
    }
    return !out->failed;
}

void buffer_put_view(buffer *out, byte_view bytes) {
    buffer_put_u64(out, bytes.size);
    buffer_put(out, bytes.data, bytes.size);
}

void buffer_put_text(buffer *out, const char *text) {
    buffer_put(out, text, strlen(text) + 1);
}

void buffer_printf(buffer *out, const char *format, ...) {
    va_list values;
    va_start(values, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, values);
    va_end(values);
    char *end = buffer_extend(out, length + 1);
    if (end) {
        va_start(values, format);
        vsnprintf(end, length + 1, format, values);
        va_end(values);
        out->size--;
    }
}

status buffer_check(const buffer *out, error *err) {
    return out->failed ? OUT_OF_MEMORY(err) : STATUS_OK;
}

byte_view buffer_view(const buffer *bytes) {
    return (byte_view){.data = bytes->data ? bytes->data : "", .size = bytes->size};
}

void buffer_free(buffer *bytes) {
    free(bytes->data);
    *bytes = (buffer){0};
}

static void release_buffer(void *bytes) {
    buffer_free(bytes);
}

status buffer_new(arena *mem, size_t count, buffer **out, error *err) {
    return NEW_OWNING(mem, *out, count, release_buffer, err);
}

void bytes_take_across(byte_view *head, byte_view *rest, size_t size) {
    bytes_take(rest, size - bytes_take(head, MIN(size, head->size)).size);
}

byte_view bytes_get_view(byte_view *in) {
    return bytes_take(in, bytes_get_u64(in));
}

const char *bytes_get_text(byte_view *in) {
    return bytes_take(in, (in->size > 0 ? strnlen(in->data, in->size) : 0) + 1).data;
}

status bytes_check(const byte_view *in, error *err) {
    return in->overrun ? FAIL(err, STATUS_SYSTEM, "a record is cut short") : STATUS_OK;
}
