#include "driver/store/logbook.h"

#include <stdlib.h>
#include <string.h>

#include "core/hash.h"
#include "jobs/execution/stream.h"

/* A record's tag is its kind in 8 bits, 16 bits that a checkpoint's version hashes to, and its
 * chunk, or for a piece its case. */
typedef enum { ENTRY_HEADER, ENTRY_CHUNK, ENTRY_CHECKPOINT, ENTRY_RUN, ENTRY_PIECE } entry_kind;
enum { KIND_BITS = 8, CHUNK_SHIFT = 24 };

static uint64_t tag_of(entry_kind kind, size_t chunk) {
    byte_view version = {.data = SUNDER_VERSION, .size = sizeof SUNDER_VERSION};
    uint16_t stamp = kind == ENTRY_CHECKPOINT ? (uint16_t)hash_bytes(version) : 0;
    return kind | (uint64_t)stamp << KIND_BITS | (uint64_t)chunk << CHUNK_SHIFT;
}

static size_t chunk_of(journal_entry entry) {
    return entry.tag >> CHUNK_SHIFT;
}

static bool is_of_kind(journal_entry entry, entry_kind kind) {
    return entry.tag == tag_of(kind, chunk_of(entry));
}

const char *logbook_path(arena *mem, const char *output) {
    return arena_printf(mem, "%s.journal", output);
}

static index_range cases_of(const logbook *book, size_t chunk) {
    return range_piece_of((index_range){book->header.first_case, book->header.cases}, book->chunks,
                          chunk);
}

static bool has_finished(const void *state, size_t chunk) {
    return ((const logbook *)state)->finished[chunk / 8] >> chunk % 8 & 1;
}

static void note_finished(logbook *book, size_t chunk) {
    book->finished[chunk / 8] |= (uint8_t)(1 << chunk % 8);
    book->finished_chunks++;
    book->finished_cases += cases_of(book, chunk).count;
    book->has_work = true;
}

static void put_inputs_and_notices(const provenance *origin, buffer *out) {
    buffer_put_text(out, origin->notices ? origin->notices : "");
    buffer_put_text(out, origin->working_folder ? origin->working_folder : "");
    for (size_t f = 0; f < origin->input_count; f++) {
        buffer_put_text(out, origin->inputs[f]);
        buffer_put_text(out, origin->input_hashes[f]);
    }
}

/* They fill the rest of the header. In a journal of release 0.2.0 nothing is left for them. */
static status take_inputs_and_notices(arena *mem, byte_view bytes, provenance *origin, error *err) {
    if (bytes.size == 0) {
        return STATUS_OK;
    }
    origin->notices = bytes_get_text(&bytes);
    origin->working_folder = bytes_get_text(&bytes);
    LIST(const char *) names = {0};
    LIST(const char *) hashes = {0};
    while (bytes.size > 0) {
        TRY(PUSH(mem, names, err, bytes_get_text(&bytes)));
        TRY(PUSH(mem, hashes, err, bytes_get_text(&bytes)));
    }
    origin->inputs = names.at;
    origin->input_hashes = hashes.at;
    origin->input_count = names.count;
    return bytes_check(&bytes, err);
}

static status take_header(logbook *book, byte_view bytes, error *err) {
    result_header *header = &book->header;
    result_schema *schema;
    header->origin.settings = bytes_get_text(&bytes);
    const char *command = header->origin.settings + strcspn(header->origin.settings, " ");
    command += *command == ' ';
    TRY(HAVE(header->origin.command = arena_text(book->mem, command, strcspn(command, "\n")), err));
    header->origin.version = bytes_get_text(&bytes);
    header->origin.command_line = bytes_get_text(&bytes);
    header->first_case = bytes_get_u64(&bytes);
    header->cases = bytes_get_u64(&bytes);
    book->chunks = bytes_get_u64(&bytes);
    if (MAX(header->first_case, header->cases) > BATCH_MAX_CASES || book->chunks > header->cases) {
        return FAIL(err, STATUS_SYSTEM, "the journal claims more cases than a batch can have");
    }
    TRY(NEW(book->mem, schema, 1, err));
    TRY(schema_unpack(book->mem, &bytes, schema, err));
    TRY(take_inputs_and_notices(book->mem, bytes, &header->origin, err));
    header->schema = schema;
    book->has_header = true;
    TRY(buffer_new(book->mem, 1, &book->front.record, err));
    TRY(arena_within(book->mem, &book->front.mem, err));
    return NEW(book->mem, book->finished, book->chunks / 8 + 1, err);
}

