#include "driver/store/run_log.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "core/hash.h"
#include "jobs/execution/stream.h"

/* A record's tag is its kind in 8 bits, 16 bits that a checkpoint's version hashes to, and its
 * chunk, or for a piece its case. */
typedef enum { ENTRY_HEADER, ENTRY_CHUNK, ENTRY_CHECKPOINT, ENTRY_RUN, ENTRY_PIECE } entry_kind;
enum { KIND_BITS = 8, CHUNK_SHIFT = 24 };

static uint64_t tag_of_version(entry_kind kind, size_t chunk, const char *version) {
    byte_view text = {.data = version, .size = strlen(version) + 1};
    uint16_t stamp = kind == ENTRY_CHECKPOINT ? (uint16_t)hash_bytes(text) : 0;
    return kind | (uint64_t)stamp << KIND_BITS | (uint64_t)chunk << CHUNK_SHIFT;
}

static uint64_t tag_of(entry_kind kind, size_t chunk) {
    return tag_of_version(kind, chunk, SUNDER_VERSION);
}

static size_t chunk_of(journal_entry entry) {
    return entry.tag >> CHUNK_SHIFT;
}

static bool is_of_kind(journal_entry entry, entry_kind kind) {
    return entry.tag == tag_of(kind, chunk_of(entry));
}

static bool is_usable_checkpoint(const run_log *records, journal_entry entry) {
    bool is_of_0_2 = entry.tag == tag_of_version(ENTRY_CHECKPOINT, chunk_of(entry), "0.2.0");
    return is_of_kind(entry, ENTRY_CHECKPOINT) || (is_of_0_2 && records->resumes_release_0_2);
}

const char *run_log_path(arena *mem, const char *output) {
    return arena_printf(mem, "%s.journal", output);
}

static index_range cases_of(const run_log *records, size_t chunk) {
    return range_piece_of((index_range){records->header.first_case, records->header.cases},
                          records->chunks, chunk);
}

static bool has_finished(const void *state, size_t chunk) {
    return ((const run_log *)state)->finished[chunk / 8] >> chunk % 8 & 1;
}

static void note_finished(run_log *records, size_t chunk) {
    assert(chunk < records->chunks && !has_finished(records, chunk));
    records->finished[chunk / 8] |= (uint8_t)(1 << chunk % 8);
    records->finished_chunks++;
    records->finished_cases += cases_of(records, chunk).count;
    records->has_work = true;
}

static void put_inputs_and_notices(const provenance *origin, buffer *out) {
    buffer_put_text(out, origin->notices ? origin->notices : "");
    buffer_put_text(out, origin->working_folder ? origin->working_folder : "");
    for (size_t f = 0; f < origin->input_count; f++) {
        buffer_put_text(out, origin->inputs[f]);
        buffer_put_text(out, origin->input_hashes[f]);
    }
}

/* The inputs and notices fill the rest of the header. A journal of release 0.2.0 has none. */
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

static status take_header(run_log *records, byte_view bytes, error *err) {
    result_header *header = &records->header;
    result_schema *schema;
    header->origin.settings = bytes_get_text(&bytes);
    const char *command = header->origin.settings + strcspn(header->origin.settings, " ");
    command += *command == ' ';
    TRY(HAVE(header->origin.command = arena_text(records->mem, command, strcspn(command, "\n")),
             err));
    header->origin.version = bytes_get_text(&bytes);
    header->origin.command_line = bytes_get_text(&bytes);
    header->first_case = bytes_get_u64(&bytes);
    header->cases = bytes_get_u64(&bytes);
    records->chunks = bytes_get_u64(&bytes);
    if (MAX(header->first_case, header->cases) > BATCH_MAX_CASES ||
        records->chunks > header->cases) {
        return FAIL(err, STATUS_SYSTEM, "the journal claims more cases than a batch can have");
    }
    TRY(NEW(records->mem, schema, 1, err));
    TRY(schema_unpack(records->mem, &bytes, schema, err));
    TRY(take_inputs_and_notices(records->mem, bytes, &header->origin, err));
    header->schema = schema;
    records->has_header = true;
    TRY(buffer_new(records->mem, 1, &records->front.record, err));
    TRY(arena_within(records->mem, &records->front.mem, err));
    return NEW(records->mem, records->finished, records->chunks / 8 + 1, err);
}

