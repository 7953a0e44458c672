/* Whole files in, and files out that appear complete or not at all. */
#pragma once

#include <stdio.h>

#include "core/buffer.h"

#define FILE_MAX_BYTES ((size_t)1 << 32)

/* Reads a file or a pipe. A zero follows the bytes. */
status file_read(arena *mem, const char *path, byte_view *out, error *err);

status refuse_large_file(const char *path, error *err);

/* Refuses a file of over FILE_MAX_BYTES without reading it. A pipe has no size yet, and passes. */
status file_check_size(const char *path, error *err);

/* Writes two spans, end to end. `path` is for messages. */
status file_write_at(int descriptor, const char *path, uint64_t place, byte_view head,
                     byte_view rest, error *err);

/* Makes a file under TMPDIR that goes with its descriptor. `path` is what it was called. */
status file_open_nameless(arena *mem, const char **path, int *descriptor, error *err);

const char *file_temporary_folder(void);

/* What an ordinary user may still write where this file is, or INFINITY if that is not known. */
double file_free_bytes(const char *path);

/* `name` as seen from the folder of `neighbour`, unless it is absolute. NULL if out of memory. */
const char *path_beside(arena *mem, const char *neighbour, const char *name);

/* Letter case does not matter. `extension` includes its dot. */
bool path_has_extension(const char *path, const char *extension);

/* FILE:NAME names something within a file, such as a dataset. This is the length of FILE, or of the
 * whole path if that exists itself, or if no such FILE does. */
size_t path_file_length(const char *path);

bool file_exists(const char *path);
bool file_is_plain(const char *path);
bool same_file(const char *a, const char *b);

/* Opens or creates a file that no other run has open this way. The lock goes with the descriptor,
 * and so with the process. Messages call the file `shown`. */
status file_open_locked(const char *path, const char *shown, int *descriptor, error *err);
bool file_is_locked(int descriptor);

/* Written under `temporary`, which is locked. If the arena goes before the commit,
 * it is removed. */
typedef struct {
    const char *path, *temporary;
    int descriptor;
    bool committed;
    FILE *stream; /* to write it through, or NULL */
} staged_file;

status staged_begin(arena *mem, const char *path, staged_file **out, error *err);

/* The same with a stream, whose failures the commit reports. */
status staged_begin_stream(arena *mem, const char *path, staged_file **out, error *err);

/* Syncs the file, which nothing else may still have open, and renames it into place. */
status staged_commit(staged_file *file, error *err);

/* An error from errno, such as "out.h5: cannot write: No space left on device". */
status system_error(error *err, const char *path, const char *action);
