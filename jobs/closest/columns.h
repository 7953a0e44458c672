/* The result of `closest`: a row for each point, and the scalars that sum a scan up. */
#pragma once

#include "geometry/distance/closest.h"
#include "jobs/job.h"

typedef struct {
    size_t count, inside, unsettled, undecided;
    size_t least, greatest, mean, rms, least_signed, greatest_signed;
    size_t rows, distance, signed_distance, lower_bound, point, face, part, uv;
} scan_columns;

/* Of some points. Sums depend on their order, which the cut into tasks fixes. */
typedef struct {
    size_t count, inside, unsettled, undecided;
    double least, greatest, sum, sum_of_squares;
    double least_signed, greatest_signed; /* infinite while no point has a side */
} scan_tally;

status scan_describe(arena *mem, scan_columns *at, result_schema *schema, error *err);

/* From the device into the task's rows. */
status scan_put_rows(const scan_columns *at, foot_columns found, size_t count, job_task *task,
                     scan_tally *tally, error *err);

/* Ends a case, each of whose reports is a tally. */
void scan_put_case(const scan_columns *at, report_list tallies, job_merge *merge);
