#include "driver/store/result_writer.h"

#include <assert.h>
#include <string.h>

#include "driver/store/provenance.h"
#include "io/file.h"

typedef struct {
    arena *mem;
    const command_line *line;
    const job_setup *setup;
    size_t ranks;
    result_writer *writer;
    error *err;
} opener;

static status resume(result_writer *writer, error *err) {
    run_record last;
    TRY(run_log_read(&writer->records, err));
    TRY(run_log_last_run(&writer->records, &last, err));
    writer->before = last.totals;
    writer->before.restarts++;
    writer->is_resumed = true;
    return STATUS_OK;
}

/* A journal with no work in it is replaced silently. */
static status resume_or_begin(const opener *o, journal *log) {
    result_writer *writer = o->writer;
    run_log *records = &writer->records;
    const result_header *header = &writer->header;
    bool is_forced = option_value(o->line, OPTION_FORCE) != NULL;
    status outcome =
        run_log_open(o->mem, log, o->setup->request.kind->resumes_release_0_2, records, o->err);
    records->has_work |= outcome != STATUS_OK;
    if (!is_forced) {
        TRY(outcome);
    }
    if (outcome == STATUS_OK && records->has_work) {
        const provenance *other = &records->header.origin;
        bool is_same =
            strcmp(other->settings, header->origin.settings) == 0 ||
            (!is_forced && settings_are_of_release_0_2(o->setup, &header->origin, other->settings));
        if (is_same && schema_equals(records->header.schema, header->schema)) {
            return resume(writer, o->err);
        }
        if (!is_forced && is_same) {
            return FAIL(o->err, STATUS_INPUT,
                        "%s has the columns of sunder %s: finish the run with that, or start again "
                        "with --force",
                        writer->path, other->version);
        }
        if (!is_forced) {
            return outputs_refuse_other(writer->path, &header->origin, other->settings, o->err);
        }
    }
    size_t wanted = schedule_chunk_size(header->cases, o->ranks);
    return run_log_begin(records, header, setup_chunk_count(o->setup, wanted), o->err);
}

static void drop_unneeded_journal(void *held) {
    const result_writer *writer = *(result_writer **)held;
    if (writer && writer->records.log && (writer->is_complete || !writer->records.has_work)) {
        journal_remove(writer->records.log);
    }
}

static status adopt_journal(const opener *o) {
    journal *log;
    TRY(journal_open(o->mem, o->writer->path, &log, o->err));
    result_writer **guard =
        arena_alloc_owning(o->mem, 1, sizeof(result_writer *), drop_unneeded_journal);
    TRY(HAVE(guard, o->err));
    *guard = o->writer;
    return resume_or_begin(o, log);
}

/* Refuses a run that cannot fit on the disk. Only the size of the scalars is known, so this counts
 * the least that the journal and the .h5 file need. */
static status check_room(const result_writer *writer, bool has_hdf5, error *err) {
    const result_schema *schema = writer->header.schema;
    size_t each = 0;
    for (size_t c = 0; c < schema_first_column(schema, 1); c++) {
        each += column_values_per_row(&schema->columns.at[c]) *
                column_value_size(&schema->columns.at[c]);
    }
    size_t cases = writer->header.cases;
    double needed =
        (double)each * (double)((has_hdf5 ? cases : 0) + cases - writer->records.finished_cases);
    double room = file_free_bytes(writer->path);
    if (needed > room) {
        return FAIL(err, STATUS_INPUT,
                    "%s: the disk has %.3g MB free, and this run needs at least %.3g MB",
                    writer->path, room / 1e6, needed / 1e6);
    }
    return STATUS_OK;
}

/* The journal lies beside the first .h5 output, or else the first output. */
static status open_journal(const opener *o) {
    result_writer *writer = o->writer;
    const word_list *paths = &o->line->common[OPTION_OUTPUT];
    if (paths->count == 0) {
        return adopt_journal(o);
    }
    const char *beside = paths->at[0];
    for (size_t i = paths->count; i-- > 0;) {
        beside = path_has_extension(paths->at[i], ".h5") ? paths->at[i] : beside;
    }
    TRY(HAVE(writer->path = run_log_path(o->mem, beside), o->err));
    if (!writer->out.earlier.file) {
        TRY(adopt_journal(o));
        return check_room(writer, path_has_extension(beside, ".h5"), o->err);
    }
    /* A run killed just after it put its result in place leaves a journal to clear away. Any other
     * journal, or a failure to open one, is no reason not to use that result. */
    if (file_exists(writer->path) && adopt_journal(o) != STATUS_OK) {
        writer->records.log = NULL;
    }
    return STATUS_OK;
}

status result_writer_open(arena *mem, const command_line *line, const job_setup *setup,
                          size_t ranks, result_writer **out, error *err) {
    result_writer *writer;
    TRY(NEW(mem, writer, 1, err));
    *out = writer;
    result_header *header = &writer->header;
    *header = (result_header){.schema = &setup->kept,
                              .cases = setup->cases.count,
                              .first_case = setup->cases.first,
                              .part = setup->part};
    if (header->cases > 1 && !option_value(line, OPTION_OUTPUT) &&
        !option_value(line, OPTION_JSON)) {
        return FAIL(
            err, STATUS_INPUT,
            "a batch of %zu cases needs a place for its results: add -o RESULT.h5, or --json",
            header->cases);
    }
    TRY(describe_provenance(mem, line, setup, &header->origin, err));
    input_guard guard;
    TRY(outputs_check(mem, line, header->origin.inputs, header->origin.input_count, &guard, err));
    TRY(outputs_find_earlier(mem, line, setup, &header->origin, &writer->out, err));
    if (writer->out.earlier.file) {
        header->schema = writer->out.earlier.header.schema;
    }
    TRY(outputs_prepare_pictures(mem, line, &setup->request, header, err));
    TRY(outputs_open(mem, line, header, &writer->out, err));
    TRY(output_watch_start(mem, &line->common[OPTION_OUTPUT], &writer->watch, err));
    return open_journal(&(opener){mem, line, setup, ranks, writer, err});
}

bool result_writer_is_flushed(const result_writer *writer) {
    return writer->out.earlier.file || writer->records.flushed_chunks == writer->records.chunks;
}

bool result_writer_has_lost_journal(const result_writer *writer) {
    return writer->path && writer->records.log && !journal_has_name(writer->records.log);
}

void result_writer_describe_saved_work(const result_writer *writer, error *err) {
    if (!writer->path || !writer->records.log || !writer->records.has_work) {
        return;
    }
    error cause = *err;
    size_t cases = writer->header.cases;
    if (result_writer_has_lost_journal(writer)) {
        error_set(err, "%.600s; %.300s is gone, so the same command starts from the beginning",
                  cause.message, writer->path);
    } else if (journal_is_damaged(writer->records.log)) {
        error_set(err, "%.900s; the same command computes again what the journal has lost",
                  cause.message);
    } else {
        error_set(err, "%.900s; with %zu of %zu case%s done, the same command goes on from there",
                  cause.message, writer->records.finished_cases, cases, PLURAL(cases));
    }
}

status result_writer_close(result_writer *writer, const run_record *run, error *err) {
    assert(result_writer_is_flushed(writer));
    const stored_result *earlier = &writer->out.earlier;
    if (earlier->file) {
        TRY(result_file_read_cases(earlier, earlier->header.first_case, earlier->header.cases,
                                   &writer->out.sinks, err));
        run = &earlier->run;
    }
    TRY(sinks_finish(&writer->out.sinks, run, err));
    writer->is_complete = true;
    return STATUS_OK;
}
