/* Tasks and their replies, as bytes. */
#pragma once

#include "core/index_range.h"
#include "core/result.h"

typedef enum {
    TASK_RUN,
    TASK_MERGE,
    TASK_GIVE_UP, /* makes the result of a case that has none */
    TASK_STOP,
} task_kind;

/* Takes the place of a body that may be large, and appends it straight to the packed message. */
typedef struct {
    void (*write)(const void *source, buffer *out);
    const void *source;
} body_writer;

typedef struct {
    task_kind kind;
    case_status given_status; /* of a case that is given up */
    bool is_cpu_only;
    index_range cases;
    double time_left; /* in seconds */
    byte_view rows;
    byte_view body;  /* the work of a run, the reports for a merge, or why a case is given up */
    byte_view items; /* of a streamed input; see task_attach_items */
    body_writer writer;
} task;

typedef enum {
    REPLY_RESULT,  /* the body is the packed result of the task's cases */
    REPLY_REPORTS, /* the body is reports, and there may be subtasks: see jobs/subtask.h */

    /* In each of the others the body is a message. */

    /* The task is cut until one case is left, which is then given up. */
    REPLY_REFUSED, /* the job failed, for bad input or for lack of host memory */
    REPLY_TIMED_OUT,
    REPLY_CRASHED,

    /* The task is tried again. */
    REPLY_GPU_FULL,       /* in smaller pieces, and with one case on a CPU */
    REPLY_GPU_FAILED,     /* on a CPU, once it has failed twice */
    REPLY_RETRY_SERIALLY, /* two tasks at once went wrong, and the rank now takes one */
    REPLY_RETIRED,        /* on another rank, since this one can do no more tasks */

    /* The run ends. */
    REPLY_BROKE_OFF,

    /* These answer no task of the schedule's. */
    REPLY_SIGNALLED,
    REPLY_GOODBYE,
} reply_kind;

typedef struct {
    reply_kind kind;
    double seconds; /* that the task took */
    byte_view body, subtasks;
    byte_view piece; /* of a streamed table, as jobs/execution/stream.h has it */
    byte_view costs; /* stages of a profile, since the worker's last reply */
    size_t place;    /* of the task among those that its rank holds, the oldest being 0 */
    body_writer writer;
} reply;

/* Packing replaces what `out` held. Unpacked spans point into `bytes`. */
void task_pack(const task *fields, buffer *out);
task task_unpack(byte_view bytes);
void reply_pack(const reply *fields, buffer *out);
reply reply_unpack(byte_view bytes);

/* Adds them to a packed task, which has none until then. */
void task_attach_items(buffer *packed, byte_view items);

/* Changes it in a packed reply. */
void reply_set_place(buffer *packed, size_t place);

/* A reply whose body is a message. */
void reply_pack_text(reply_kind kind, double seconds, const char *text, buffer *out);
