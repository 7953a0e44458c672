#include "io/result_figures.h"

#include <string.h>

#include "core/tessellate.h"
#include "io/mesh_result.h"
#include "io/spline_result.h"

enum { SURFACE_STEPS = 96 };

static size_t find_points(const result_schema *schema, size_t table, const char *name) {
    size_t found = schema_find(schema, table, name);
    return found != SIZE_MAX && schema->columns.at[found].type == COLUMN_REAL ? found : SIZE_MAX;
}

/* The `point` of a trap is all of its corners, and its spline is the path through them. */
static bool has_dots(const char *table) {
    return !strstr(table, "control_points") && strcmp(table, "vertices") != 0 &&
           strcmp(table, "traps") != 0;
}

static status add_sources_of(arena *mem, const result_schema *schema, size_t t, source_list *out,
                             error *err) {
    static const struct {
        source_kind kind;
        const char *position, *second;
    } PATTERNS[] = {{SOURCE_BRANCHES, "point", "branch"},
                    {SOURCE_DOTS, "point", NULL},
                    {SOURCE_DOTS, "first_point", NULL},
                    {SOURCE_SEGMENTS, "point_a", "point_b"},
                    {SOURCE_BOXES, "lower", "upper"}};
    for (size_t p = 0; p < COUNT_OF(PATTERNS) && has_dots(schema->tables.at[t]); p++) {
        const char *second = PATTERNS[p].second;
        figure_source found = {.kind = PATTERNS[p].kind,
                               .table = t,
                               .cell_table = NO_TABLE,
                               .position = find_points(schema, t, PATTERNS[p].position),
                               .second = second ? schema_find(schema, t, second) : 0};
        if (found.position != SIZE_MAX && found.second != SIZE_MAX) {
            found.cell_table =
                found.kind == SOURCE_BRANCHES ? schema_find_table(schema, "branches") : NO_TABLE;
            return PUSH(mem, *out, err, found);
        }
    }
    return STATUS_OK;
}

status figure_sources(arena *mem, const result_schema *schema, source_list *out, error *err) {
    mesh_columns of_mesh;
    if (mesh_columns_find(schema, &of_mesh)) {
        const column *columns = schema->columns.at;
        TRY(PUSH(mem, *out, err,
                 (figure_source){.kind = SOURCE_MESH,
                                 .table = columns[of_mesh.points].table,
                                 .cell_table = columns[of_mesh.corners].table,
                                 .position = of_mesh.points,
                                 .second = of_mesh.corners}));
    }
    for (size_t t = 1; t <= schema->tables.count; t++) {
        TRY(add_sources_of(mem, schema, t % schema->tables.count, out, err));
    }
    spline_columns of_splines;
    if (schema_find_table(schema, "samples") == NO_TABLE &&
        spline_columns_find(schema, &of_splines)) {
        TRY(PUSH(mem, *out, err,
                 (figure_source){.kind = SOURCE_SPLINES,
                                 .table = NO_TABLE,
                                 .cell_table = NO_TABLE,
                                 .position = of_splines.of[CONTROL_POINT]}));
    }
    for (size_t s = 0; s < out->count; s++) {
        size_t width = column_values_per_row(&schema->columns.at[out->at[s].position]);
        out->at[s].shown = (projection){MIN(width, 3), {0, 1, 2}};
    }
    return STATUS_OK;
}

const column *schema_unknowns(const result_schema *schema) {
    size_t regions = schema_find_table(schema, "undecided");
    size_t corners = schema_find(schema, regions, "lower");
    bool is_system = corners != SIZE_MAX && schema_find(schema, regions, "faces") == SIZE_MAX;
    return is_system && schema->columns.at[corners].labels ? &schema->columns.at[corners] : NULL;
}

double result_number_at(const result_view *view, size_t index, size_t row, size_t k) {
    const column *of = &view->schema->columns.at[index];
    size_t size = column_value_size(of);
    size_t per_row = column_values_per_row(of);
    byte_view values = view->columns[index];
    if (size == 0 || k >= per_row || row >= values.size / (size * per_row)) {
        return NAN;
    }
    bytes_take(&values, (row * per_row + k) * size);
    if (size == 1) {
        return (uint8_t)values.data[0];
    }
    return of->type == COLUMN_REAL ? bytes_get_double(&values)
                                   : (double)(int64_t)bytes_get_u64(&values);
}

typedef struct {
    arena *mem;
    const figure_source *source;
    const result_view *view;
    sourced_figure *out;
    size_t of_case;
    error *err;
} extractor;

/* A NaN coordinate is an unknown that this case lacks, and is drawn as 0. If all are NaN, the point
 * is not finite. */
static vec3 point_at(const extractor *e, size_t index, size_t row) {
    double at[3] = {0, 0, 0};
    bool has_any = false;
    for (size_t k = 0; k < e->source->shown.count; k++) {
        double value = result_number_at(e->view, index, row, e->source->shown.at[k]);
        at[k] = isnan(value) ? 0 : value;
        has_any |= !isnan(value);
    }
    return vec3_of(has_any ? at[0] : NAN, at[1], at[2]);
}

static bool is_finite(vec3 point) {
    return isfinite(point.x) && isfinite(point.y) && isfinite(point.z);
}

/* Records `row` as the origin of the points that were added since the last call. */
static status note_origin(const extractor *e, size_t row) {
    while (e->out->origins.count < e->out->drawn.points.count) {
        TRY(PUSH(e->mem, e->out->origins, e->err, (point_origin){e->of_case, row}));
    }
    return STATUS_OK;
}

