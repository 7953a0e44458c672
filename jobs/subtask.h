/* A task, and the one way in which it reports what it found and spawns subtasks.
 *
 * A report and a subtask's work have the same form: a head of fixed size, and then an array of
 * items. Either may be empty. They cross ranks and are stored in journals as bytes, so both must be
 * plain data without pointers or unset padding, and a change of their layout must clear the job's
 * `resumes_release_0_2`.
 *
 * The merge of a case gets its reports in depth-first order of the task tree, whichever ranks ran
 * the tasks. A task must spawn in the order of its cases. */
#pragma once

#include "core/index_range.h"
#include "core/result.h"
#include "node/device.h"
#include "partition/batch.h"

typedef struct {
    device *dev;
    arena *mem; /* freed when the task ends */
    case_range cases;
    byte_view work; /* empty for a task that starts its cases */

    /* Only a job with a streamed input has these two. */
    byte_view items; /* not aligned */
    result *rows;    /* gets a row of the job's table for each item */

    /* The functions below write these, and the caller of the job checks them for lack of memory. */
    buffer *reports;  /* for each: its case, and its bytes as a view */
    buffer *subtasks; /* for each: its cases as an index_range, and its work as a view */
} job_task;

#define NO_BYTES ((byte_view){0})
#define BYTES_OF(value) ((byte_view){.data = (const char *)&(value), .size = sizeof(value)})
#define BYTES_OF_ARRAY(array, count)                                                               \
    ((byte_view){.data = (const char *)(array), .size = (count) * sizeof *(array)})

/* Takes the head off the front of a report or of a task's work. What is left are the items. */
#define TAKE_HEAD(bytes, head) bytes_get(bytes, &(head), sizeof(head))

/* Passes what the task found for case `index` to the merge of that case. */
void task_report(job_task *task, size_t index, byte_view head, byte_view items);

/* Spawns a subtask that goes on with case `index`. Its work must not be empty. */
void task_spawn(job_task *task, size_t index, byte_view head, byte_view items);

/* Cuts the items into `pieces` balanced runs, and spawns a subtask for each, all with one head. */
void task_spawn_pieces(job_task *task, size_t index, byte_view head, byte_view items,
                       size_t item_size, size_t pieces);

/* Hands cases that this task has not touched to at most `pieces` new tasks. */
void task_spawn_cases(job_task *task, index_range cases, size_t pieces);

/* All reports on one case. */
typedef struct {
    byte_view *at;
    size_t count;
} report_list;

/* Copies the reports end to end into aligned memory. */
status reports_join(arena *mem, report_list reports, byte_view *out, error *err);
