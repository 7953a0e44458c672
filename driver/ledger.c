#include "driver/ledger.h"

#include <string.h>

#include "driver/provenance.h"
#include "io/file.h"
#include "partition/stretch.h"

typedef struct {
    arena *mem;
    const command_line *line;
    const job_setup *setup;
    const char *settings;
    bool force;
    const char *earlier_path;
    ledger *book;
    error *err;
} opener;

static status check_output(const opener *o, size_t index) {
    const word_list *outputs = &o->line->common[OPTION_OUTPUT];
    const char *path = outputs->at[index];
    TRY(sink_check_path(path, o->err));
    bool is_input = o->setup->table_path && same_file(path, o->setup->table_path);
    bool exists = file_exists(path);
    for (size_t f = 0; exists && f < o->setup->request.files.count; f++) {
        is_input |= same_file(path, o->setup->request.files.at[f].path);
    }
    if (is_input) {
        return FAIL(o->err, STATUS_INPUT, "-o %s: this is an input: choose another name", path);
    }
    for (size_t other = 0; other < index; other++) {
        if (same_file(path, outputs->at[other])) {
            return FAIL(o->err, STATUS_INPUT, "-o %s: this is given twice", path);
        }
    }
    return STATUS_OK;
}

static status refuse_other_settings(const opener *o, const char *path, const char *other) {
    span name = first_difference(o->settings, other);
    return FAIL(o->err, STATUS_INPUT,
                "%s comes from a run that differs in %.*s: choose another -o, or replace it with "
                "--force",
                path, (int)name.size, name.data);
}

/* An .h5 file that is there already must hold this very result. */
static status find_earlier_result(opener *o, const char *path) {
    if (o->force || !path_has_extension(path, ".h5") || !file_exists(path)) {
        return STATUS_OK;
    }
    stored_result found;
    if (result_file_open(o->mem, path, &found, o->err) != STATUS_OK) {
        error cause = *o->err;
        return FAIL(o->err, STATUS_INPUT, "%.900s; choose another -o, or replace it with --force",
                    cause.message);
    }
    if (strcmp(found.settings, o->settings) != 0) {
        return refuse_other_settings(o, path, found.settings);
    }
    o->book->earlier = found;
    o->book->header.shape = found.header.shape;
    o->earlier_path = path;
    return STATUS_OK;
}

static status note_record(ledger *book, span record, uint64_t place, error *err) {
    size_t pack = span_get_u64(&record);
    if (pack >= book->packs) {
        return FAIL(err, STATUS_INPUT, "the journal has a record of some other run");
    }
    if (book->places[pack] == 0) {
        book->recorded++;
        book->recorded_cases += stretch_of(book->header.cases, book->packs, pack).count;
    }
    book->places[pack] = place;
    return STATUS_OK;
}

/* Sets `packs` to that of the journal's run, or leaves it 0 if there is nothing to go on from. */
static status read_journal_header(opener *o, const char *path, buffer *record) {
    ledger *book = o->book;
    uint64_t place;
    status outcome = journal_scan(book->log, record, &place, o->err);
    if (outcome != STATUS_OK || place == 0) {
        book->keep_journal = outcome != STATUS_OK;
        return o->force ? STATUS_OK : outcome;
    }
    span header = buffer_span(record);
    const char *settings = span_get_text(&header);
    size_t packs = span_get_u64(&header);
    if (strcmp(settings, o->settings) == 0 && packs <= book->header.cases) {
        book->packs = packs;
        return STATUS_OK;
    }
    buffer *next;
    TRY(buffer_new(o->mem, 1, &next, o->err));
    book->keep_journal = true;
    TRY(journal_scan(book->log, next, &place, o->err));
    return place == 0 || o->force ? STATUS_OK : refuse_other_settings(o, path, settings);
}

static status resume_or_start(opener *o, const char *path) {
    ledger *book = o->book;
    buffer *record;
    uint64_t place;
    TRY(buffer_new(o->mem, 1, &record, o->err));
    TRY(read_journal_header(o, path, record));
    book->keep_journal = book->packs > 0;
    if (book->packs == 0) {
        book->packs = stretch_count(book->header.cases, o->setup->kind->split(o->setup->problem));
        record->size = 0;
        buffer_put_text(record, o->settings);
        buffer_put_u64(record, book->packs);
        TRY(buffer_check(record, o->err));
        TRY(journal_restart(book->log, o->err));
        TRY(journal_append(book->log, buffer_span(record), &place, o->err));
    }
    TRY(NEW(o->mem, book->places, book->packs, o->err));
    do {
        TRY(journal_scan(book->log, record, &place, o->err));
        TRY(place != 0 ? note_record(book, buffer_span(record), place, o->err) : STATUS_OK);
    } while (place != 0);
    book->keep_journal = book->recorded > 0;
    return STATUS_OK;
}

static void drop_unneeded_journal(void *held) {
    const ledger *book = *(ledger **)held;
    if (book && book->log && !book->keep_journal) {
        journal_remove(book->log);
    }
}

