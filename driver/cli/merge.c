/* `sunder merge`: joins the shards of a batch into the result that one run would have given. */
#include <math.h>
#include <string.h>

#include "driver/cli/printing.h"
#include "driver/commands.h"
#include "driver/store/outputs.h"
#include "driver/store/provenance.h"
#include "driver/store/shards.h"

typedef struct {
    arena *mem;
    stored_result first;
    result_header header;
    outputs out;
    input_guard guard;
    key_set *checked_runs; /* the working folders and input names that the guard has passed */
    key_set *notices_seen;
    buffer *notices;
    size_t cases;
    result_schema rank_schema; /* the shards' table of ranks, after a column for the shard */
    result ranks;
    run_record run;
    error *err;
} merger;

/* The shards of a job array name the same files from the same folder, so one check serves all. */
static status check_inputs_once(merger *m, arena *scratch, const char *path,
                                const provenance *origin) {
    buffer *names;
    TRY(buffer_new(scratch, 1, &names, m->err));
    buffer_put_text(names, origin->working_folder ? origin->working_folder : path);
    for (size_t f = 0; f < origin->input_count; f++) {
        buffer_put_text(names, origin->inputs[f]);
    }
    TRY(buffer_check(names, m->err));
    size_t known = m->checked_runs->count;
    size_t index;
    TRY(key_set_add(m->checked_runs, names->data, names->size, &index, m->err));
    return index < known ? STATUS_OK : input_guard_check_origin(&m->guard, path, origin, m->err);
}

/* Gathers the notices of all shards, and guards all their inputs, before anything is written. */
static status read_origins(merger *m, arena *scratch, const word_list *paths) {
    TRY(key_set_new(m->mem, 1, &m->checked_runs, m->err));
    TRY(key_set_new(m->mem, 1, &m->notices_seen, m->err));
    TRY(buffer_new(m->mem, 1, &m->notices, m->err));
    for (size_t s = 0; s < paths->count; s++) {
        stored_result stored;
        TRY(result_file_open(scratch, paths->at[s], &stored, m->err));
        const provenance *origin = &stored.header.origin;
        TRY(check_inputs_once(m, scratch, paths->at[s], origin));
        TRY(notices_add_new(notices_of_text(origin->notices), m->notices_seen, m->notices, m->err));
        arena_free(scratch);
    }
    return STATUS_OK;
}

static status start_merging(merger *m, const command_line *line, const char *first_path) {
    TRY(result_file_open(m->mem, first_path, &m->first, m->err));
    provenance origin = m->first.header.origin;
    origin.settings = arena_text(m->mem, origin.settings, settings_of_batch(origin.settings));
    TRY(HAVE(origin.settings, m->err));
    origin.notices = m->notices->size > 0 ? m->notices->data : "";
    m->header = (result_header){.schema = m->first.header.schema,
                                .cases = (size_t)m->first.header.part.batch_cases,
                                .origin = origin};
    m->run.started = m->first.run.started;

    const result_schema *ranks = m->first.run.ranks.schema;
    TRY(schema_add_table(m->mem, &m->rank_schema, "run", m->err));
    TRY(schema_add_column(m->mem, &m->rank_schema,
                          (column){.name = "shard", .type = COLUMN_INTEGER}, NULL, m->err));
    for (size_t c = 0; c < ranks->columns.count; c++) {
        TRY(schema_add_column(m->mem, &m->rank_schema, ranks->columns.at[c], NULL, m->err));
    }
    TRY(result_new(m->mem, &m->rank_schema, &m->ranks, m->err));

    /* An earlier merge is written again, since a shard may have been computed again since. */
    TRY(outputs_find_earlier(m->mem, line, NULL, &origin, &m->out, m->err));
    m->out.earlier_path = NULL;
    TRY(outputs_prepare_pictures(m->mem, line, NULL, &m->header, m->err));
    return outputs_open(m->mem, line, &m->header, &m->out, m->err);
}

static status add_run(merger *m, const stored_result *stored) {
    const run_record *run = &stored->run;
    for (size_t r = 0; r < run->ranks.cases; r++, m->ranks.cases++) {
        result_put_integer(&m->ranks, 0, stored->header.part.index);
    }
    for (size_t c = 0; c < run->ranks.schema->columns.count; c++) {
        buffer_put(&m->ranks.columns[c + 1], run->ranks.columns[c].data,
                   run->ranks.columns[c].size);
    }
    run_totals *totals = &m->run.totals;
    totals->seconds = fmax(totals->seconds, run->totals.seconds);
    totals->busy_seconds += run->totals.busy_seconds;
    totals->master_cpu_seconds += run->totals.master_cpu_seconds;
    totals->tasks += run->totals.tasks;
    totals->restarts += run->totals.restarts;
    bool is_earlier = strcmp(run->started, m->run.started) < 0;
    return is_earlier ? HAVE(m->run.started = arena_printf(m->mem, "%s", run->started), m->err)
                      : STATUS_OK;
}

static status add_shard(merger *m, arena *scratch, const char *path) {
    stored_result stored;
    TRY(result_file_open(scratch, path, &stored, m->err));
    const result_header *header = &stored.header;
    if (header->first_case != m->cases || !schema_equals(header->schema, m->header.schema) ||
        !schema_equals(stored.run.ranks.schema, m->first.run.ranks.schema)) {
        return FAIL(
            m->err, STATUS_INPUT,
            "%s: its columns or cases are not those of the other shards: has it been edited?",
            path);
    }
    m->cases += header->cases;
    TRY(result_file_read_cases(&stored, header->first_case, header->cases, &m->out.sinks, m->err));
    return add_run(m, &stored);
}

status run_merge(invocation *call, error *err) {
    const command_line *line = call->line;
    if (line->operands.count == 0 || !option_value(line, OPTION_OUTPUT)) {
        return FAIL(err, STATUS_INPUT, "merge needs shards and a file to write: sunder merge%s",
                    line->chosen->operands);
    }
    word_list paths;
    merger *m;
    arena *scratch;
    TRY(NEW(call->mem, m, 1, err));
    *m = (merger){.mem = call->mem, .err = err};
    TRY(outputs_check(call->mem, line, line->operands.at, line->operands.count, &m->guard, err));
    TRY(shards_in_order(call->mem, &line->operands, &paths, err));
    TRY(arena_within(call->mem, &scratch, err));
    TRY(read_origins(m, scratch, &paths));
    TRY(start_merging(m, line, paths.at[0]));
    call->exit_status = EXIT_BROKE_OFF;
    for (size_t s = 0; s < paths.count; s++) {
        TRY(add_shard(m, scratch, paths.at[s]));
        arena_free(scratch);
    }
    if (m->cases != m->header.cases) {
        return FAIL(err, STATUS_INPUT, "the shards hold %zu cases of %zu: has one been edited?",
                    m->cases, m->header.cases);
    }
    TRY(result_as_view(call->mem, &m->ranks, &m->run.ranks, err));
    TRY(sinks_finish(&m->out.sinks, &m->run, err));
    call->exit_status = failure_summary_report(&m->out.seen);
    return STATUS_OK;
}
