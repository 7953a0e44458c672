/* The result of `closest`: a row for each point, and the scalars that sum a scan up. */
#pragma once

#include "geometry/distance/closest.h"
#include "jobs/job.h"

typedef struct {
    size_t count, inside, unsettled, undecided;
    size_t least, greatest, mean, rms, least_signed, greatest_signed;
    size_t rows, distance, signed_distance, lower_bound, point, face, part, uv;
} scan_columns;

/* The summary of some points. Journals hold these bytes. The sums depend on the order of the
 * points, which the cut into tasks fixes. */
typedef struct {
    size_t count, inside, unsettled, undecided;
    double least, greatest, sum, sum_of_squares;
    double least_signed, greatest_signed; /* infinite while no point has a side */
} scan_tally;

status scan_describe(arena *mem, scan_columns *at, result_schema *schema, error *err);

/* Adds `count` rows, and points the arrays of `out` at them for find_closest to fill. */
status scan_add_rows(const scan_columns *at, result *rows, size_t count, closest_columns *out,
                     error *err);

scan_tally scan_tally_of(const closest_columns *found, size_t count);

/* Ends a case, each of whose reports is a tally. */
void scan_put_case(const scan_columns *at, report_list tallies, job_merge *merge);
