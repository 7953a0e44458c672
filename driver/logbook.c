#include "driver/logbook.h"

#include <stdlib.h>
#include <string.h>

#include "core/hash.h"

/* A record's tag is its kind in 8 bits, 16 bits that a checkpoint's version hashes to, and its
 * pack.
 */
typedef enum { ENTRY_HEADER, ENTRY_PACK, ENTRY_CHECKPOINT, ENTRY_RUN } entry_kind;
enum { KIND_BITS = 8, PACK_SHIFT = 24 };

static uint64_t tag_of(entry_kind kind, size_t pack) {
    span version = {.data = SUNDER_VERSION, .size = sizeof SUNDER_VERSION};
    uint16_t stamp = kind == ENTRY_CHECKPOINT ? (uint16_t)hash_bytes(version) : 0;
    return kind | (uint64_t)stamp << KIND_BITS | (uint64_t)pack << PACK_SHIFT;
}

static size_t pack_of(journal_entry entry) {
    return entry.tag >> PACK_SHIFT;
}

static bool is_of_kind(journal_entry entry, entry_kind kind) {
    return entry.tag == tag_of(kind, pack_of(entry));
}

const char *logbook_path(arena *mem, const char *output) {
    return arena_printf(mem, "%s.journal", output);
}

static stretch cases_of(const logbook *book, size_t pack) {
    return stretch_within((stretch){book->header.first_case, book->header.cases}, book->packs,
                          pack);
}

static bool has_finished(const void *state, size_t pack) {
    return ((const logbook *)state)->finished[pack / 8] >> pack % 8 & 1;
}

static void note_finished(logbook *book, size_t pack) {
    book->finished[pack / 8] |= (uint8_t)(1 << pack % 8);
    book->finished_packs++;
    book->finished_cases += cases_of(book, pack).count;
    book->has_work = true;
}

static status take_header(logbook *book, span bytes, error *err) {
    result_header *header = &book->header;
    layout *shape;
    header->origin.settings = span_get_text(&bytes);
    header->origin.version = span_get_text(&bytes);
    header->origin.command_line = span_get_text(&bytes);
    header->first_case = span_get_u64(&bytes);
    header->cases = span_get_u64(&bytes);
    book->packs = span_get_u64(&bytes);
    TRY(NEW(book->mem, shape, 1, err));
    TRY(layout_unpack(book->mem, &bytes, shape, err));
    header->shape = shape;
    book->has_header = true;
    return NEW(book->mem, book->finished, book->packs / 8 + 1, err);
}

static status scan_one(logbook *book, bool *more, error *err) {
    journal_entry entry;
    TRY(journal_scan(book->log, book->record, &entry, err));
    *more = entry.place != 0;
    if (!*more) {
        return STATUS_OK;
    }
    bool is_open = pack_of(entry) < book->packs && !has_finished(book, pack_of(entry));
    if (is_open && is_of_kind(entry, ENTRY_PACK)) {
        note_finished(book, pack_of(entry));
    } else if (is_open && is_of_kind(entry, ENTRY_CHECKPOINT)) {
        book->has_work = true;
        TRY(PUSH(book->mem, book->checkpoints, err, entry));
    } else if (is_of_kind(entry, ENTRY_RUN)) {
        book->last_run = entry;
    }
    return STATUS_OK;
}

status logbook_open(arena *mem, journal *log, logbook *out, error *err) {
    *out = (logbook){.mem = mem, .log = log};
    buffer *first;
    journal_entry entry;
    TRY(buffer_new(mem, 1, &out->record, err));
    TRY(buffer_new(mem, 1, &first, err));
    TRY(journal_scan(log, first, &entry, err));
    TRY(entry.place != 0 ? take_header(out, buffer_span(first), err) : STATUS_OK);
    for (bool more = out->has_header; more && !out->has_work;) {
        TRY(scan_one(out, &more, err));
    }
    return STATUS_OK;
}

static int by_pack(const void *left, const void *right) {
    const journal_entry *a = left;
    const journal_entry *b = right;
    return a->tag != b->tag ? (a->tag > b->tag) - (a->tag < b->tag)
                            : (a->place > b->place) - (a->place < b->place);
}

status logbook_read(logbook *book, error *err) {
    for (bool more = true; more;) {
        TRY(scan_one(book, &more, err));
    }
    if (book->checkpoints.count > 0) {
        qsort(book->checkpoints.at, book->checkpoints.count, sizeof(journal_entry), by_pack);
    }
    return STATUS_OK;
}

status logbook_begin(logbook *book, const result_header *header, size_t packs, error *err) {
    buffer *first;
    *book = (logbook){.mem = book->mem, .log = book->log};
    TRY(buffer_new(book->mem, 1, &book->record, err));
    TRY(buffer_new(book->mem, 1, &first, err));
    buffer_put_text(first, header->origin.settings);
    buffer_put_text(first, header->origin.version);
    buffer_put_text(first, header->origin.command_line);
    buffer_put_u64(first, header->first_case);
    buffer_put_u64(first, header->cases);
    buffer_put_u64(first, packs);
    layout_pack(header->shape, first);
    TRY(buffer_check(first, err));
    TRY(journal_restart(book->log, err));
    TRY(journal_append(book->log, tag_of(ENTRY_HEADER, 0), buffer_span(first), err));
    return take_header(book, buffer_span(first), err);
}

/* Packs start in order, so the checkpoints are passed over once. */
static status restore(void *state, open_pack *pack, error *err) {
    logbook *book = state;
    bool has_any = false;
    for (; book->restored < book->checkpoints.count; book->restored++) {
        journal_entry next = book->checkpoints.at[book->restored];
        if (pack_of(next) > pack->number) {
            break;
        }
        if (pack_of(next) == pack->number) {
            TRY(journal_read(book->log, next, book->record, err));
            TRY(pack_restore(pack, buffer_span(book->record), err));
            has_any = true;
        }
    }
    return has_any ? pack_resume(pack, err) : STATUS_OK;
}