static status scan_one(run_log *records, bool *more, error *err) {
    journal_entry entry;
    TRY(journal_scan(records->log, records->record, &entry, err));
    *more = entry.place != 0;
    if (!*more) {
        return STATUS_OK;
    }
    bool is_open = chunk_of(entry) < records->chunks && !has_finished(records, chunk_of(entry));
    if (is_open && is_of_kind(entry, ENTRY_CHUNK)) {
        note_finished(records, chunk_of(entry));
    } else if (is_open && is_usable_checkpoint(records, entry)) {
        records->has_work = true;
        TRY(PUSH(records->mem, records->checkpoints, err, entry));
    } else if (is_of_kind(entry, ENTRY_RUN)) {
        records->last_run = entry;
    }
    return STATUS_OK;
}

status run_log_open(arena *mem, journal *log, bool resumes_release_0_2, run_log *out, error *err) {
    *out = (run_log){.mem = mem, .log = log, .resumes_release_0_2 = resumes_release_0_2};
    buffer *first;
    journal_entry entry;
    TRY(buffer_new(mem, 1, &out->record, err));
    TRY(buffer_new(mem, 1, &first, err));
    TRY(journal_scan(log, first, &entry, err));
    if (entry.place != 0) {
        TRY(take_header(out, buffer_view(first), err));
    }
    for (bool more = out->has_header; more && !out->has_work;) {
        TRY(scan_one(out, &more, err));
    }
    return STATUS_OK;
}

static int by_chunk(const void *left, const void *right) {
    const journal_entry *a = left;
    const journal_entry *b = right;
    return a->tag != b->tag ? COMPARE(a->tag, b->tag) : COMPARE(a->place, b->place);
}

status run_log_read(run_log *records, error *err) {
    for (bool more = true; more;) {
        TRY(scan_one(records, &more, err));
    }
    if (records->checkpoints.count > 0) {
        qsort(records->checkpoints.at, records->checkpoints.count, sizeof(journal_entry), by_chunk);
    }
    return STATUS_OK;
}

status run_log_begin(run_log *records, const result_header *header, size_t chunks, error *err) {
    buffer *first;
    *records = (run_log){.mem = records->mem, .log = records->log};
    TRY(buffer_new(records->mem, 1, &records->record, err));
    TRY(buffer_new(records->mem, 1, &first, err));
    buffer_put_text(first, header->origin.settings);
    buffer_put_text(first, header->origin.version);
    buffer_put_text(first, header->origin.command_line);
    buffer_put_u64(first, header->first_case);
    buffer_put_u64(first, header->cases);
    buffer_put_u64(first, chunks);
    schema_pack(header->schema, first);
    put_inputs_and_notices(&header->origin, first);
    TRY(buffer_check(first, err));
    TRY(journal_restart(records->log, err));
    TRY(journal_append(records->log, tag_of(ENTRY_HEADER, 0), buffer_view(first), err));
    return take_header(records, buffer_view(first), err);
}

/* Chunks start in order, so the checkpoints are passed over once. */
static status restore(void *state, open_chunk *chunk, error *err) {
    run_log *records = state;
    bool has_any = false;
    for (; records->restored < records->checkpoints.count; records->restored++) {
        journal_entry next = records->checkpoints.at[records->restored];
        if (chunk_of(next) > chunk->number) {
            break;
        }
        if (chunk_of(next) == chunk->number) {
            TRY(journal_read(records->log, next, records->record, err));
            TRY(chunk_restore(chunk, buffer_view(records->record), err));
            has_any = true;
        }
    }
    return has_any ? chunk_resume(chunk, err) : STATUS_OK;
}

