/* Notices during a run that an output can no longer be finished, because its partial file or its
 * folder was removed. Writing would not show that, since a file that is open takes writes after it
 * has lost its name. */
#pragma once

#include "driver/cli/options.h"
#include "io/file.h"

typedef struct {
    const char *output; /* as -o names it */
    const char *path;   /* its partial file, or its folder if it has none */
    file_identity file;
} watched_output;

typedef LIST(watched_output) output_watch;

/* Call this when the outputs are open. */
status output_watch_start(arena *mem, const word_list *outputs, output_watch *out, error *err);

status output_watch_check(const output_watch *watch, error *err);