static status scan_one(logbook *book, bool *more, error *err) {
    journal_entry entry;
    TRY(journal_scan(book->log, book->record, &entry, err));
    *more = entry.place != 0;
    if (!*more) {
        return STATUS_OK;
    }
    bool is_open = chunk_of(entry) < book->chunks && !has_finished(book, chunk_of(entry));
    if (is_open && is_of_kind(entry, ENTRY_CHUNK)) {
        note_finished(book, chunk_of(entry));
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
    TRY(entry.place != 0 ? take_header(out, buffer_view(first), err) : STATUS_OK);
    for (bool more = out->has_header; more && !out->has_work;) {
        TRY(scan_one(out, &more, err));
    }
    return STATUS_OK;
}

static int by_chunk(const void *left, const void *right) {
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
        qsort(book->checkpoints.at, book->checkpoints.count, sizeof(journal_entry), by_chunk);
    }
    return STATUS_OK;
}

status logbook_begin(logbook *book, const result_header *header, size_t chunks, error *err) {
    buffer *first;
    *book = (logbook){.mem = book->mem, .log = book->log};
    TRY(buffer_new(book->mem, 1, &book->record, err));
    TRY(buffer_new(book->mem, 1, &first, err));
    buffer_put_text(first, header->origin.settings);
    buffer_put_text(first, header->origin.version);
    buffer_put_text(first, header->origin.command_line);
    buffer_put_u64(first, header->first_case);
    buffer_put_u64(first, header->cases);
    buffer_put_u64(first, chunks);
    schema_pack(header->schema, first);
    put_inputs_and_notices(&header->origin, first);
    TRY(buffer_check(first, err));
    TRY(journal_restart(book->log, err));
    TRY(journal_append(book->log, tag_of(ENTRY_HEADER, 0), buffer_view(first), err));
    return take_header(book, buffer_view(first), err);
}

/* Chunks start in order, so the checkpoints are passed over once. */
static status restore(void *state, open_chunk *chunk, error *err) {
    logbook *book = state;
    bool has_any = false;
    for (; book->restored < book->checkpoints.count; book->restored++) {
        journal_entry next = book->checkpoints.at[book->restored];
        if (chunk_of(next) > chunk->number) {
            break;
        }
        if (chunk_of(next) == chunk->number) {
            TRY(journal_read(book->log, next, book->record, err));
            TRY(chunk_restore(chunk, buffer_view(book->record), err));
            has_any = true;
        }
    }
    return has_any ? chunk_resume(chunk, err) : STATUS_OK;
}

history logbook_history(logbook *book) {
    return (history){book, book->finished_chunks, has_finished, restore};
}

status logbook_last_run(logbook *book, run_record *out, error *err) {
    *out = (run_record){0};
    if (book->last_run.place == 0) {
        return STATUS_OK;
    }
    buffer *record;
    result_schema *schema;
    TRY(buffer_new(book->mem, 1, &record, err));
    TRY(NEW(book->mem, schema, 1, err));
    TRY(journal_read(book->log, book->last_run, record, err));
    byte_view bytes = buffer_view(record);
    bytes_get(&bytes, &out->totals, sizeof out->totals);
    out->started = bytes_get_text(&bytes);
    TRY(schema_unpack(book->mem, &bytes, schema, err));
    return result_unpack(book->mem, schema, &bytes, &out->ranks, err);
}

