/* The result of a sum or a sweep (geometry/boundary/boundary.h), as a report and as columns. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "jobs/job.h"

/* Reports a finished result for case `index`, after a head that is the caller's. */
status boundary_report(job_task *task, size_t index, byte_view head, const boundary_result *made,
                       error *err);

/* Reads what follows that head. */
status boundary_unpack(arena *mem, byte_view packed, boundary_result *out, error *err);

typedef struct {
    size_t volume, area, shells, facets, attempts;
    size_t vertex_rows, point;
    size_t triangle_rows, vertex, shell;
} boundary_columns;

/* Adds the scalars, and then the tables. */
status boundary_describe(arena *mem, result_schema *schema, boundary_columns *at, error *err);
void boundary_put(const boundary_columns *at, const boundary_result *made, result *out);
