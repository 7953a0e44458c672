/* The files of a table that could not be read or loaded. Their cases fail, and the others go on. */
#pragma once

#include "core/key_set.h"
#include "jobs/job.h"

typedef struct {
    size_t count;
    struct {
        size_t setting;
        key_set *names;
        LIST(const char *) faults; /* by name */
    } inputs[JOB_MAX_INPUTS];
} faulty_files;

/* After the job is loaded. Refuses a batch in which no file of some input is of use. */
status faulty_files_list(arena *mem, const job *kind, job_request *request, faulty_files *out,
                         error *err);

/* What is wrong with a file of this case, or NULL. */
const char *faulty_files_of_case(const faulty_files *faulty, case_range *cases, size_t index);
