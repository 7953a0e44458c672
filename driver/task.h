/* Tasks and their replies, as messages, and the doing of a task. */
#pragma once

#include "driver/setup.h"
#include "partition/stretch.h"

typedef enum {
    TASK_RUN,
    TASK_MERGE,
    TASK_STOP,
    REPLY_FINISHED, /* the pack has its result */
    REPLY_PARTIAL,  /* the pack needs a merge, after any tasks that this one leaves */
    REPLY_FAILED,
} message_kind;

/* A reply repeats its task's fields, so that the master keeps nothing about a task in flight. */
typedef struct {
    message_kind kind;
    size_t pack;
    stretch cases;
    double share;   /* of its pack's work, by an even split among siblings */
    double seconds; /* that it took */
    span path; /* from the pack's first task down to this one: 4 bytes a step, high one first */
    span rows;
    /* The work of a run, or the findings of a merge as one span each. In a reply: the journal's
     * record, the findings, or the error as text. */
    span body;
    span pending; /* what job_leave wrote */
} message;

void message_pack(const message *fields, buffer *out);

/* The spans point into `bytes`. */
message message_unpack(span bytes);

/* Does a task, and writes its reply. A failure is a reply too. */
void task_perform(const job_setup *setup, device *dev, span task, buffer *reply);
