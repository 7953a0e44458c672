/* A file for each case, whose number takes the place of CASE_MARK in the name. */
#include <limits.h>
#include <string.h>

#include "io/file.h"
#include "io/sink.h"

typedef struct {
    const char *pattern;
    int digits;
    result_header header; /* describes the case whose file is open */
    arena *open;          /* owns that case's sink */
    sink_list own;
} case_files;

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool case_file_name_matches(const char *output, const char *name) {
    const char *pattern = base_name(output);
    const char *mark = strstr(pattern, CASE_MARK);
    if (!mark) {
        return false;
    }
    size_t before = (size_t)(mark - pattern);
    const char *after = mark + strlen(CASE_MARK);
    size_t digits = strlen(name) - MIN(before + strlen(after), strlen(name));
    return digits > 0 && strncmp(name, pattern, before) == 0 &&
           strspn(name + before, "0123456789") >= digits &&
           strcmp(name + before + digits, after) == 0;
}

bool output_covers(const char *output, const char *path) {
    if (!strstr(output, CASE_MARK)) {
        return same_file(output, path);
    }
    char one[PATH_MAX];
    (void)snprintf(one, sizeof one, "%.*s%s", (int)(base_name(output) - output), output,
                   base_name(path));
    return case_file_name_matches(output, base_name(path)) && same_file(one, path);
}

static status open_case(case_files *files, size_t number, error *err) {
    const char *mark = strstr(files->pattern, CASE_MARK);
    const char *path =
        arena_printf(files->open, "%.*s%0*zu%s", (int)(mark - files->pattern), files->pattern,
                     files->digits, number, mark + strlen(CASE_MARK));
    TRY(HAVE(path, err));
    files->header.first_case = number;
    sink opened;
    TRY(sink_open_file(files->open, path, &files->header, &opened, err));
    return PUSH(files->open, files->own, err, opened);
}

static void drop_case(case_files *files) {
    arena_free(files->open);
    files->own = (sink_list){0};
}

static status finish_case(void *state, const run_record *run, error *err) {
    case_files *files = state;
    status outcome = sinks_finish(&files->own, run, err);
    drop_case(files);
    return outcome;
}

/* The last case stays open, since rows of a streamed table may follow. */
static status write_cases(void *state, result_view *cases, error *err) {
    case_files *files = state;
    if (cases->cases == 0) {
        arena scratch = {0};
        status outcome = sinks_write(&scratch, &files->own, cases, err);
        arena_free(&scratch);
        return outcome;
    }
    while (cases->cases > 0) {
        result_view one;
        TRY(finish_case(files, NULL, err));
        TRY(open_case(files, cases->first_case, err));
        TRY(result_take(files->open, cases, 1, &one, err));
        TRY(sinks_write(files->open, &files->own, &one, err));
    }
    return STATUS_OK;
}

status sink_open_case_files(arena *mem, const char *path, const result_header *header, sink *out,
                            error *err) {
    case_files *files;
    TRY(NEW(mem, files, 1, err));
    *files = (case_files){.pattern = path, .digits = 1, .header = *header};
    files->header.cases = 1;
    size_t all = MAX(header->cases, (size_t)header->part.batch_cases);
    for (size_t last = all > 0 ? all - 1 : 0; last >= 10; last /= 10) {
        files->digits++;
    }
    TRY(arena_within(mem, &files->open, err));
    /* A format that does not suit the result is refused now, and not after the work. */
    TRY(open_case(files, header->first_case, err));
    drop_case(files);
    *out = (sink){.state = files, .write = write_cases, .finish = finish_case, .keeps_rows = true};
    return STATUS_OK;
}
