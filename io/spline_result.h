/* Curves or surfaces in a result: the tables `splines`, `knots` and `control_points`. */
#pragma once

#include "core/nurbs.h"
#include "core/result.h"

/* Indices of columns. */
typedef struct {
    size_t spline_rows, degree, size, error;
    size_t branch; /* only for curves in a parameter domain; the caller fills it */
    size_t knot_rows, knot, knot_spline;
    size_t point_rows, point, weight, point_spline;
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
