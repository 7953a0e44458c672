/* The columns of traced curves, for every command whose result has curves. */
#pragma once

#include "geometry/curves/curves.h"
#include "io/spline_result.h"

enum { CURVE_SAMPLES, CURVE_BRANCHES, CURVE_POINTS, CURVE_TABLES };

typedef struct {
    size_t width; /* the coordinates of a point */
    const char *const *labels;
    size_t domains;
    const char *const *domain_names;
    struct {
        const column *at;
        size_t count;
    } more[CURVE_TABLES]; /* further columns of each table, which the caller fills */
} curve_tables;

/* The index of the first column of each group. */
typedef struct {
    size_t scalars, tables[CURVE_TABLES], more[CURVE_TABLES];
    size_t domains;
    spline_columns splines[1 + CURVE_MAX_DOMAINS];
} curve_columns;

status curves_describe_scalars(arena *mem, result_schema *schema, curve_columns *at, error *err);
status curves_describe_tables(arena *mem, result_schema *schema, const curve_tables *wanted,
                              curve_columns *at, error *err);

/* Adds one case. Coordinate c goes to places[c] of a point, whose other coordinates are NaN. */
void curves_put(result *out, const curve_columns *at, const curve_set *curves,
                const size_t *places);
