/* The geometry in a result, as figures. It is found by the names of tables and columns, so a new
 * command that keeps to them is drawn with no code here.
 *
 *     vertices.point, triangles.vertex    a mesh
 *     samples.point                       polylines by `branch`, or else dots
 *     point, first_point                  dots, in any other table that is not of splines
 *     point_a and point_b                 a segment
 *     lower and upper                     a box
 *     splines                             curves or surfaces, if there are no samples */
#pragma once

#include "core/figure.h"
#include "core/result.h"

#define NO_TABLE SIZE_MAX
#define NO_ROW SIZE_MAX

typedef enum {
    SOURCE_MESH,
    SOURCE_BRANCHES,
    SOURCE_DOTS,
    SOURCE_SEGMENTS,
    SOURCE_BOXES,
    SOURCE_SPLINES
} source_kind;

typedef struct {
    source_kind kind;
    size_t table;      /* the table whose rows give the points, or NO_TABLE */
    size_t cell_table; /* the table with a row for each triangle or polyline, or NO_TABLE */
    size_t position;   /* the column of points */
    size_t second;     /* the column of corners, branches, other ends or upper corners */
    projection shown;  /* the coordinates that are drawn; by default the first three */
} figure_source;

typedef LIST(figure_source) source_list;

/* Lists the geometry in a schema, the main source first. Scalars that are not points give none. */
status figure_sources(arena *mem, const result_schema *schema, source_list *out, error *err);

/* If the result's points are solutions of a system of equations, and not points in model space,
 * returns a column whose labels name the unknowns. Otherwise returns NULL. Such a result has the
 * table `undecided`, and its regions lie on no `faces` of a model. */
const column *schema_unknowns(const result_schema *schema);

typedef struct {
    size_t of_case; /* the case's index within the view */
    size_t row;     /* the row of the source's table within the view, or NO_ROW */
} point_origin;

typedef struct {
    figure drawn;
    LIST(point_origin) origins; /* one for each point */
} sourced_figure;

/* Extracts a source's figure, without consuming the view. A row whose point is not finite is left
 * out, except in a mesh or a branch. */
status figure_of_source(arena *mem, const figure_source *source, const result_view *cases,
                        sourced_figure *out, error *err);

/* Value k of a row of a column of numbers. NaN if there is no such row. */
double result_number_at(const result_view *view, size_t index, size_t row, size_t k);
