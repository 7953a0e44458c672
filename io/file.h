/* Reading whole files, and writing files that appear complete or not at all. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "core/buffer.h"

#define FILE_MAX_BYTES ((size_t)1 << 32)

/* Reads a file or a pipe. A zero follows the bytes. */
status file_read(arena *mem, const char *path, byte_view *out, error *err);

status refuse_large_file(const char *path, error *err);

/* Refuses a file of over FILE_MAX_BYTES without reading it. A pipe has no size yet, and passes. */
status file_check_size(const char *path, error *err);

/* Writes `head` and then `rest` at offset `place`. `path` is for messages. */
status file_write_at(int descriptor, const char *path, uint64_t place, byte_view head,
                     byte_view rest, error *err);

/* Reads `size` bytes at offset `place`. If the file ends sooner, it fails and sets `is_short`. */
status file_read_at(int descriptor, const char *path, uint64_t place, void *data, size_t size,
                    bool *is_short, error *err);

/* Makes an unlinked file under TMPDIR. `path` gets the name that it had, for messages. */
status file_open_nameless(arena *mem, const char **path, int *descriptor, error *err);

const char *file_temporary_folder(void);

/* The bytes that an ordinary user may still write on this path's file system, or INFINITY. */
double file_free_bytes(const char *path);

/* Resolves a relative `name` against the folder of `neighbour`. Returns NULL if memory ran out. */
const char *path_beside(arena *mem, const char *neighbour, const char *name);

/* Letter case does not matter. `extension` includes its dot. */
bool path_has_extension(const char *path, const char *extension);

/* FILE:NAME names something within a file, such as a dataset. Returns the length of FILE, or of the
 * whole path if the whole path exists or no such FILE does. */
size_t path_file_length(const char *path);

bool file_exists(const char *path);
bool file_is_plain(const char *path);
bool same_file(const char *a, const char *b);

/* Opens or creates a file, and locks it against other runs. The lock ends with the descriptor, and
 * so with the process. Messages call the file `shown`. */
status file_open_locked(const char *path, const char *shown, int *descriptor, error *err);
bool file_is_locked(int descriptor);

/* A file that is written under the locked name `temporary`, and renamed to `path` on commit.
 * Freeing the arena before the commit removes it. */
typedef struct {
    const char *path, *temporary;
    int descriptor;
    bool committed;
    FILE *stream; /* set by staged_begin_stream, and otherwise NULL */
} staged_file;

status staged_begin(arena *mem, const char *path, staged_file **out, error *err);

/* Like staged_begin, and opens `stream`. The commit reports any failure to write to it. */
status staged_begin_stream(arena *mem, const char *path, staged_file **out, error *err);

/* Syncs the file, which nothing else may still have open, and renames it into place. */
status staged_commit(staged_file *file, error *err);

/* An error from errno, such as "out.h5: cannot write: No space left on device". */
status system_error(error *err, const char *path, const char *action);

/* What makes a file the same under any of its names. It has no padding, so it can be a key. */
typedef struct {
    uint64_t device, inode;
} file_identity;

/* Follows links. Returns false if there is no such file. */
bool file_identify(const char *path, file_identity *out);

/* Whether the path certainly no longer leads to this file. A transient fault of a network file
 * system does not count. */
bool file_has_left(const char *path, file_identity file);
