/* A growing buffer to write bytes into, and a view to read them back from.
 *
 * Both remember a failure instead of returning it, so that a message is written or read as a plain
 * list of its fields and checked once at the end. Numbers are in the machine's byte order. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "core/arena.h"

typedef struct {
    char *data;
    size_t size, capacity;
    bool failed; /* memory ran out, and later writes were dropped */
} buffer;

/* Bytes that someone else owns. Reading consumes them from the front. */
typedef struct {
    const char *data;
    size_t size;
    bool overrun; /* a read asked for more than there was, and got zeros */
} byte_view;

/* Makes room for `size` more bytes, unless memory runs out. */
bool buffer_reserve(buffer *out, size_t size);

/* Appends `size` unset bytes and returns them, or NULL if memory ran out. */
static inline void *buffer_extend(buffer *out, size_t size) {
    bool has_room = !out->failed && size < out->capacity - out->size;
    if (!has_room && !buffer_reserve(out, size)) {
        return NULL;
    }
    out->size += size;
    return out->data + out->size - size;
}

static inline void buffer_put(buffer *out, const void *data, size_t size) {
    void *end = size > 0 ? buffer_extend(out, size) : NULL;
    if (end) {
        memcpy(end, data, size);
    }
}

static inline void buffer_put_u64(buffer *out, uint64_t value) {
    buffer_put(out, &value, sizeof value);
}

static inline void buffer_put_double(buffer *out, double value) {
    buffer_put(out, &value, sizeof value);
}

void buffer_put_view(buffer *out, byte_view bytes);  /* its size, then its bytes */
void buffer_put_text(buffer *out, const char *text); /* with its terminating zero */

/* Appends text. A zero follows it in memory but is not counted in `size`. */
void buffer_printf(buffer *out, const char *format, ...) PRINTF_LIKE(2, 3);

status buffer_check(const buffer *out, error *err);
byte_view buffer_view(const buffer *bytes);
void buffer_free(buffer *bytes);

/* Makes `count` empty buffers that are freed with the arena. */
status buffer_new(arena *mem, size_t count, buffer **out, error *err);

static inline byte_view bytes_take(byte_view *in, size_t size) {
    byte_view front = {in->data, size, false};
    if (size > in->size || !in->data) {
        byte_view empty = {"", 0, in->overrun || size > 0};
        return *in = empty;
    }
    in->data += size;
    in->size -= size;
    return front;
}

/* Skips `size` bytes, as if `rest` followed `head`. */
void bytes_take_across(byte_view *head, byte_view *rest, size_t size);

static inline void bytes_get(byte_view *in, void *data, size_t size) {
    byte_view front = bytes_take(in, size);
    if (front.overrun) {
        memset(data, 0, size);
    } else {
        memcpy(data, front.data, size);
    }
}

static inline uint64_t bytes_get_u64(byte_view *in) {
    uint64_t value;
    bytes_get(in, &value, sizeof value);
    return value;
}

static inline double bytes_get_double(byte_view *in) {
    double value;
    bytes_get(in, &value, sizeof value);
    return value;
}

byte_view bytes_get_view(byte_view *in);
const char *bytes_get_text(byte_view *in);
status bytes_check(const byte_view *in, error *err);
