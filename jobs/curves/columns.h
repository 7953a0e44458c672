/* Traced curves in a result. */
#pragma once

#include "io/spline_result.h"
#include "jobs/curves/curves.h"

typedef struct {
    size_t components, length, isolated_points;
    size_t sample_rows, sample_point, sample_branch;
    size_t branch_rows, branch_component, branch_closed, branch_length, branch_ends;
    size_t point_rows, point, radius, degree, point_component;
    spline_columns splines;
} curve_columns;

status curves_describe_scalars(arena *mem, layout *shape, curve_columns *at, error *err);
status curves_describe_tables(arena *mem, layout *shape, size_t width, const char *const *labels,
                              curve_columns *at, error *err);

/* Adds one case. Coordinate c goes to places[c] of a point, whose other coordinates are NaN. */
void curves_put(result *out, const curve_columns *at, const curve_set *curves,
                const size_t *places);
