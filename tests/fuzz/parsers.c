/* libFuzzer's entry to every parser of ours. The first line of an input names its format.
 *
 * A parser may refuse anything, but must say why, and may not crash, hang or leak. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "driver/store/run_log.h"
#include "geometry/mesh/mesh_close.h"
#include "io/brep_bytes.h"
#include "io/file.h"
#include "io/geomdl.h"
#include "io/mesh_file.h"
#include "io/motion_file.h"
#include "io/phc.h"
#include "io/tensor_file.h"
#include "io/text.h"
#include "jobs/job.h"

/* No job runs here, and the real list would bring in every kernel. */
const job *const JOBS[] = {NULL};

static status as_system(arena *mem, const char *format, byte_view bytes, error *err) {
    byte_view text;
    TRY(text_decode(mem, bytes, &text, err));
    return strcmp(format, "phc") == 0
               ? phc_parse(mem, format, text.data, &(polynomial_system){0}, &(size_t){0}, err)
               : tensor_file_parse(mem, format, text.data, &(spline_system){0}, err);
}

static status as_splines(arena *mem, const char *format, byte_view bytes, error *err) {
    return geomdl_parse(mem, format, bytes, &(nurbs_list){0}, err);
}

static status as_model(arena *mem, const char *format, byte_view bytes, error *err) {
    (void)format;
    return is_converted_model(bytes) ? converted_model_parse(mem, bytes, &(brep){0}, err)
                                     : STATUS_OK;
}

static status as_mesh(arena *mem, const char *format, byte_view bytes, error *err) {
    mesh read;
    TRY(mesh_parse(mem, format, bytes, &read, err));
    return mesh_close(mem, &read, &(mesh_repairs){0}, err);
}

/* Tables of cases and of points have the same reader. */
static status as_table(arena *mem, const char *format, byte_view bytes, error *err) {
    buffer *notices;
    TRY(buffer_new(mem, 1, &notices, err));
    return motion_parse(mem, format, bytes, &(table_context){0}, notices, &(key_pose_list){0}, err);
}

static status ignore_cases(void *state, result_view *cases, error *err) {
    (void)state, (void)cases, (void)err;
    return STATUS_OK;
}

/* Checksums would stop nearly every change at the door, so each record is also tried with its own
 * made right. */
static status copy_records(arena *mem, byte_view bytes, const char *path, error *err) {
    journal *to;
    TRY(journal_open(mem, path, &to, err));
    enum { MAGIC_BYTES = 16 };
    TRY(journal_restart(to, err));
    for (bytes_take(&bytes, MAGIC_BYTES); bytes.size > 0;) {
        size_t size = bytes_get_u64(&bytes);
        uint64_t tag = bytes_get_u64(&bytes);
        bytes_get_u64(&bytes);
        TRY(journal_append(to, tag, bytes_take(&bytes, MIN(size, bytes.size)), err));
    }
    return STATUS_OK;
}

static status as_journal(arena *mem, const char *format, byte_view bytes, error *err) {
    const char *unused;
    int descriptor;
    journal *log;
    TRY(file_open_nameless(mem, &unused, &descriptor, err));
    const char *path = arena_printf(mem, "/proc/self/fd/%d", descriptor);
    status outcome = strcmp(format, "journal") == 0
                         ? file_write_at(descriptor, path, 0, bytes, (byte_view){0}, err)
                         : copy_records(mem, bytes, path, err);
    outcome = outcome == STATUS_OK ? journal_inspect(mem, path, &log, &(bool){0}, err) : outcome;
    close(descriptor);
    TRY(outcome);
    run_log records;
    TRY(run_log_open(mem, log, true, &records, err));
    enum { MOST_CHUNKS = 1 << 20 }; /* more are sound, and only slow */
    if (!records.has_header || records.chunks > MOST_CHUNKS) {
        return STATUS_OK;
    }
    TRY(run_log_read(&records, err));
    TRY(run_log_last_run(&records, &(run_record){0}, err));
    sink nowhere = {.write = ignore_cases, .keeps_rows = true};
    return run_log_flush_finished(&records,
                                  (index_range){records.header.first_case, records.header.cases},
                                  &(sink_list){.at = &nowhere, .count = 1}, err);
}

static const struct {
    const char *format;
    status (*parse)(arena *mem, const char *format, byte_view bytes, error *err);
} PARSERS[] = {{"phc", as_system},  {"tensors", as_system},  {"geomdl", as_splines},
               {"model", as_model}, {".stl", as_mesh},       {".obj", as_mesh},
               {".ply", as_mesh},   {".off", as_mesh},       {"mesh", as_mesh},
               {"table", as_table}, {"journal", as_journal}, {"records", as_journal}};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (size_t p = 0; p < COUNT_OF(PARSERS); p++) {
        size_t length = strlen(PARSERS[p].format);
        if (size <= length || memcmp(data, PARSERS[p].format, length) != 0 ||
            data[length] != '\n') {
            continue;
        }
        arena mem = {0};
        error err = {""};
        byte_view bytes = {.size = size - length - 1};
        bytes.data = arena_text(&mem, (const char *)data + length + 1, bytes.size);
        if (PARSERS[p].parse(&mem, PARSERS[p].format, bytes, &err) != STATUS_OK &&
            !err.message[0]) {
            abort();
        }
        arena_free(&mem);
    }
    return 0;
}
