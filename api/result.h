/* A result that the caller owns: computed, sliced from another, or opened from a file. */
#pragma once

#include <pthread.h>

#include "api/call.h"
#include "core/index_range.h"
#include "io/result_file.h"
#include "io/run_record.h"

/* What the public view of one column needs besides the column's own bytes. */
typedef struct {
    const char *name;      /* TABLE/NAME, or TABLE/offsets for a column of row counts */
    const void *converted; /* offsets for row counts, or pointers for texts; made when asked for */
} array_entry;

struct sunder_result {
    arena mem;
    result_schema schema;
    result_header header;
    result data;
    array_entry *arrays;  /* by column */
    pthread_mutex_t lock; /* for whatever is made or read after the result is handed out */

    /* An opened result has its file, and until `has_tables` only its scalars are in `data`. */
    stored_result stored;
    const char *path;
    bool has_tables;

    /* The record of the run. A computed result gets `run.ranks` and `run.started` when it is saved.
     */
    run_record run;
    time_text started;
    const char *device;
};

status result_object_new(sunder_result **out, error *err);

/* Returns `outcome`. If that is a failure, it frees the result first. */
status result_keep_if_ok(status outcome, sunder_result **made);

/* Copies a header with all that it points to, and makes the empty columns. */
status result_take_header(sunder_result *to, const result_header *header, error *err);

/* Gives SUNDER_OK if every case is ok, and else keeps a message about the first that is not. */
sunder_status result_judge_cases(const sunder_result *judged);

/* Gives cases [first, first + count) of the result to the sinks, from its file if it must. */
status result_deliver(const sunder_result *from, index_range cases, sink_list *sinks, error *err);

/* A sink that appends what it is given to `to`. */
sink sink_into_result(result *to);
