#include "core/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/pages.h"

void *buffer_extend(buffer *out, size_t size) {
    if (out->failed || size > PTRDIFF_MAX / 2 - out->size) {
        out->failed = true;
        return NULL;
    }
    if (!out->data || out->size + size > out->capacity) {
        size_t capacity = out->size + size + out->size / 2 + 64;
        char *data = realloc(out->data, capacity);
        if (!data) {
            out->failed = true;
            return NULL;
        }
        out->data = in_huge_pages(data, capacity);
        out->capacity = capacity;
    }
    out->size += size;
    return out->data + out->size - size;
}

void buffer_put(buffer *out, const void *data, size_t size) {
    void *end = size > 0 ? buffer_extend(out, size) : NULL;
    if (end) {
        memcpy(end, data, size);
    }
}

void buffer_put_u64(buffer *out, uint64_t value) {
    buffer_put(out, &value, sizeof value);
}

void buffer_put_double(buffer *out, double value) {
    buffer_put(out, &value, sizeof value);
}

void buffer_put_span(buffer *out, span bytes) {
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

span buffer_span(const buffer *bytes) {
    return (span){.data = bytes->data ? bytes->data : "", .size = bytes->size};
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

span span_take(span *in, size_t size) {
    if (size > in->size || !in->data) {
        *in = (span){.data = "", .overrun = in->overrun || size > 0};
        return *in;
    }
    span front = {.data = in->data, .size = size};
    in->data += size;
    in->size -= size;
    return front;
}

void span_take_across(span *head, span *rest, size_t size) {
    span_take(rest, size - span_take(head, MIN(size, head->size)).size);
}

void span_get(span *in, void *data, size_t size) {
    span front = span_take(in, size);
    if (front.overrun) {
        memset(data, 0, size);
    } else {
        memcpy(data, front.data, size);
    }
}

uint64_t span_get_u64(span *in) {
    uint64_t value;
    span_get(in, &value, sizeof value);
    return value;
}

double span_get_double(span *in) {
    double value;
    span_get(in, &value, sizeof value);
    return value;
}

span span_get_span(span *in) {
    return span_take(in, span_get_u64(in));
}

const char *span_get_text(span *in) {
    return span_take(in, (in->size > 0 ? strnlen(in->data, in->size) : 0) + 1).data;
}

status span_check(const span *in, error *err) {
    return in->overrun ? FAIL(err, STATUS_SYSTEM, "a record is cut short") : STATUS_OK;
}