history logbook_history(logbook *book) {
    return (history){book, book->finished_packs, has_finished, restore};
}

status logbook_last_run(logbook *book, run_record *out, error *err) {
    *out = (run_record){0};
    if (book->last_run.place == 0) {
        return STATUS_OK;
    }
    buffer *record;
    layout *shape;
    TRY(buffer_new(book->mem, 1, &record, err));
    TRY(NEW(book->mem, shape, 1, err));
    TRY(journal_read(book->log, book->last_run, record, err));
    span bytes = buffer_span(record);
    span_get(&bytes, &out->totals, sizeof out->totals);
    out->started = span_get_text(&bytes);
    TRY(layout_unpack(book->mem, &bytes, shape, err));
    return result_unpack(book->mem, shape, &bytes, &out->ranks, err);
}

status logbook_add_pack(logbook *book, size_t pack, span results, error *err) {
    TRY(journal_append(book->log, tag_of(ENTRY_PACK, pack), results, err));
    note_finished(book, pack);
    return STATUS_OK;
}

status logbook_add_checkpoint(logbook *book, open_pack *pack, error *err) {
    TRY(pack_save(pack, book->record, err));
    if (book->record->size > 0) {
        TRY(journal_append(book->log, tag_of(ENTRY_CHECKPOINT, pack->number),
                           buffer_span(book->record), err));
        book->has_work = true;
    }
    return STATUS_OK;
}

status logbook_add_run(logbook *book, const run_record *run, error *err) {
    buffer *record = book->record;
    record->size = 0;
    buffer_put(record, &run->totals, sizeof run->totals);
    buffer_put_text(record, run->started);
    layout_pack(run->ranks.shape, record);
    result_pack(&run->ranks, record);
    TRY(buffer_check(record, err));
    return journal_append(book->log, tag_of(ENTRY_RUN, 0), buffer_span(record), err);
}

/* Moves the cursor on until it has passed the record of the next pack to pour. */
static status find_next(logbook *book, journal_entry *out, error *err) {
    size_t passed = MIN(book->poured_packs - book->first_ahead, book->ahead.count);
    if (2 * passed >= book->ahead.count) {
        book->ahead.count -= passed;
        for (size_t i = 0; i < book->ahead.count; i++) {
            book->ahead.at[i] = book->ahead.at[passed + i];
        }
        book->first_ahead = book->poured_packs;
    }
    size_t wanted = book->poured_packs - book->first_ahead;
    while (wanted >= book->ahead.count || book->ahead.at[wanted] == 0) {
        journal_entry next;
        TRY(journal_skim(book->log, &book->cursor, &next, err));
        if (is_of_kind(next, ENTRY_PACK) && pack_of(next) >= book->poured_packs &&
            pack_of(next) < book->packs) {
            while (book->ahead.count <= pack_of(next) - book->first_ahead) {
                TRY(PUSH(book->mem, book->ahead, err, 0));
            }
            book->ahead.at[pack_of(next) - book->first_ahead] = next.place;
        }
    }
    *out = (journal_entry){tag_of(ENTRY_PACK, book->poured_packs), book->ahead.at[wanted]};
    return STATUS_OK;
}

static status pour_results(const logbook *book, arena *scratch, stretch wanted,
                           const sink_list *sinks, error *err) {
    for (span left = buffer_span(book->record); left.size > 0; arena_free(scratch)) {
        result_view cases;
        TRY(result_unpack(scratch, book->header.shape, &left, &cases, err));
        stretch both = stretch_overlap(wanted, (stretch){cases.first_case, cases.cases});
        if (both.count > 0 && both.count < cases.cases) {
            result_view rest = cases;
            TRY(result_take(scratch, &rest, both.first - rest.first_case, &cases, err));
            TRY(result_take(scratch, &rest, both.count, &cases, err));
        }
        TRY(both.count > 0 ? sinks_write(scratch, sinks, &cases, err) : STATUS_OK);
    }
    return STATUS_OK;
}

static status pour(logbook *book, stretch wanted, const sink_list *sinks, error *err) {
    journal_entry entry;
    TRY(find_next(book, &entry, err));
    TRY(journal_read(book->log, entry, book->record, err));
    arena scratch = {0};
    status outcome = pour_results(book, &scratch, wanted, sinks, err);
    arena_free(&scratch);
    return outcome;
}

bool logbook_can_pour(const logbook *book) {
    return book->poured_packs < book->packs && has_finished(book, book->poured_packs);
}

status logbook_pour_next(logbook *book, const sink_list *sinks, error *err) {
    TRY(pour(book, (stretch){book->header.first_case, book->header.cases}, sinks, err));
    book->poured_packs++;
    return STATUS_OK;
}

status logbook_pour_finished(logbook *book, stretch wanted, const sink_list *sinks, error *err) {
    for (; book->poured_packs < book->packs; book->poured_packs++) {
        bool is_wanted = stretch_overlap(wanted, cases_of(book, book->poured_packs)).count > 0;
        TRY(is_wanted && logbook_can_pour(book) ? pour(book, wanted, sinks, err) : STATUS_OK);
    }
    return STATUS_OK;
}

bool logbook_has_case(const logbook *book, size_t index) {
    size_t pack = 0;
    while (pack < book->packs && !stretch_has(cases_of(book, pack), index)) {
        pack++;
    }
    return pack < book->packs && has_finished(book, pack);
}
