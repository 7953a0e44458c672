/* Curves or surfaces in a result: the tables `splines`, `knots` and `control_points`. */
#pragma once

#include "core/nurbs.h"
#include "core/result.h"

enum { SPLINE_ROWS, SPLINE_DEGREE, SPLINE_SIZE, SPLINE_ERROR, SPLINE_BRANCH, SPLINE_TABLE_END };
enum { KNOT_ROWS = SPLINE_TABLE_END, KNOT_VALUE, KNOT_SPLINE, KNOT_TABLE_END };
enum { CONTROL_ROWS = KNOT_TABLE_END, CONTROL_POINT, CONTROL_WEIGHT, CONTROL_SPLINE };
enum { SPLINE_COLUMNS = CONTROL_SPLINE + 1 };

/* Indices of columns. Only curves in a parameter domain have SPLINE_BRANCH; the caller fills it. */
typedef struct {
    size_t of[SPLINE_COLUMNS];
} spline_columns;

typedef struct {
    size_t axes, dimension;
    const char *const *labels;
    /* For curves in a parameter domain, the prefix of their tables, as in uv_knots. Else NULL. */
    const char *domain;
} spline_kind;

status splines_describe(arena *mem, result_schema *schema, spline_kind kind, spline_columns *at,
                        error *err);

/* Returns false if the schema holds no splines. */
bool spline_columns_find(const result_schema *schema, spline_columns *out);

/* A writer of the splines of one case. Its three counts start at 0. */
typedef struct {
    result *out;
    const spline_columns *at;
    const size_t *places; /* see result_put_placed */
    size_t splines, knots, points;
} spline_writer;

/* `fit_error` is 0 for a spline that is exact. */
void splines_put(spline_writer *to, const nurbs *spline, double fit_error);
void splines_end_case(const spline_writer *to);

/* Takes the splines of the view's next case. Coordinates that are NaN are left out. */
status splines_take(arena *mem, result_view *cases, const spline_columns *at, nurbs_list *out,
                    error *err);