static status add_row(const extractor *e, size_t row, bool is_last) {
    figure *drawn = &e->out->drawn;
    source_kind kind = e->source->kind;
    size_t second = e->source->second;
    vec3 point = point_at(e, e->source->position, row);
    if (kind == SOURCE_MESH || kind == SOURCE_BRANCHES) {
        TRY(PUSH(e->mem, drawn->points, e->err, point));
        bool ends = kind == SOURCE_BRANCHES &&
                    (is_last || result_number_at(e->view, second, row, 0) !=
                                    result_number_at(e->view, second, row + 1, 0));
        return ends ? figure_end_line(e->mem, drawn, e->err) : STATUS_OK;
    }
    vec3 other = kind == SOURCE_DOTS ? point : point_at(e, second, row);
    if (!is_finite(point) || !is_finite(other)) {
        return STATUS_OK;
    }
    if (kind == SOURCE_BOXES) {
        return figure_add_box(e->mem, drawn, box3_of(point, other), e->err);
    }
    TRY(PUSH(e->mem, drawn->points, e->err, point));
    if (kind == SOURCE_SEGMENTS) {
        TRY(PUSH(e->mem, drawn->points, e->err, other));
        TRY(figure_end_line(e->mem, drawn, e->err));
    }
    return STATUS_OK;
}

/* How many of the view's rows from `first` on belong to the current case. */
static size_t rows_of_case(const extractor *e, size_t index, size_t first) {
    const column *of = &e->view->schema->columns.at[index];
    size_t held = e->view->columns[index].size / (column_values_per_row(of) * sizeof(double));
    double rows = of->table == 0
                      ? 1
                      : result_number_at(e->view, schema_first_column(e->view->schema, of->table),
                                         e->of_case, 0);
    return (size_t)fmax(fmin(rows, (double)(held - MIN(first, held))), 0);
}

static status add_triangles(const extractor *e, size_t first_point, size_t points) {
    figure *drawn = &e->out->drawn;
    size_t first = drawn->corners.count / 3;
    size_t end = first + rows_of_case(e, e->source->second, first);
    for (size_t k = 3 * first; k < 3 * end; k++) {
        double corner = result_number_at(e->view, e->source->second, k / 3, k % 3);
        if (!(corner >= 0 && corner < (double)points) || first_point + points > UINT32_MAX) {
            return FAIL(e->err, STATUS_INPUT, "triangle %zu of the result has no such vertex",
                        k / 3);
        }
        TRY(PUSH(e->mem, drawn->corners, e->err, (uint32_t)(first_point + (size_t)corner)));
    }
    return STATUS_OK;
}

/* A piece of a streamed table is a view of no cases, whose rows are all taken at once. */
static status add_tables(extractor *e) {
    for (size_t row = 0; e->of_case < MAX(e->view->cases, 1); e->of_case++) {
        size_t first = row;
        size_t rows = rows_of_case(e, e->source->position, first);
        for (; row < first + rows; row++) {
            TRY(add_row(e, row, row + 1 == first + rows));
            TRY(note_origin(e, row));
        }
        if (e->source->kind == SOURCE_MESH) {
            TRY(add_triangles(e, first, rows));
        }
    }
    return STATUS_OK;
}

static status add_spline(const extractor *e, const nurbs *spline) {
    placement unmoved = placement_identity();
    for (size_t a = 0; a < spline->axes; a++) {
        if (spline->degree[a] > NURBS_MAX_DEGREE || spline->size[a] <= spline->degree[a]) {
            return FAIL(e->err, STATUS_INPUT, "a spline of the result has too high a degree");
        }
    }
    TRY(spline->axes == 1 ? tessellate_curve(e->mem, spline, &unmoved, &e->out->drawn, e->err)
                          : tessellate_face(e->mem, &(brep_face){.surface = *spline}, &unmoved,
                                            SURFACE_STEPS, &e->out->drawn, NULL, e->err));
    return note_origin(e, NO_ROW);
}

static status add_splines(extractor *e) {
    spline_columns at;
    result_view left;
    spline_columns_find(e->view->schema, &at);
    TRY(result_copy_view(e->mem, e->view, &left, e->err));
    bool are_curves = column_values_per_row(&left.schema->columns.at[at.of[SPLINE_DEGREE]]) == 1;
    e->out->drawn.kind = are_curves ? FIGURE_LINES : FIGURE_TRIANGLES;
    for (; e->of_case < left.cases; e->of_case++) {
        nurbs_list splines = {0};
        TRY(splines_take(e->mem, &left, &at, &splines, e->err));
        for (size_t s = 0; s < splines.count; s++) {
            TRY(add_spline(e, &splines.at[s]));
        }
    }
    return STATUS_OK;
}

status figure_of_source(arena *mem, const figure_source *source, const result_view *cases,
                        sourced_figure *out, error *err) {
    *out = (sourced_figure){.drawn.kind = source->kind == SOURCE_MESH   ? FIGURE_TRIANGLES
                                          : source->kind == SOURCE_DOTS ? FIGURE_DOTS
                                                                        : FIGURE_LINES};
    extractor e = {.mem = mem, .source = source, .view = cases, .out = out, .err = err};
    return source->kind == SOURCE_SPLINES ? add_splines(&e) : add_tables(&e);
}
