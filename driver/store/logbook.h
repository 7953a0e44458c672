/* What a run writes in its journal (io/journal.h), and reads back.
 *
 *     header       the first record: the settings, the cases, the number of chunks, the layout,
 *                  the notices and the inputs
 *     chunk         the results of a finished chunk (core/result.h); these come in any order
 *     checkpoint   what has changed in a chunk that is still open (jobs/execution/chunk.h)
 *     piece        rows of a streamed table (jobs/execution/stream.h), before their case's chunk
 * record run          the timings so far; the last one counts
 *
 * Chunks are poured out in order. Memory holds one bit for each, and the places of those that were
 * finished ahead of their turn, and of pieces not yet poured. */
#pragma once

#include "driver/cluster/schedule.h"
#include "driver/store/pieces.h"
#include "io/journal.h"
#include "io/sink.h"

/* How far the chunk at the front has been poured. */
typedef struct {
    buffer *record;
    byte_view results; /* of that, not yet unpacked */
    arena *mem;
    result_view cases; /* unpacked, and not yet poured */
    size_t last_case;
    index_range rows; /* of the streamed table, that are still owed for that case */
} pouring;

typedef struct {
    arena *mem;
    journal *log;
    bool has_header, has_work;
    result_header header; /* of its origin, not the tolerance or the seed */
    size_t chunks, finished_chunks, finished_cases;
    size_t poured_chunks;

    uint8_t *finished;
    LIST(journal_entry) checkpoints; /* of earlier runs, by chunk */
    size_t restored;                 /* of those */
    journal_entry last_run;
    uint64_t cursor;
    LIST(uint64_t) ahead; /* by chunk, from first_ahead on: its place if the cursor has passed it */
    size_t first_ahead;
    piece_index pieces; /* that the cursor has passed */
    pouring front;
    buffer *record;
} logbook;

/* NULL if out of memory. */
const char *logbook_path(arena *mem, const char *output);

/* Reads the header, if there is one, and on to the first record of work. */
status logbook_open(arena *mem, journal *log, logbook *out, error *err);

/* One of these comes next: to read the rest, or to drop all and begin anew. */
status logbook_read(logbook *book, error *err);
status logbook_begin(logbook *book, const result_header *header, size_t chunks, error *err);

/* For the schedule. Checkpoints that another version wrote are passed over. */
history logbook_history(logbook *book);

/* Leaves `out` as {0} if there is none. */
status logbook_last_run(logbook *book, run_record *out, error *err);

status logbook_add_chunk(logbook *book, size_t chunk, byte_view results, error *err);
status logbook_add_piece(logbook *book, size_t of_case, byte_view piece, error *err);
status logbook_add_checkpoint(logbook *book, open_chunk *chunk, error *err);
status logbook_add_run(logbook *book, const run_record *run, error *err);

/* Whether the next chunk in order is finished, and so can be poured. A streamed table takes a call
 * for each piece, so that none is long. */
bool logbook_can_pour(const logbook *book);
status logbook_pour_next(logbook *book, const sink_list *sinks, error *err);

/* Instead: pours the finished ones among these cases. */
status logbook_pour_finished(logbook *book, index_range wanted, const sink_list *sinks, error *err);

bool logbook_has_case(const logbook *book, size_t index);