static status adopt_journal(opener *o, const char *path) {
    TRY(journal_open(o->mem, path, &o->book->log, o->err));
    ledger **guard = arena_alloc_owning(o->mem, 1, sizeof(ledger *), drop_unneeded_journal);
    TRY(HAVE(guard, o->err));
    *guard = o->book;
    return resume_or_start(o, path);
}

const char *ledger_journal_path(arena *mem, const char *output) {
    return arena_printf(mem, "%s.journal", output);
}

/* The journal lies beside the first .h5 output, or else the first output. */
static status open_journal(opener *o) {
    const word_list *outputs = &o->line->common[OPTION_OUTPUT];
    const char *beside = outputs->count > 0 ? outputs->at[0] : NULL;
    for (size_t i = outputs->count; i-- > 0;) {
        beside = path_has_extension(outputs->at[i], ".h5") ? outputs->at[i] : beside;
    }
    const char *path = beside ? ledger_journal_path(o->mem, beside) : NULL;
    TRY(beside ? HAVE(path, o->err) : STATUS_OK);
    if (!o->book->earlier.file) {
        return adopt_journal(o, path);
    }
    /* A run killed just after it put its result in place leaves a journal to clear away. Any other
     * journal, or a failure to open one, is no reason not to use that result. */
    if (file_exists(path) && adopt_journal(o, path) != STATUS_OK) {
        o->book->log = NULL;
    }
    return STATUS_OK;
}

/* Files come first, so that they are in place before the summary says that all is done. */
static status open_sinks(opener *o) {
    ledger *book = o->book;
    const word_list *outputs = &o->line->common[OPTION_OUTPUT];
    for (size_t i = 0; i < outputs->count; i++) {
        sink file;
        if (outputs->at[i] != o->earlier_path) {
            TRY(sink_open_file(o->mem, outputs->at[i], &book->header, &file, o->err));
            TRY(PUSH(o->mem, book->sinks, o->err, file));
        }
    }
    sink printer = sink_json();
    if (!option_value(o->line, OPTION_JSON)) {
        TRY(sink_open_summary(o->mem, &book->header, &printer, o->err));
    }
    TRY(PUSH(o->mem, book->sinks, o->err, printer));
    return PUSH(o->mem, book->sinks, o->err, troubles_sink(&book->seen));
}

status ledger_open(arena *mem, const command_line *line, const job_setup *setup, ledger **out,
                   error *err) {
    opener o = {mem, line, setup, .force = option_value(line, OPTION_FORCE) != NULL, .err = err};
    TRY(NEW(mem, o.book, 1, err));
    result_header *header = &o.book->header;
    header->shape = &setup->shape;
    header->cases = batch_size(&setup->request.cases);
    const word_list *outputs = &line->common[OPTION_OUTPUT];
    if (header->cases > 1 && outputs->count == 0 && !option_value(line, OPTION_JSON)) {
        return FAIL(
            err, STATUS_INPUT,
            "a batch of %zu cases needs a place for its results: add -o RESULT.h5, or --json",
            header->cases);
    }
    for (size_t i = 0; i < outputs->count; i++) {
        TRY(check_output(&o, i));
    }
    TRY(describe_provenance(mem, line, setup, &o.settings, &header->provenance, err));
    for (size_t i = 0; i < outputs->count; i++) {
        TRY(find_earlier_result(&o, outputs->at[i]));
    }
    *out = o.book;
    TRY(open_sinks(&o));
    return open_journal(&o);
}

status ledger_record(ledger *book, span record, error *err) {
    uint64_t place;
    TRY(journal_append(book->log, record, &place, err));
    book->keep_journal = true;
    return note_record(book, record, place, err);
}

bool ledger_can_deliver(const ledger *book) {
    return book->delivered < book->packs && book->places[book->delivered] != 0;
}

static status deliver(ledger *book, arena *mem, error *err) {
    buffer *record;
    TRY(buffer_new(mem, 1, &record, err));
    TRY(journal_read(book->log, book->places[book->delivered++], record, err));
    span bytes = buffer_span(record);
    span_get_u64(&bytes);
    result_view cases;
    TRY(result_unpack(mem, book->header.shape, bytes, &cases, err));
    return sinks_write(mem, &book->sinks, &cases, err);
}

status ledger_deliver(ledger *book, error *err) {
    arena mem = {0};
    status outcome = deliver(book, &mem, err);
    arena_free(&mem);
    return outcome;
}

status ledger_close(ledger *book, const run_record *run, error *err) {
    if (book->earlier.file) {
        TRY(result_file_pour(&book->earlier, 0, book->header.cases, &book->sinks, err));
        run = &book->earlier.run;
    }
    while (!book->earlier.file && ledger_can_deliver(book)) {
        TRY(ledger_deliver(book, err));
    }
    TRY(sinks_finish(&book->sinks, run, err));
    book->keep_journal = false;
    return STATUS_OK;
}
