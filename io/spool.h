/* Bytes that are written once and then read from front to back, and that may be too many to hold.
 *
 * Past a few megabytes they go to a nameless temporary file, which is read through a mapping. A
 * reader says how far it has come, and the pages behind it leave memory. They stay readable.
 *
 * (spool){.bytes = ...} wraps bytes that are in memory already. */
#pragma once

#include "core/buffer.h"

typedef struct {
    span bytes; /* once it is sealed; a zero follows them */
    bool may_spill;

    buffer held;
    const char *path; /* NULL until it spills */
    int descriptor;
    size_t spilled, passed;
    arena names;
} spool;

enum { SPOOL_PIECE = 1 << 16 };

status spool_new(arena *mem, bool may_spill, spool **out, error *err);
status spool_put(spool *to, span bytes, error *err);
status spool_seal(spool *to, error *err);

/* Ends the writing without a mapping, which would take as much address space as there are bytes.
 * `bytes` then stays unset, and spool_read is the only way to read. */
status spool_finish(spool *to, error *err);

/* Gives `size` bytes of a finished spool from an offset. They last until the next call. */
status spool_read(spool *from, size_t offset, size_t size, span *out, error *err);

/* The bytes put so far, until it is sealed. */
size_t spool_size(const spool *of);

/* A sealed spool of all that a file or a pipe holds. */
status spool_of_file(arena *mem, const char *path, spool **out, error *err);

/* Says that the reader has come to `at`. */
void spool_pass(spool *from, const char *at);

/* Passes to an offset, and gives up to SPOOL_PIECE bytes from there. */
span spool_piece(spool *from, size_t offset);
