/* A job made ready to run. The program and the library both go through these steps:
 *
 *     setup_start       gives an empty request; the caller adds its options, columns and files
 *     setup_load        reads the options, binds the columns, loads the job, lays out the result
 *     setup_check_row   checks each row of the batch, which the caller has decoded
 *
 * The rest of this folder runs the job: chunk.h holds the tree of tasks of some consecutive cases,
 * message.h is a task or its reply as bytes, and execute.h does one task on a device. */
#pragma once

#include "core/hash.h"
#include "io/sink.h"
#include "jobs/job.h"

typedef LIST(const char *) word_list;

typedef struct {
    job_request request;
    word_list ranges; /* each as NAME=FROM:TO:COUNT */
    bool is_summary_only;

    /* setup_load sets these. */
    void *problem;
    result_schema schema; /* its column s is the batch's setting s */
    result_schema kept;   /* as much of the schema as goes into the outputs */
    size_t status_column, message_column;
    size_t faulty_files;
    LIST(size_t) streams; /* the indices of the files of the streamed input */

    /* Only the process that hands out the tasks has these. */
    shard part;
    index_range cases; /* the cases of the batch that this run is for */
    const char *time_limit_text;
    double time_limit; /* INFINITY for none */
    spool *rows;       /* the decoded rows of those cases (partition/batch.h) */
    const char *table_path;
    hash_text table_hash; /* empty if the batch has no columns */
} job_setup;

/* The setup must stay where it is, since the loaded job points into it. */
status setup_start(arena *mem, const job *kind, job_setup *out, error *err);

/* Sets the limit from the text of --time-limit, which must last as long as the setup. */
status setup_set_time_limit(job_setup *setup, const char *text, error *err);

status setup_load(arena *mem, job_setup *setup, error *err);

/* Has the job check the cases of one row, which `row->cases` is open on. Of a grid of ranges it
 * checks the first case and the last, and moves `first` to the last. After a refusal `last_read`
 * says which setting is to blame. */
status setup_check_row(const job_setup *setup, job_check *row, error *err);

/* What is wrong with a file of case `index`, or NULL. */
const char *setup_fault_of_case(const job_setup *setup, case_range *cases, size_t index);

/* Into how many chunks the run's cases are cut, if about `wanted` cases would suit each. */
size_t setup_chunk_count(const job_setup *setup, size_t wanted);
