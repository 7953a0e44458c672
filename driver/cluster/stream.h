/* The way of a streamed input (job_stream in jobs/job.h) to its table, with neither in memory.
 *
 * Rank 0 keeps the items in a spool. The work of a task only says which of them it is for, and they
 * are attached as it leaves rank 0. Its rows come back as a piece, which goes straight into the
 * journal. The case's result has only their number.
 *
 *     piece = the number of its first row within its case, a packed result of no cases */
#pragma once

#include "core/key_set.h"
#include "jobs/job.h"

typedef struct {
    const job_stream *kind; /* NULL if the job has none */
    spool *items;
    size_t setting; /* that names a case's file, or NO_SETTING */
    key_set *names;
    LIST(index_range) lists; /* for each name: the bytes of its items */
} stream_index;

status stream_index_files(arena *mem, const job *command, const job_request *request,
                          stream_index *out, error *err);

/* Leaves the tasks that the lists of all of this task's cases are cut into. */
void stream_leave_tasks(const stream_index *stream, job_task *start);

/* On rank 0: attaches its items to a packed task, if it is one of those. */
status stream_supply(const stream_index *stream, buffer *packed, error *err);

void stream_put_row_counts(const stream_index *stream, case_range *cases, result *out);

status stream_pack_piece(const job_task *done, buffer *out, error *err);
status stream_unpack_piece(arena *mem, const result_schema *schema, byte_view piece,
                           result_view *out, error *err);

/* It needs only so much of the piece. */
enum { STREAM_FIRST_ROW_BYTES = sizeof(uint64_t) };
size_t stream_first_row(byte_view piece);
