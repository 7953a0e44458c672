/* Keeps outputs from replacing inputs.
 *
 * The guard first lists the existing files that the outputs would replace, and knows them by their
 * identity, so that neither a link nor another spelling of a path hides one. There are usually
 * none, and then no input is looked at.
 *
 * `export` and `merge` must also spare the inputs of the run that made their result. A result
 * records their names and hashes, and the run's working folder. But the files may have been moved
 * or copied since, and a result of release 0.2.0 has no working folder. So a file is such an input
 * if any of these holds:
 *
 *   1. It is where the run read the input.
 *   2. It has the input's content, and also its name, as seen from the present working folder or
 *      from a folder that the result is in.
 *   3. It has only that content or only that name, and no file meets 1 or 2. */
#pragma once

#include "core/key_set.h"
#include "driver/cli/options.h"
#include "io/sink.h"

typedef struct {
    const char *output; /* as -o names it */
    const char *path;
} replaced_file;

typedef struct {
    arena *mem;
    key_set *identities;
    LIST(replaced_file) files; /* in the order of `identities` */
} input_guard;

status input_guard_open(arena *mem, const command_line *line, input_guard *out, error *err);

/* Refuses an output that would replace one of these files. */
status input_guard_check(const input_guard *guard, const char *const *inputs, size_t count,
                         error *err);

/* Refuses an output that would replace an input of the run that made this result. */
status input_guard_check_origin(const input_guard *guard, const char *result_path,
                                const provenance *origin, error *err);
