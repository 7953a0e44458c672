/* The run log: the records that a run writes in its journal (io/journal.h), and reads back.
 *
 *     header      the first record: the settings, the cases, the number of chunks, the schema,
 *                 the notices and the inputs
 *     chunk       the results of a finished chunk (core/result.h); these come in any order
 *     checkpoint  what has changed in a chunk that is still open (jobs/execution/chunk.h)
 *     piece       rows of a streamed table (jobs/execution/stream.h), before their case's chunk
 *     run         the timings so far; the last of these records counts
 *
 * Chunks are flushed to the outputs in order. Memory holds one bit for each chunk, and the offsets
 * of the chunks that finished ahead of their turn and of the pieces not yet flushed. */
#pragma once

#include "driver/cluster/schedule.h"
#include "driver/store/piece_index.h"
#include "io/journal.h"
#include "io/sink.h"

/* How far the next chunk in order has been flushed. */
typedef struct {
    buffer *record;
    byte_view results; /* the part of `record` that is not yet unpacked */
    arena *mem;
    result_view cases; /* the cases that are unpacked and not yet flushed */
    size_t last_case;
    index_range rows; /* the streamed rows of `last_case` that are not yet flushed */
} flush_state;

typedef struct {
    arena *mem;
    journal *log;
    bool has_header, has_work;
    bool resumes_release_0_2; /* as the job of the run says */
    result_header header;     /* its origin lacks the tolerance and the seed */
    size_t chunks, finished_chunks, finished_cases;
    size_t flushed_chunks;

    uint8_t *finished;
    LIST(journal_entry) checkpoints; /* those of earlier runs, sorted by chunk */
    size_t restored;                 /* how many of the checkpoints have been passed */
    journal_entry last_run;
    uint64_t cursor;
    LIST(uint64_t) ahead; /* the offset of each chunk from `first_ahead` on, or 0 if not seen yet */
    size_t first_ahead;
    piece_index pieces; /* the pieces that the cursor has passed */
    flush_state front;
    buffer *record;
} run_log;

/* The path of the journal for an output, or NULL if memory ran out. */
const char *run_log_path(arena *mem, const char *output);

/* Reads the header, if there is one, and the records up to the first that holds work. */
status run_log_open(arena *mem, journal *log, bool resumes_release_0_2, run_log *out, error *err);

/* After run_log_open, either read the remaining records, or drop all and begin anew. */
status run_log_read(run_log *records, error *err);
status run_log_begin(run_log *records, const result_header *header, size_t chunks, error *err);

/* What the schedule needs of earlier runs. Checkpoints that another version wrote are skipped. */
history run_log_history(run_log *records);

/* Reads the last record of timings. Leaves `out` as {0} if there is none. */
status run_log_last_run(run_log *records, run_record *out, error *err);

status run_log_add_chunk(run_log *records, size_t chunk, byte_view results, error *err);
status run_log_add_piece(run_log *records, size_t of_case, byte_view piece, error *err);
status run_log_add_checkpoint(run_log *records, open_chunk *chunk, error *err);
status run_log_add_run(run_log *records, const run_record *run, error *err);

/* The next chunk in order can be flushed once it is finished. A streamed table takes a call for
 * each piece, so that no call is long. */
bool run_log_can_flush(const run_log *records);
status run_log_flush_next(run_log *records, const sink_list *sinks, error *err);

/* Flushes the finished cases among `wanted`, and skips the others. It is for reading an unfinished
 * run, in place of run_log_flush_next. */
status run_log_flush_finished(run_log *records, index_range wanted, const sink_list *sinks,
                              error *err);

bool run_log_has_case(const run_log *records, size_t index);
