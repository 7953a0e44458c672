/* A chunk of consecutive cases, from its first task to its result.
 *
 * The chunk keeps a record of each of its tasks. The tasks that run the job form a tree, and their
 * reports are merged in its depth-first order. When no such task is open, merge tasks are added for
 * the cases that have no result yet.
 *
 * A task of several cases that fails is cut into smaller ones, until one case is left to blame.
 * That case is given up, and its other tasks become void. */
#pragma once

#include "jobs/execution/message.h"
#include "partition/batch.h"

typedef enum { RECORD_OPEN, RECORD_REPORTED, RECORD_RESULT, RECORD_VOID } record_state;

/* Checkpoints store this struct as it is in memory, so its layout must not change. */
typedef struct {
    task_kind kind;
    record_state state;
    case_status given_status;
    uint16_t crashes, gpu_failures;
    index_range cases;
    size_t parent, first_child, children;
    double share;   /* of the chunk's work, by an even split among siblings */
    double seconds; /* the time that the task took */
} record_facts;

typedef struct {
    record_facts facts;
    buffer body; /* the task's work while it is open, and then its reply */
    byte_view rows;
    bool is_saved;
} task_record;

typedef struct {
    double seconds;
    bool is_closed; /* a task that will give the case its result exists */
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

    /* The program's scheduler uses these. */
    size_t references;
    struct open_chunk *older, *newer;
} open_chunk;

/* The caller has set the fields before `mem`. */
status chunk_start(open_chunk *chunk, error *err);
void chunk_free(open_chunk *chunk);

/* Packs the task of an open record, as message.h has it. */
status chunk_write_task(const open_chunk *chunk, size_t index, buffer *out, error *err);

/* Takes in the reply to an open task. That may add tasks, or leave this one open for another try.
 */
status chunk_absorb(open_chunk *chunk, size_t index, const reply *answer, error *err);

/* Once no task is open, gives the packed results of the chunk's cases in order, end to end. */
status chunk_write_results(const open_chunk *chunk, buffer *out, error *err);

/* A checkpoint is the records that have changed since the last one. It is empty if none has. */
status chunk_save(open_chunk *chunk, buffer *out, error *err);

/* To resume a chunk that was just started, restore each checkpoint of the earlier run in order, and
 * then call chunk_resume. */
status chunk_restore(open_chunk *chunk, byte_view checkpoint, error *err);
status chunk_resume(open_chunk *chunk, error *err);
