/* How a streamed input (job_stream in jobs/job.h) becomes its table, with neither held in memory.
 *
 * Rank 0 keeps the items in a spool. The work of a task only says which of them it is for, and they
 * are attached as it leaves rank 0. Its rows come back as a piece, which goes straight into the
 * journal. The case's result has only their number.
 *
 *     piece = the number of its first row within its case, a packed result of no cases */
#pragma once

#include "jobs/execution/setup.h"

/* Once the other files are read: finds the unit of the run's models, and reads the items of each
 * file of the streamed input, whose lengths may have to be converted to that unit. A file whose
 * items the caller has as `bytes` is not read. */
status stream_read_files(arena *mem, job_request *request, error *err);

/* Spawns the tasks that the lists of all of this task's cases are cut into. */
void stream_spawn_tasks(const job_setup *setup, job_task *start);

/* Attaches its items to a packed task, if it is a subtask of the stream. Only the process that has
 * read the items can call this. */
status stream_supply(const job_setup *setup, buffer *packed, error *err);

void stream_put_row_counts(const job_setup *setup, case_range *cases, result *out);

status stream_pack_piece(const job_task *done, buffer *out, error *err);
status stream_unpack_piece(arena *mem, const result_schema *schema, byte_view piece,
                           result_view *out, error *err);

/* stream_first_row reads only this much of a piece. */
enum { STREAM_FIRST_ROW_BYTES = sizeof(uint64_t) };
size_t stream_first_row(byte_view piece);
