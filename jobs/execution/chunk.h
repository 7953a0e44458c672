/* A chunk of consecutive cases, from its first task to its result.
 *
 * Each task is a task. Runs form a tree, whose order is the order of their reports. When no run is
 * open, merges are added for the cases that have no result yet.
 *
 * A task of several cases that fails is cut into smaller ones, until one case is left to blame.
 * That case is given up, and its other tasks are void. */
#pragma once

#include "jobs/execution/message.h"
#include "partition/batch.h"

typedef enum { RECORD_OPEN, RECORD_REPORTED, RECORD_RESULT, RECORD_VOID } record_state;

typedef struct {
    task_kind kind;
    record_state state;
    case_status given_status;
    uint16_t crashes, gpu_failures;
    index_range cases;
    size_t parent, first_child, children;
    double share;   /* of the chunk's work, by an even split among siblings */
    double seconds; /* that it took */
} record_facts;

typedef struct {
    record_facts facts;
    buffer body; /* that of its task while it is open, and then that of its reply */
    byte_view rows;
    bool is_saved;
} task_record;

typedef struct {
    double seconds;
    bool is_closed; /* a task that is not a run gives it its result */
} case_progress;

typedef struct open_chunk {
    const batch *all;
    double time_limit;
    size_t number;
    index_range cases;
    byte_view rows;

    arena mem;
    LIST(task_record) records;
    size_t open_records, open_runs;
    case_progress *progress; /* NULL while there is only the first task */
    double share_done;

    /* For the schedule. */
    size_t references;
    struct open_chunk *older, *newer;
} open_chunk;

/* The caller has set the fields before `mem`. */
status chunk_start(open_chunk *chunk, error *err);
void chunk_free(open_chunk *chunk);

/* The task of an open task. */
status chunk_write_task(const open_chunk *chunk, size_t index, buffer *out, error *err);

/* Takes in the reply to an open task. That may add tasks, or leave this one open for another try.
 */
status chunk_absorb(open_chunk *chunk, size_t index, const reply *answer, error *err);

/* With no task open: the packed results of its cases in order, end to end. */
status chunk_write_results(const open_chunk *chunk, buffer *out, error *err);

/* A checkpoint is the tasks that have changed since the last one. It is empty if none has. */
status chunk_save(open_chunk *chunk, buffer *out, error *err);

/* Applies the checkpoints of an earlier run in order to a chunk just started, and ends with this.
 */
status chunk_restore(open_chunk *chunk, byte_view checkpoint, error *err);
status chunk_resume(open_chunk *chunk, error *err);