status logbook_add_chunk(logbook *book, size_t chunk, byte_view results, error *err) {
    TRY(journal_append(book->log, tag_of(ENTRY_CHUNK, chunk), results, err));
    note_finished(book, chunk);
    return STATUS_OK;
}

status logbook_add_piece(logbook *book, size_t of_case, byte_view piece, error *err) {
    return journal_append(book->log, tag_of(ENTRY_PIECE, of_case), piece, err);
}

status logbook_add_checkpoint(logbook *book, open_chunk *chunk, error *err) {
    TRY(chunk_save(chunk, book->record, err));
    if (book->record->size > 0) {
        TRY(journal_append(book->log, tag_of(ENTRY_CHECKPOINT, chunk->number),
                           buffer_view(book->record), err));
        book->has_work = true;
    }
    return STATUS_OK;
}

status logbook_add_run(logbook *book, const run_record *run, error *err) {
    buffer *record = book->record;
    record->size = 0;
    buffer_put(record, &run->totals, sizeof run->totals);
    buffer_put_text(record, run->started);
    schema_pack(run->ranks.schema, record);
    result_pack(&run->ranks, record);
    TRY(buffer_check(record, err));
    return journal_append(book->log, tag_of(ENTRY_RUN, 0), buffer_view(record), err);
}

static status note_piece(logbook *book, journal_entry entry, error *err) {
    char start[STREAM_FIRST_ROW_BYTES];
    TRY(journal_peek(book->log, entry, start, sizeof start, err));
    size_t first_row = stream_first_row((byte_view){.data = start, .size = sizeof start});
    return pieces_add(book->mem, &book->pieces,
                      (piece_place){chunk_of(entry), first_row, entry.place}, err);
}

/* Moves the cursor on until it has passed the record of the next chunk to pour. */
static status find_next(logbook *book, journal_entry *out, error *err) {
    size_t passed = MIN(book->poured_chunks - book->first_ahead, book->ahead.count);
    if (2 * passed >= book->ahead.count) {
        book->ahead.count -= passed;
        for (size_t i = 0; i < book->ahead.count; i++) {
            book->ahead.at[i] = book->ahead.at[passed + i];
        }
        book->first_ahead = book->poured_chunks;
    }
    size_t wanted = book->poured_chunks - book->first_ahead;
    while (wanted >= book->ahead.count || book->ahead.at[wanted] == 0) {
        journal_entry next;
        TRY(journal_skim(book->log, &book->cursor, &next, err));
        TRY(is_of_kind(next, ENTRY_PIECE) ? note_piece(book, next, err) : STATUS_OK);
        if (is_of_kind(next, ENTRY_CHUNK) && chunk_of(next) >= book->poured_chunks &&
            chunk_of(next) < book->chunks) {
            while (book->ahead.count <= chunk_of(next) - book->first_ahead) {
                TRY(PUSH(book->mem, book->ahead, err, 0));
            }
            book->ahead.at[chunk_of(next) - book->first_ahead] = next.place;
        }
    }
    *out = (journal_entry){tag_of(ENTRY_CHUNK, book->poured_chunks), book->ahead.at[wanted]};
    return STATUS_OK;
}

static status open_front(logbook *book, error *err) {
    journal_entry entry;
    TRY(find_next(book, &entry, err));
    TRY(journal_read(book->log, entry, book->front.record, err));
    book->front.results = buffer_view(book->front.record);
    pieces_arrange(&book->pieces, cases_of(book, book->poured_chunks).first);
    return STATUS_OK;
}

