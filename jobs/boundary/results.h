/* The result of a sum or a sweep (geometry/boundary/boundary.h), as a report and as columns. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "jobs/job.h"

/* Reports a finished result for case `index`, after a head that is the caller's. */
status boundary_report(job_task *task, size_t index, byte_view head, const boundary_result *made,
                       error *err);

/* Reads what follows that head. */
status boundary_unpack(arena *mem, byte_view packed, boundary_result *out, error *err);

enum { BOUNDARY_COLUMN_COUNT = 10 };
extern const column BOUNDARY_COLUMNS[BOUNDARY_COLUMN_COUNT];

/* `at` is the index of the first of those columns. */
void boundary_put(size_t at, const boundary_result *made, result *out);
