/* Rank 0's writer of results: the journal that keeps them safe, and the outputs they go to.
 *
 * The journal is a write-ahead log. A finished chunk goes into it at once, in whatever order. From
 * there chunks are flushed to the outputs in order, so that memory holds one at a time. When the
 * outputs are in place the journal is removed. A run resumes from the journal that an earlier run
 * of the same settings left. */
#pragma once

#include "driver/store/output_watch.h"
#include "driver/store/outputs.h"
#include "driver/store/run_log.h"

typedef struct {
    result_header header;
    outputs out;
    output_watch watch;
    run_log records;   /* not in use if an output holds the result already */
    const char *path;  /* the journal's path; NULL if there is no output to put it beside */
    run_totals before; /* the totals of the earlier runs that this one resumes */
    bool is_resumed, is_complete;
} result_writer;

/* Opens the outputs and the journal. It refuses now whatever is known to stop them from being
 * written later. */
status result_writer_open(arena *mem, const command_line *line, const job_setup *setup,
                          size_t ranks, result_writer **out, error *err);

/* Whether every result has gone to the outputs. */
bool result_writer_is_flushed(const result_writer *writer);

/* Whether the journal was removed or moved during the run. */
bool result_writer_has_lost_journal(const result_writer *writer);

/* Adds to the message of a run that ends early what the same command would go on from. */
void result_writer_describe_saved_work(const result_writer *writer, error *err);

/* Puts the outputs in place. Call it when every result is flushed. */
status result_writer_close(result_writer *writer, const run_record *run, error *err);
