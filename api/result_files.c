/* Opens stored results, and saves results in the program's formats. */
#include <sys/stat.h>
#include <unistd.h>

#include "api/result.h"
#include "io/file.h"
#include "jobs/input_overlay.h"

static status read_stored(const char *path, sunder_result *to, error *err) {
    TRY(HAVE(to->path = arena_printf(&to->mem, "%s", path), err));
    TRY(result_file_open(&to->mem, to->path, &to->stored, err));
    TRY(result_take_header(to, &to->stored.header, err));
    to->run = to->stored.run;
    to->has_tables = false;
    sink into = sink_into_result(&to->data);
    return result_file_read_scalars(&to->stored, &(sink_list){.at = &into, .count = 1}, err);
}

static status open_stored(const char *path, sunder_result **out, error *err) {
    REQUIRE_POINTER(out, err);
    *out = NULL;
    REQUIRE_POINTER(path, err);
    TRY(result_object_new(out, err));
    return result_keep_if_ok(read_stored(path, *out, err), out);
}

sunder_status sunder_result_open(const char *path, sunder_result **out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, open_stored(path, out, &call.err));
}

static status refuse_to_replace(const char *path, const char *kept, error *err) {
    if (kept && kept[0] != '\0' && (same_file(path, kept) || output_covers(path, kept))) {
        return FAIL(err, STATUS_INPUT, "%s: this is an input of the result: choose another name",
                    path);
    }
    return STATUS_OK;
}

static status refuse_inputs(arena *mem, const sunder_result *saved, const char *path, error *err) {
    const provenance *origin = &saved->header.origin;
    for (size_t f = 0; f < origin->input_count; f++) {
        const char *input = origin->inputs[f];
        if (input[0] != '/' && origin->working_folder[0] != '\0') {
            TRY(HAVE(input = arena_printf(mem, "%s/%s", origin->working_folder, input), err));
        }
        TRY(refuse_to_replace(path, arena_text(mem, input, path_file_length(input)), err));
    }
    return refuse_to_replace(path, saved->path, err);
}

/* A call of the library is recorded as a run of one rank. */
static status record_run(arena *mem, const sunder_result *saved, run_record *out, error *err) {
    *out = saved->run;
    if (saved->stored.file) {
        return STATUS_OK;
    }
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    rank_record only = {.host = host,
                        .device = saved->device,
                        .tasks = (size_t)out->totals.tasks,
                        .busy_seconds = out->totals.seconds};
    out->started = saved->started.text;
    return run_rank_table(mem, &only, 1, out->totals.seconds, &out->ranks, err);
}

/* Tells one file of this name from the next, which is renamed over it. */
static ino_t file_serial(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 ? about.st_ino : 0;
}

static status save(arena *mem, const sunder_result *self, const char *path, error *err) {
    REQUIRE_POINTER(self, err);
    REQUIRE_POINTER(path, err);
    TRY(sink_check_path(path, err));
    TRY(refuse_inputs(mem, self, path, err));

    result_header *header;
    input_search where = {.result_path = self->path && *self->path ? self->path : "."};
    TRY(buffer_new(mem, 1, &where.notices, err));
    TRY(NEW(mem, header, 1, err));
    *header = self->header;
    header->pictures = (picture_options){.find_overlay = find_overlay, .inputs = &where};

    sink file;
    sink_list sinks = {.at = &file, .count = 1};
    run_record run;
    TRY(record_run(mem, self, &run, err));
    TRY(sink_open_file(mem, path, header, &file, err));
    TRY(result_deliver(self, (index_range){0, header->cases}, &sinks, err));
    ino_t before = file_serial(path);
    TRY(sinks_finish(&sinks, &run, err));
    if (file_serial(path) == before && !strstr(path, CASE_MARK) &&
        result_judge_cases(self) != SUNDER_OK) {
        return FAIL(err, STATUS_INPUT, "%s: there is nothing to write, since %.800s", path,
                    sunder_error_message());
    }
    return STATUS_OK;
}

sunder_status sunder_result_save(const sunder_result *self, const char *path) {
    api_call call;
    arena mem = {0};
    call_begin(&call);
    status outcome = save(&mem, self, path, &call.err);
    arena_free(&mem);
    return call_end(&call, outcome);
}