history run_log_history(run_log *records) {
    return (history){records, records->finished_chunks, has_finished, restore};
}

status run_log_last_run(run_log *records, run_record *out, error *err) {
    *out = (run_record){0};
    if (records->last_run.place == 0) {
        return STATUS_OK;
    }
    buffer *record;
    result_schema *schema;
    TRY(buffer_new(records->mem, 1, &record, err));
    TRY(NEW(records->mem, schema, 1, err));
    TRY(journal_read(records->log, records->last_run, record, err));
    byte_view bytes = buffer_view(record);
    bytes_get(&bytes, &out->totals, sizeof out->totals);
    out->started = bytes_get_text(&bytes);
    TRY(schema_unpack(records->mem, &bytes, schema, err));
    return result_unpack(records->mem, schema, &bytes, &out->ranks, err);
}

status run_log_add_chunk(run_log *records, size_t chunk, byte_view results, error *err) {
    TRY(journal_append(records->log, tag_of(ENTRY_CHUNK, chunk), results, err));
    note_finished(records, chunk);
    return STATUS_OK;
}

status run_log_add_piece(run_log *records, size_t of_case, byte_view piece, error *err) {
    return journal_append(records->log, tag_of(ENTRY_PIECE, of_case), piece, err);
}

status run_log_add_checkpoint(run_log *records, open_chunk *chunk, error *err) {
    TRY(chunk_save(chunk, records->record, err));
    if (records->record->size > 0) {
        TRY(journal_append(records->log, tag_of(ENTRY_CHECKPOINT, chunk->number),
                           buffer_view(records->record), err));
        records->has_work = true;
    }
    return STATUS_OK;
}

status run_log_add_run(run_log *records, const run_record *run, error *err) {
    buffer *record = records->record;
    record->size = 0;
    buffer_put(record, &run->totals, sizeof run->totals);
    buffer_put_text(record, run->started);
    schema_pack(run->ranks.schema, record);
    result_pack(&run->ranks, record);
    TRY(buffer_check(record, err));
    return journal_append(records->log, tag_of(ENTRY_RUN, 0), buffer_view(record), err);
}

static status note_piece(run_log *records, journal_entry entry, error *err) {
    char start[STREAM_FIRST_ROW_BYTES];
    TRY(journal_peek(records->log, entry, start, sizeof start, err));
    size_t first_row = stream_first_row((byte_view){.data = start, .size = sizeof start});
    return PUSH(records->mem, records->pieces, err,
                (piece_entry){chunk_of(entry), first_row, entry.place});
}

/* Moves the cursor on until it has passed the record of the next chunk to flush. */
static status find_next(run_log *records, journal_entry *out, error *err) {
    size_t passed = MIN(records->flushed_chunks - records->first_ahead, records->ahead.count);
    if (2 * passed >= records->ahead.count) {
        records->ahead.count -= passed;
        for (size_t i = 0; i < records->ahead.count; i++) {
            records->ahead.at[i] = records->ahead.at[passed + i];
        }
        records->first_ahead = records->flushed_chunks;
    }
    size_t wanted = records->flushed_chunks - records->first_ahead;
    while (wanted >= records->ahead.count || records->ahead.at[wanted] == 0) {
        journal_entry next;
        TRY(journal_skim(records->log, &records->cursor, &next, err));
        if (is_of_kind(next, ENTRY_PIECE)) {
            TRY(note_piece(records, next, err));
        }
        if (is_of_kind(next, ENTRY_CHUNK) && chunk_of(next) >= records->flushed_chunks &&
            chunk_of(next) < records->chunks) {
            while (records->ahead.count <= chunk_of(next) - records->first_ahead) {
                TRY(PUSH(records->mem, records->ahead, err, 0));
            }
            records->ahead.at[chunk_of(next) - records->first_ahead] = next.place;
        }
    }
    *out = (journal_entry){tag_of(ENTRY_CHUNK, records->flushed_chunks), records->ahead.at[wanted]};
    return STATUS_OK;
}