/* Keeps the wanted cases of the chunk's next result, which may be none. */
static status unpack_cases(logbook *book, index_range wanted, error *err) {
    pouring *front = &book->front;
    result_view all;
    arena_free(front->mem);
    TRY(result_unpack(front->mem, book->header.schema, &front->results, &all, err));
    index_range both = range_overlap(wanted, (index_range){all.first_case, all.cases});
    front->cases = both.count == all.cases ? all : (result_view){0};
    if (both.count > 0 && both.count < all.cases) {
        TRY(result_take(front->mem, &all, both.first - all.first_case, &(result_view){0}, err));
        TRY(result_take(front->mem, &all, both.count, &front->cases, err));
    }
    return STATUS_OK;
}

/* With a streamed table cases go one by one, each before its rows. */
static status pour_cases(pouring *front, arena *scratch, const sink_list *sinks, error *err) {
    result_view cases = front->cases;
    if (schema_is_streamed(cases.schema)) {
        TRY(result_take(scratch, &front->cases, 1, &cases, err));
        byte_view count = cases.columns[schema_first_column(cases.schema, 1)];
        front->last_case = cases.first_case;
        front->rows = (index_range){0, bytes_get_u64(&count)};
    } else {
        front->cases.cases = 0;
    }
    return sinks_write(scratch, sinks, &cases, err);
}

static status pour_piece(logbook *book, arena *scratch, const sink_list *sinks, error *err) {
    pouring *front = &book->front;
    journal_entry entry = {tag_of(ENTRY_PIECE, front->last_case),
                           pieces_find(&book->pieces, front->last_case, front->rows.first)};
    size_t rows = 0;
    result_view piece;
    if (entry.place != 0) {
        TRY(journal_read(book->log, entry, book->record, err));
        TRY(stream_unpack_piece(scratch, book->header.schema, buffer_view(book->record), &piece,
                                err));
        rows = result_streamed_rows(&piece);
    }
    if (rows == 0 || rows > front->rows.count) {
        return FAIL(err, STATUS_SYSTEM,
                    "the journal lacks row %zu of case %zu: delete it, and run the command again",
                    front->rows.first, front->last_case);
    }
    front->rows.first += rows;
    front->rows.count = sinks_keep_rows(sinks) ? front->rows.count - rows : 0;
    return sinks_write(scratch, sinks, &piece, err);
}

static bool is_pouring(const pouring *front) {
    return front->rows.count > 0 || front->cases.cases > 0 || front->results.size > 0;
}

static status pour_some(logbook *book, index_range wanted, const sink_list *sinks, error *err) {
    pouring *front = &book->front;
    TRY(is_pouring(front) ? STATUS_OK : open_front(book, err));
    if (front->rows.count == 0 && front->cases.cases == 0) {
        TRY(unpack_cases(book, wanted, err));
    }
    arena scratch = {0};
    status outcome = STATUS_OK;
    if (front->rows.count > 0) {
        outcome = pour_piece(book, &scratch, sinks, err);
    } else if (front->cases.cases > 0) {
        outcome = pour_cases(front, &scratch, sinks, err);
    }
    arena_free(&scratch);
    book->poured_chunks += !is_pouring(front);
    return outcome;
}

bool logbook_can_pour(const logbook *book) {
    return book->poured_chunks < book->chunks && has_finished(book, book->poured_chunks);
}

status logbook_pour_next(logbook *book, const sink_list *sinks, error *err) {
    return pour_some(book, (index_range){book->header.first_case, book->header.cases}, sinks, err);
}

status logbook_pour_finished(logbook *book, index_range wanted, const sink_list *sinks,
                             error *err) {
    while (book->poured_chunks < book->chunks) {
        bool is_wanted = range_overlap(wanted, cases_of(book, book->poured_chunks)).count > 0;
        if (is_wanted && logbook_can_pour(book)) {
            TRY(pour_some(book, wanted, sinks, err));
        } else {
            book->poured_chunks++;
        }
    }
    return STATUS_OK;
}

bool logbook_has_case(const logbook *book, size_t index) {
    size_t chunk = 0;
    while (chunk < book->chunks && !range_has(cases_of(book, chunk), index)) {
        chunk++;
    }
    return chunk < book->chunks && has_finished(book, chunk);
}
