#include "driver/store/output_watch.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

/* An output that is a link is staged beside its target. An output with a file for each case has no
 * lasting partial file, so its folder is watched. */
static const char *path_to_watch(arena *mem, const char *output) {
    char resolved[PATH_MAX];
    struct stat about;
    bool is_link = lstat(output, &about) == 0 && S_ISLNK(about.st_mode);
    const char *target = is_link && realpath(output, resolved) ? resolved : output;
    const char *partial = arena_printf(mem, "%s.partial", target);
    return partial && !file_exists(partial) ? path_beside(mem, target, ".") : partial;
}

status output_watch_start(arena *mem, const word_list *outputs, output_watch *out, error *err) {
    for (size_t i = 0; i < outputs->count; i++) {
        watched_output next = {.output = outputs->at[i],
                               .path = path_to_watch(mem, outputs->at[i])};
        TRY(HAVE(next.path, err));
        if (file_identify(next.path, &next.file)) {
            TRY(PUSH(mem, *out, err, next));
        }
    }
    return STATUS_OK;
}

status output_watch_check(const output_watch *watch, error *err) {
    for (size_t i = 0; i < watch->count; i++) {
        const watched_output *next = &watch->at[i];
        if (file_has_left(next->path, next->file)) {
            return FAIL(err, STATUS_SYSTEM,
                        "-o %s: its folder or its partial file was removed, moved or replaced "
                        "during the run",
                        next->output);
        }
    }
    return STATUS_OK;
}