static status open_front(run_log *records, error *err) {
    journal_entry entry;
    TRY(find_next(records, &entry, err));
    TRY(journal_read(records->log, entry, records->front.record, err));
    records->front.results = buffer_view(records->front.record);
    piece_index_sort(&records->pieces, cases_of(records, records->flushed_chunks).first);
    return STATUS_OK;
}

/* Keeps the wanted cases of the chunk's next result, which may be none. */
static status unpack_cases(run_log *records, index_range wanted, error *err) {
    flush_state *front = &records->front;
    result_view all;
    arena_free(front->mem);
    TRY(result_unpack(front->mem, records->header.schema, &front->results, &all, err));
    index_range both = range_overlap(wanted, (index_range){all.first_case, all.cases});
    front->cases = both.count == all.cases ? all : (result_view){0};
    if (both.count > 0 && both.count < all.cases) {
        TRY(result_take(front->mem, &all, both.first - all.first_case, &(result_view){0}, err));
        TRY(result_take(front->mem, &all, both.count, &front->cases, err));
    }
    return STATUS_OK;
}

/* With a streamed table, cases are flushed one by one, each before its rows. */
static status flush_cases(flush_state *front, arena *scratch, const sink_list *sinks, error *err) {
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

static status flush_piece(run_log *records, arena *scratch, const sink_list *sinks, error *err) {
    flush_state *front = &records->front;
    journal_entry entry = {tag_of(ENTRY_PIECE, front->last_case),
                           piece_index_find(&records->pieces, front->last_case, front->rows.first)};
    size_t rows = 0;
    result_view piece;
    if (entry.place != 0) {
        TRY(journal_read(records->log, entry, records->record, err));
        TRY(stream_unpack_piece(scratch, records->header.schema, buffer_view(records->record),
                                &piece, err));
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

static bool is_flushing(const flush_state *front) {
    return front->rows.count > 0 || front->cases.cases > 0 || front->results.size > 0;
}

static status flush_some(run_log *records, index_range wanted, const sink_list *sinks, error *err) {
    flush_state *front = &records->front;
    if (!is_flushing(front)) {
        TRY(open_front(records, err));
    }
    if (front->rows.count == 0 && front->cases.cases == 0) {
        TRY(unpack_cases(records, wanted, err));
    }
    arena scratch = {0};
    status outcome = STATUS_OK;
    if (front->rows.count > 0) {
        outcome = flush_piece(records, &scratch, sinks, err);
    } else if (front->cases.cases > 0) {
        outcome = flush_cases(front, &scratch, sinks, err);
    }
    arena_free(&scratch);
    records->flushed_chunks += !is_flushing(front);
    return outcome;
}

bool run_log_can_flush(const run_log *records) {
    return records->flushed_chunks < records->chunks &&
           has_finished(records, records->flushed_chunks);
}

status run_log_flush_next(run_log *records, const sink_list *sinks, error *err) {
    return flush_some(records, (index_range){records->header.first_case, records->header.cases},
                      sinks, err);
}

status run_log_flush_finished(run_log *records, index_range wanted, const sink_list *sinks,
                              error *err) {
    while (records->flushed_chunks < records->chunks) {
        bool is_wanted =
            range_overlap(wanted, cases_of(records, records->flushed_chunks)).count > 0;
        if (is_wanted && run_log_can_flush(records)) {
            TRY(flush_some(records, wanted, sinks, err));
        } else {
            records->flushed_chunks++;
        }
    }
    return STATUS_OK;
}

bool run_log_has_case(const run_log *records, size_t index) {
    size_t chunk = 0;
    while (chunk < records->chunks && !range_has(cases_of(records, chunk), index)) {
        chunk++;
    }
    return chunk < records->chunks && has_finished(records, chunk);
}
