/* Builds the input overlay of a picture: what is drawn behind the result of one case. Each input of
 * a job declares how it is shown (jobs/job.h).
 *
 * A result does not hold its inputs, so they are found again by the paths and hashes that it
 * records. The case's parameters come from the result's columns and its recorded options. */
#pragma once

#include "io/sink.h"
#include "jobs/job.h"

/* Where to look for a result's inputs. */
typedef struct {
    const job_request *loaded; /* the request of the run that is making the result, or NULL */
    const char *result_path;   /* without `loaded`, inputs are also looked for beside this file */
    buffer *notices;           /* gets a line for each input that is missing or has changed */
} input_search;

/* Its state is an input_search. It leaves out an input that it cannot find. */
overlay_finder find_overlay;
