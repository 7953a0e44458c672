/* A spool holds bytes that are written once and then read in order, and may be too many for memory.
 *
 * Past a few megabytes they spill to a temporary file. A *finished* spool is read through a window.
 * A *sealed* one is mapped whole, for readers that keep pointers into it, and takes as much address
 * space as it has bytes.
 *
 * (spool){.bytes = ...} wraps bytes that are in memory already. */
#pragma once

#include "core/buffer.h"
#include "core/hash.h"

typedef struct {
    byte_view bytes; /* set once the spool is sealed; a zero follows them */
    bool may_spill;

    buffer held;
    const char *path; /* NULL until it spills */
    int descriptor;
    size_t spilled, passed;
    size_t window_start, window_size; /* the part of the file that `held` has */
    arena names;
} spool;

enum { SPOOL_PIECE = 1 << 16 };

status spool_new(arena *mem, bool may_spill, spool **out, error *err);
status spool_put(spool *to, byte_view bytes, error *err);
status spool_seal(spool *to, error *err);

/* Ends the writing without a mapping. `bytes` then stays unset. */
status spool_finish(spool *to, error *err);

/* Gives the bytes of a finished spool from an offset: at least `least` of them, or all that are
 * left. A zero follows them. They last until the next call. */
status spool_window(spool *from, size_t offset, size_t least, byte_view *out, error *err);

/* Like spool_window, but gives at most `size` bytes. */
status spool_read(spool *from, size_t offset, size_t size, byte_view *out, error *err);

/* The number of bytes that have been put. */
size_t spool_size(const spool *of);

/* Adds a range of a finished spool's bytes to a hash. */
status spool_hash(spool *from, size_t offset, size_t size, hasher *stream, error *err);

/* Copies all of a file or a pipe into a new, finished spool. */
status spool_of_file(arena *mem, const char *path, spool **out, error *err);

/* Says that the reader of a sealed spool has come to `at`, so that the pages behind it can leave
 * memory. They stay readable. */
void spool_pass(spool *from, const char *at);
