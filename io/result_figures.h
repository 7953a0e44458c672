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
    size_t table;      /* whose rows give the points, or NO_TABLE */
    size_t cell_table; /* that has a row for each triangle or polyline, or NO_TABLE */
    size_t position;   /* the column of points */
    size_t second;     /* that of corners, branches, other ends or upper corners */
    projection shown;  /* at first, the first three */
} figure_source;

typedef LIST(figure_source) source_list;

/* The main one comes first. There are none in a result of scalars that are not points. */
status figure_sources(arena *mem, const result_schema *schema, source_list *out, error *err);

/* If the result's points are solutions of a system of equations, and not points in model space,
 * returns a column whose labels name the unknowns. Otherwise returns NULL. Such a result has the
 * table `undecided`, and its regions lie on no `faces` of a model. */
const column *schema_unknowns(const result_schema *schema);

typedef struct {
    size_t of_case; /* within the view */
    size_t row;     /* of the source's table within the view, or NO_ROW */
} point_origin;

typedef struct {
    figure drawn;
    LIST(point_origin) origins; /* of each point */
} sourced_figure;

/* Leaves the view as it is. Rows whose point is not finite are left out, but in a mesh or a branch.
 */
status figure_of_source(arena *mem, const figure_source *source, const result_view *cases,
                        sourced_figure *out, error *err);

/* Value k of a row of a column of numbers. NaN if there is no such row. */
double result_number_at(const result_view *view, size_t index, size_t row, size_t k);
