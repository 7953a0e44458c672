/* What a picture of one case shows behind its result: the inputs, or the box of a search.
 *
 * A result does not hold its inputs. They are found again by the names and hashes that it has. */
#pragma once

#include "io/sink.h"
#include "jobs/job.h"

typedef struct {
    const job_request *loaded; /* of the run that makes the result, or NULL */
    const char *result_path;   /* without that, inputs are also looked for beside this file */
    buffer *notices;           /* gets a line for each input that is missing or has changed */
} input_whereabouts;

/* A overlay_finder, whose state is an input_whereabouts. It leaves out an input that it cannot
 * find. */
status find_overlay(const void *state, arena *mem, const provenance *origin, const result_view *one,
                    input_overlay *out, error *err);
