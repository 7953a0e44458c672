/* The columns of traced curves, for every command whose result has curves. */
#pragma once

#include "geometry/curves/curves.h"
#include "io/spline_result.h"

typedef struct {
    size_t components, length, isolated_points;
    size_t sample_rows, sample_point, sample_branch;
    size_t branch_rows, branch_component, branch_closed, branch_length, branch_ends;
    size_t point_rows, point, radius, degree, point_component;
    size_t domains, sample_parameters[CURVE_MAX_DOMAINS], point_parameters[CURVE_MAX_DOMAINS];
    spline_columns splines[1 + CURVE_MAX_DOMAINS];
} curve_columns;

typedef struct {
    size_t width; /* the coordinates of a point */
    const char *const *labels;
    size_t domains;
    const char *const *domain_names;
    /* More columns for the tables of samples, branches and points, which the caller fills. */
    const schema_entry *of_samples;
    size_t sample_entries;
    const schema_entry *of_branches;
    size_t branch_entries;
    const schema_entry *of_points;
    size_t point_entries;
} curve_tables;

status curves_describe_scalars(arena *mem, result_schema *schema, curve_columns *at, error *err);
status curves_describe_tables(arena *mem, result_schema *schema, const curve_tables *wanted,
                              curve_columns *at, error *err);

/* Adds one case. Coordinate c goes to places[c] of a point, whose other coordinates are NaN. */
void curves_put(result *out, const curve_columns *at, const curve_set *curves,
                const size_t *places);
