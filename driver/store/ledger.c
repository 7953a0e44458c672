#include "driver/store/ledger.h"

#include <string.h>

#include "driver/store/provenance.h"
#include "io/file.h"

typedef struct {
    arena *mem;
    const command_line *line;
    const job_setup *setup;
    size_t ranks;
    ledger *account;
    error *err;
} opener;

static status resume(ledger *account, error *err) {
    run_record last;
    TRY(logbook_read(&account->book, err));
    TRY(logbook_last_run(&account->book, &last, err));
    account->before = last.totals;
    account->before.restarts++;
    account->is_resumed = true;
    return STATUS_OK;
}

/* A journal with no work in it is replaced without a word. */
static status resume_or_begin(const opener *o, journal *log) {
    ledger *account = o->account;
    logbook *book = &account->book;
    const result_header *header = &account->header;
    bool is_forced = option_value(o->line, OPTION_FORCE) != NULL;
    status outcome = logbook_open(o->mem, log, book, o->err);
    book->has_work |= outcome != STATUS_OK;
    TRY(is_forced ? STATUS_OK : outcome);
    if (outcome == STATUS_OK && book->has_work) {
        const provenance *other = &book->header.origin;
        bool is_same =
            strcmp(other->settings, header->origin.settings) == 0 ||
            (!is_forced && settings_are_of_release_0_2(o->setup, &header->origin, other->settings));
        if (is_same && schema_equals(book->header.schema, header->schema)) {
            return resume(account, o->err);
        }
        if (!is_forced && is_same) {
            return FAIL(o->err, STATUS_INPUT,
                        "%s has the columns of sunder %s: finish the run with that, or start again "
                        "with --force",
                        account->path, other->version);
        }
        TRY(is_forced
                ? STATUS_OK
                : outputs_refuse_other(account->path, &header->origin, other->settings, o->err));
    }
    size_t wanted = schedule_chunk_size(header->cases, o->ranks);
    return logbook_begin(book, header, setup_chunk_count(o->setup, wanted), o->err);
}

static void drop_unneeded_journal(void *held) {
    const ledger *account = *(ledger **)held;
    if (account && account->book.log && (account->is_spent || !account->book.has_work)) {
        journal_remove(account->book.log);
    }
}

static status adopt_journal(const opener *o) {
    journal *log;
    TRY(journal_open(o->mem, o->account->path, &log, o->err));
    ledger **guard = arena_alloc_owning(o->mem, 1, sizeof(ledger *), drop_unneeded_journal);
    TRY(HAVE(guard, o->err));
    *guard = o->account;
    return resume_or_begin(o, log);
}

/* Only the scalars' size is known, so this is the least that the journal and the .h5 file need. */
static status check_room(const ledger *account, bool has_hdf5, error *err) {
    const result_schema *schema = account->header.schema;
    size_t each = 0;
    for (size_t c = 0; c < schema_first_column(schema, 1); c++) {
        each += column_values_per_row(&schema->columns.at[c]) *
                column_value_size(&schema->columns.at[c]);
    }
    size_t cases = account->header.cases;
    double needed =
        (double)each * (double)((has_hdf5 ? cases : 0) + cases - account->book.finished_cases);
    double room = file_free_bytes(account->path);
    if (needed > room) {
        return FAIL(err, STATUS_INPUT,
                    "%s: the disk has %.3g MB free, and this run needs at least %.3g MB",
                    account->path, room / 1e6, needed / 1e6);
    }
    return STATUS_OK;
}

/* The journal lies beside the first .h5 output, or else the first output. */
static status open_journal(const opener *o) {
    ledger *account = o->account;
    const word_list *paths = &o->line->common[OPTION_OUTPUT];
    if (paths->count == 0) {
        return adopt_journal(o);
    }
    const char *beside = paths->at[0];
    for (size_t i = paths->count; i-- > 0;) {
        beside = path_has_extension(paths->at[i], ".h5") ? paths->at[i] : beside;
    }
    TRY(HAVE(account->path = logbook_path(o->mem, beside), o->err));
    if (!account->out.earlier.file) {
        TRY(adopt_journal(o));
        return check_room(account, path_has_extension(beside, ".h5"), o->err);
    }
    /* A run killed just after it put its result in place leaves a journal to clear away. Any other
     * journal, or a failure to open one, is no reason not to use that result. */
    if (file_exists(account->path) && adopt_journal(o) != STATUS_OK) {
        account->book.log = NULL;
    }
    return STATUS_OK;
}

status ledger_open(arena *mem, const command_line *line, const job_setup *setup, size_t ranks,
                   ledger **out, error *err) {
    ledger *account;
    TRY(NEW(mem, account, 1, err));
    *out = account;
    result_header *header = &account->header;
    *header =
        (result_header){&setup->kept, setup->cases.count, setup->cases.first, .part = setup->part};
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
    TRY(outputs_find_earlier(mem, line, setup, &header->origin, &account->out, err));
    if (account->out.earlier.file) {
        header->schema = account->out.earlier.header.schema;
    }
    TRY(outputs_prepare_pictures(mem, line, &setup->request, header, err));
    TRY(outputs_open(mem, line, header, &account->out, err));
    TRY(output_watch_start(mem, &line->common[OPTION_OUTPUT], &account->watch, err));
    return open_journal(&(opener){mem, line, setup, ranks, account, err});
}

bool ledger_is_poured(const ledger *account) {
    return account->out.earlier.file || account->book.poured_chunks == account->book.chunks;
}

bool ledger_has_lost_journal(const ledger *account) {
    return account->path && account->book.log && !journal_has_name(account->book.log);
}

void ledger_describe_saved_work(const ledger *account, error *err) {
    if (!account->path || !account->book.log || !account->book.has_work) {
        return;
    }
    error cause = *err;
    size_t cases = account->header.cases;
    if (ledger_has_lost_journal(account)) {
        error_set(err, "%.600s; %.300s is gone, so the same command starts from the beginning",
                  cause.message, account->path);
    } else if (journal_is_damaged(account->book.log)) {
        error_set(err, "%.900s; the same command computes again what the journal has lost",
                  cause.message);
    } else {
        error_set(err, "%.900s; with %zu of %zu case%s done, the same command goes on from there",
                  cause.message, account->book.finished_cases, cases, PLURAL(cases));
    }
}

status ledger_close(ledger *account, const run_record *run, error *err) {
    const stored_result *earlier = &account->out.earlier;
    if (earlier->file) {
        TRY(result_file_read_cases(earlier, earlier->header.first_case, earlier->header.cases,
                                   &account->out.sinks, err));
        run = &earlier->run;
    }
    TRY(sinks_finish(&account->out.sinks, run, err));
    account->is_spent = true;
    return STATUS_OK;
}
