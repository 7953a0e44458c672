/* What a computing command is to the driver: its options, and the functions below.
 *
 *     read                       on rank 0, for inputs that other ranks could not read
 *     load, check, describe      once, before any work
 *     split                      sizes the packs of consecutive cases that a batch is cut into
 *     run                        one task, on a rank's device; it may leave new tasks
 *     merge                      all that was reported on some cases becomes their result
 *
 * A job sees no MPI and no output format. What it computes for a case may not depend on the device,
 * the rank, the clock, or the cases that share its task. If `run` or `merge` fails, crashes or
 * takes too long, the driver finds the case to blame and goes on with the others.
 *
 * To add a command, fill in a `job` and list it in jobs/list.c. */
#pragma once

#include "core/index_range.h"
#include "core/key_set.h"
#include "core/result.h"
#include "io/spool.h"
#include "node/device.h"
#include "partition/batch.h"

typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* what --help calls its value, or NULL if it takes none */
    const char *help;
} option;

enum { JOB_MAX_INPUTS = 12, JOB_MAX_OPTIONS = 8 };

typedef struct {
    size_t input;     /* which of the job's inputs it is */
    const char *name; /* as the command line or the table gives it */
    const char *path; /* as messages should show it */
    byte_view bytes;
    index_range streamed; /* in their place, for a streamed input: bytes of the request's `items` */
    table_context *tables; /* for a file that is itself a table */
    bool is_in_table;
    const char *fault; /* why its cases fail, or NULL */
} input_file;

/* How loading a file went. What is wrong with one that the table names becomes its `fault` and
 * stops nothing else. The job never sees a case of such a file, and need not load one that has a
 * fault. */
status job_excuse_file(arena *mem, input_file *file, status outcome, error *err);

typedef struct job job;

/* The same on every rank. Files are read by rank 0, and sent once. */
typedef struct {
    /* In the job's order: NULL if absent, "" for a flag, and joined by commas if repeated. */
    const char *options[JOB_MAX_OPTIONS];
    const char *tolerance;
    LIST(input_file) files; /* each distinct one, in the order of first use */
    spool *items;           /* on rank 0: those of all files of the streamed input */
    key_set *read_paths; /* on rank 0: those that the job's own `read` has had, and what it gave */
    LIST(byte_view) read_bytes;
    batch cases;
    table_context *tables;
    uint64_t seed;   /* set by load, if the job draws random numbers */
    buffer *notices; /* lines for the user about what is odd but not wrong */
} job_request;

/* Sets the bytes of a file whose path is set, in the job's own way if it has one. A file of a
 * streamed input is left for job_read_streams. */
status job_read_file(arena *mem, const job *kind, job_request *request, input_file *file,
                     error *err);

/* Once the other files are read: finds the unit of the run's models, and reads the items of the
 * streamed input, whose lengths may have to be converted to it. */
status job_read_streams(arena *mem, const job *kind, job_request *request, error *err);

/* That of an option of the job's own, or NULL if it was not given or the job has no such option. */
const char *job_option(const job *kind, const job_request *request, const char *name);

/* Claims the column or the range `tolerance`, which every command reads. */
status claim_tolerance(job_request *request, size_t *which, error *err);

/* The value of --tolerance, and that of a case's setting. With none, `out` stays as it is. */
status read_tolerance(const job_request *request, double *out, error *err);
status tolerance_of_case(case_range *cases, size_t index, size_t which, double *out, error *err);

/* One piece of work: the start of a range of cases, or something that another task left. */
typedef struct {
    device *dev;
    arena *mem; /* freed when the task ends */
    case_range cases;
    byte_view work;  /* empty at the start of a range, else what job_leave_work was given */
    buffer *found;   /* for each report: its case, and a span */
    buffer *pending; /* for each task left: its first case, their number, and its work as a span */

    /* For a job with a stream. */
    byte_view items; /* not aligned */
    result *rows;    /* gets a row of the table for each item */
} job_task;

/* Says what the task found for one of its cases. */
void job_report(job_task *task, size_t index, byte_view found);

/* These leave a new task, which any rank may take: to go on with a case, or to start cases that
 * this one has not touched. Leave tasks in the order of their cases. */
void job_leave_work(job_task *task, size_t index, byte_view work);
void job_leave_cases(job_task *task, index_range cases);

/* On one case, in an order that depends only on the input. */
typedef struct {
    byte_view *at;
    size_t count;
} report_list;

typedef struct {
    device *dev;
    arena *mem;
    case_range cases;
    const report_list *reports; /* for each of the cases */
    result *out;
    size_t status_column, message_column;
} job_merge;

/* Merge calls this once for each case, in order. */
void job_end_case(job_merge *merge, case_status outcome, const char *message);

/* An input that is a list of items, perhaps more than memory holds, each of which gives one row of
 * the job's only table. The driver cuts a case's list into tasks, by its length alone, and sees to
 * the table. So `run` gets one case and some of its items, and leaves no tasks, and `merge` adds
 * only the scalars. */
typedef struct {
    size_t input;
    size_t item_size, most_per_task;
    /* Appends at least one item. */
    status (*read)(const char *path, table_context *tables, buffer *notices, spool *items,
                   error *err);
} job_stream;

struct job {
    const char *name, *summary;
    const char *inputs[JOB_MAX_INPUTS + 1]; /* their names as table columns; NULL ends the list */
    size_t optional_inputs;                 /* so many at its end may be left out */
    option options[JOB_MAX_OPTIONS + 1];    /* one with no name ends the list */
    unsigned list_options;          /* bit i: option i takes a list, and so may be given again */
    const char *details, *examples; /* for --help */

    /* Sets the bytes of a file, on rank 0 alone. If this is NULL, they are those on the disk. */
    status (*read)(arena *mem, input_file *file, buffer *notices, error *err);

    const job_stream *stream; /* may be NULL */

    /* Builds what all cases share, in `mem`, and claims the settings that it reads. It runs on
     * every rank. After `describe` the problem does not change, so threads may share it. */
    status (*load)(arena *mem, job_request *request, void **problem, error *err);

    /* Refuses a case whose settings make no sense. `scratch` keeps what it holds between calls. */
    status (*check)(const void *problem, arena *mem, void **scratch, case_range *one, error *err);

    /* Adds the scalars, then the tables. */
    status (*describe)(arena *mem, void *problem, result_schema *schema, error *err);

    /* The most cases in one pack: as near to `wanted`, which is not 0, as suits the job. */
    size_t (*split)(const void *problem, size_t wanted);

    status (*run)(const void *problem, job_task *task, error *err);
    status (*merge)(const void *problem, job_merge *merge, error *err);
};

static inline bool job_needs_input(const job *kind, size_t input) {
    return input + kind->optional_inputs < JOB_MAX_INPUTS &&
           kind->inputs[input + kind->optional_inputs] != NULL;
}

static inline bool job_streams_input(const job *kind, size_t input) {
    return kind->stream && kind->stream->input == input;
}

/* Frees what jobs have cached for the calling thread, which is about to end. */
void jobs_leave_thread(void);

/* Every job. NULL ends the list. */
extern const job *const JOBS[];
