/* Whole files in, and files out that appear complete or not at all. */
#pragma once

#include "core/buffer.h"

#define FILE_MAX_BYTES ((size_t)1 << 32)

/* Reads a file or a pipe. A zero follows the bytes. */
status file_read(arena *mem, const char *path, span *out, error *err);

/* `name` as seen from the folder of `neighbour`, unless it is absolute. NULL if out of memory. */
const char *path_beside(arena *mem, const char *neighbour, const char *name);

/* Letter case does not matter. `extension` includes its dot. */
bool path_has_extension(const char *path, const char *extension);

bool file_exists(const char *path);
bool same_file(const char *a, const char *b);

/* Written under `temporary`. If the arena goes before the commit, that is removed. */
typedef struct {
    const char *path, *temporary;
    bool committed;
} staged_file;

status staged_begin(arena *mem, const char *path, staged_file **out, error *err);

/* Syncs the file, which must be closed, and renames it into place. */
status staged_commit(staged_file *file, error *err);

/* An error from errno, such as "out.h5: cannot write: No space left on device". */
status system_error(error *err, const char *path, const char *action);
