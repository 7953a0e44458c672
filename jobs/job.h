/* A job is a computing command: its inputs, its parameters, and the functions below.
 *
 *     load, describe             before any work, in each process that checks or runs tasks
 *     check                      for each row of the batch, before any work, on rank 0 alone
 *     chunk_size                 how many consecutive cases start as one task
 *     run                        one task, on a device; it may spawn subtasks (jobs/subtask.h)
 *     merge                      all that was reported on some cases becomes their result
 *
 * The program and the library run the same jobs (jobs/execution/). A job sees no MPI and no output
 * format. What it computes for a case may not depend on the device, the rank, the clock, or the
 * cases that share its task. If `run` or `merge` fails, its caller finds the case to blame and goes
 * on with the others.
 *
 * To add a command, fill in a `job` and list it in jobs/list.c. */
#pragma once

#include "io/file_kind.h"
#include "io/spool.h"
#include "jobs/input.h"
#include "jobs/parameter.h"
#include "jobs/subtask.h"

/* The command with the most inputs is raytrap, which takes up to 12 curves. */
enum { JOB_MAX_INPUTS = 12 };

/* How a picture of one case shows an input behind the result (jobs/input_overlay.h). */
typedef enum {
    NOT_SHOWN, /* it is no model, or the result covers it or has its own copy */
    SHOWN_AS_GIVEN,
    SHOWN_POSED,         /* moved by the job's ROTATE_PARAMETER and TRANSLATE_PARAMETER */
    SHOWN_AS_SEARCH_BOX, /* a system: the job's parameter "box" frames the picture */
} input_display;

typedef struct {
    const char *name; /* as a column of the case table; NULL ends a list of inputs */
    unsigned needs;   /* the kinds of file that it takes (io/file_kind.h) */
    input_display shown;
} job_input;

typedef struct job job;

/* What one run asks of a job. It lasts as long as the run. Every worker has an equal one, but for
 * `items` and the header of the table. */
typedef struct {
    const job *kind;
    argument *arguments; /* one for each parameter */
    void *values;        /* the job's struct of parameters, as the options and defaults give it */
    batch cases;

    LIST(input_file) files; /* each distinct one, in the order of first use */
    size_t input_count;     /* how many of the job's inputs the run has; they are the first ones */
    struct {
        size_t setting; /* the column that names the input's file, or NO_SETTING */
        size_t file;    /* the index of the input's first file */
    } inputs[JOB_MAX_INPUTS];
    spool *items; /* on rank 0: the items of all files of the streamed input */

    size_t first_column; /* the index in the result of the job's first column */
    table_context *tables;
    stop_hook stop;  /* can end the loading */
    buffer *notices; /* lines for the user about what is odd but not wrong */
} job_request;

/* What the run gives for the parameter of this name, which the job must have. */
const argument *request_argument(const job_request *request, const char *name);

/* Refuses a prepared form that does not suit the input that it is given for. */
typedef status input_check(const void *prepared, size_t input, error *err);

/* For `load`: sets `prepared` of each file of one input. `accept` may be NULL. */
status request_prepare_input(arena *mem, job_request *request, size_t input, const input_form *form,
                             input_check *accept, error *err);

/* The same for every input of the run that is not streamed. */
status request_prepare_inputs(arena *mem, job_request *request, const input_form *form,
                              input_check *accept, error *err);

/* The file that case `index` has for an input. No job is given a case whose file has a fault. */
const input_file *case_input(const job_request *request, case_range *cases, size_t index,
                             size_t input);

/* Fills in the job's struct of parameters for case `index`. */
status case_parameters(const job_request *request, case_range *cases, size_t index, void *values,
                       error *err);

typedef struct {
    case_range *cases; /* the first of them is to be checked */
    arena *mem;
    void *kept; /* the job's own from one check to the next, in `mem`; it starts as NULL */
} job_check;

typedef struct {
    device *dev;
    arena *mem;
    case_range cases;
    const report_list *reports; /* for each of the cases */
    result *out;
    size_t status_column, message_column;
} job_merge;

/* `merge` calls this once for each case, in order. */
void job_end_case(job_merge *merge, case_status outcome, const char *message);

/* An input that is a list of items, perhaps more than memory holds, each of which gives one row of
 * the job's only table. jobs/execution/stream.h cuts a case's list into tasks, by its length alone,
 * and assembles the table. So `run` gets one case and some of its items, and spawns nothing, and
 * `merge` adds only the scalars. */
typedef struct {
    size_t input;
    size_t item_size, most_per_task;
    /* Appends at least one item. */
    status (*read)(const char *path, table_context *tables, buffer *notices, spool *items,
                   error *err);
} job_stream;

struct job {
    const char *name, *summary;
    const char *details, *examples; /* for --help */
    job_input inputs[JOB_MAX_INPUTS + 1];
    size_t optional_inputs;   /* so many at the end of `inputs` may be left out */
    const job_stream *stream; /* may be NULL */
    const job_parameter *parameters;
    size_t values_size; /* of the struct that the parameters have their fields in */

    const column *columns; /* those that every run has, as for schema_add; they come first */
    size_t column_count;
    size_t most_cases;   /* in one chunk; 0 for no limit */
    const void *variant; /* tells apart the jobs that share their functions */

    /* Its subtasks and reports mean what they did in release 0.2.0, so it can go on from the
     * unfinished cases in a journal of that release. Otherwise those cases start again. */
    bool resumes_release_0_2;

    /* Builds what all cases share, in `mem`. The options are read and the parameters bound by then.
     * `*problem` starts as the request. After `describe` the problem does not change, so threads
     * may share it. */
    status (*load)(arena *mem, job_request *request, void **problem, error *err);

    /* Refuses a case that makes no sense. */
    status (*check)(const void *problem, job_check *one, error *err);

    /* Adds further scalars, and then further tables. It may be NULL. */
    status (*describe)(arena *mem, void *problem, result_schema *schema, error *err);

    /* The most cases in one chunk: as near to `wanted`, which is not 0, as suits the job. If this
     * is NULL, any size up to `most_cases` suits it. */
    size_t (*chunk_size)(const void *problem, size_t wanted);

    status (*run)(const void *problem, job_task *task, error *err);
    status (*merge)(const void *problem, job_merge *merge, error *err);
};

static inline bool job_needs_input(const job *kind, size_t input) {
    return input + kind->optional_inputs < JOB_MAX_INPUTS &&
           kind->inputs[input + kind->optional_inputs].name != NULL;
}

static inline bool job_streams_input(const job *kind, size_t input) {
    return kind->stream && kind->stream->input == input;
}

/* Sets the bytes of a file whose path and input are set. A STEP or IGES file is converted. */
status job_read_file(arena *mem, const job *kind, input_file *file, buffer *notices, error *err);

/* Frees what jobs have cached for the calling thread, which is about to end. */
void jobs_leave_thread(void);

extern const job SOLVE_JOB, MINKOWSKI_JOB, SWEPT_JOB, HAUSDORFF_JOB, CONTACT_JOB, RAYTRAP_JOB,
    BISECTOR_JOB, INTERSECT_JOB, CLOSEST_JOB, CLEARANCE_JOB;

/* Every job. NULL ends the list. */
extern const job *const JOBS[];

/* The job with this name, or NULL. */
const job *job_find(const char *name);
