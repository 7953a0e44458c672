#include "io/spline_result.h"

#include <math.h>
#include <string.h>

static const column COLUMNS[SPLINE_COLUMNS] = {
    [SPLINE_ROWS] = {.name = "splines", .type = COLUMN_ROW_COUNT},
    [SPLINE_DEGREE] = {.name = "degree", .type = COLUMN_INTEGER},
    [SPLINE_SIZE] = {.name = "size", .type = COLUMN_INTEGER},
    [SPLINE_ERROR] = {.name = "error", .type = COLUMN_REAL},
    [SPLINE_BRANCH] = {.name = "branch", .type = COLUMN_INTEGER},
    [KNOT_ROWS] = {.name = "knots", .type = COLUMN_ROW_COUNT},
    [KNOT_VALUE] = {.name = "value", .type = COLUMN_REAL},
    [KNOT_SPLINE] = {.name = "spline", .type = COLUMN_INTEGER},
    [CONTROL_ROWS] = {.name = "control_points", .type = COLUMN_ROW_COUNT},
    [CONTROL_POINT] = {.name = "point", .type = COLUMN_REAL},
    [CONTROL_WEIGHT] = {.name = "weight", .type = COLUMN_REAL},
    [CONTROL_SPLINE] = {.name = "spline", .type = COLUMN_INTEGER},
};

status splines_describe(arena *mem, result_schema *schema, spline_kind kind, spline_columns *at,
                        error *err) {
    column added[SPLINE_COLUMNS];
    memcpy(added, COLUMNS, sizeof added);
    added[SPLINE_DEGREE].width = added[SPLINE_SIZE].width = kind.axes > 1 ? kind.axes : 0;
    added[CONTROL_POINT].width = kind.dimension;
    added[CONTROL_POINT].labels = kind.labels;
    for (size_t k = 0; k < SPLINE_COLUMNS; k++) {
        if (kind.domain && added[k].type == COLUMN_ROW_COUNT) {
            TRY(HAVE(added[k].name = arena_printf(mem, "%s_%s", kind.domain, added[k].name), err));
        }
        if (kind.domain || k != SPLINE_BRANCH) {
            TRY(schema_add(mem, schema, &added[k], 1, &at->of[k], err));
        }
    }
    return STATUS_OK;
}

bool spline_columns_find(const result_schema *schema, spline_columns *out) {
    size_t table = 0;
    for (size_t k = 0; k < SPLINE_COLUMNS; k++) {
        bool is_table = COLUMNS[k].type == COLUMN_ROW_COUNT;
        table = is_table ? schema_find_table(schema, COLUMNS[k].name) : table;
        if (table == SIZE_MAX) {
            return false;
        }
        out->of[k] = is_table ? schema_first_column(schema, table)
                              : schema_find(schema, table, COLUMNS[k].name);
        if (!is_table && k != SPLINE_BRANCH &&
            (out->of[k] == SIZE_MAX || schema->columns.at[out->of[k]].type != COLUMNS[k].type)) {
            return false;
        }
    }
    size_t axes = column_values_per_row(&schema->columns.at[out->of[SPLINE_DEGREE]]);
    return axes <= 2 && axes == column_values_per_row(&schema->columns.at[out->of[SPLINE_SIZE]]);
}

void splines_put(spline_writer *to, const nurbs *spline, double fit_error) {
    const spline_columns *at = to->at;
    for (size_t a = 0; a < spline->axes; a++) {
        result_put_integer(to->out, at->of[SPLINE_DEGREE], (int64_t)spline->degree[a]);
        result_put_integer(to->out, at->of[SPLINE_SIZE], (int64_t)spline->size[a]);
        for (size_t k = 0; k <= spline->size[a] + spline->degree[a]; k++, to->knots++) {
            result_put_real(to->out, at->of[KNOT_VALUE], spline->knots[a][k]);
            result_put_integer(to->out, at->of[KNOT_SPLINE], (int64_t)to->splines);
        }
    }
    for (size_t k = 0; k < spline->size[0] * spline->size[1]; k++, to->points++) {
        result_put_placed(to->out, at->of[CONTROL_POINT], spline->points + k * spline->dimension,
                          to->places, spline->dimension);
        result_put_real(to->out, at->of[CONTROL_WEIGHT], spline->weights ? spline->weights[k] : 1);
        result_put_integer(to->out, at->of[CONTROL_SPLINE], (int64_t)to->splines);
    }
    result_put_real(to->out, at->of[SPLINE_ERROR], fit_error);
    to->splines++;
}

void splines_end_case(const spline_writer *to) {
    result_put_integer(to->out, to->at->of[SPLINE_ROWS], (int64_t)to->splines);
    result_put_integer(to->out, to->at->of[KNOT_ROWS], (int64_t)to->knots);
    result_put_integer(to->out, to->at->of[CONTROL_ROWS], (int64_t)to->points);
}

/* Takes `count` doubles, which a damaged file may not have. */
static status take_reals(arena *mem, byte_view *from, double count, double **out, error *err) {
    if (!(count >= 0 && count * sizeof **out <= (double)from->size)) {
        return FAIL(err, STATUS_INPUT, "the result's tables of splines do not agree");
    }
    TRY(NEW(mem, *out, (size_t)count, err));
    bytes_get(from, *out, (size_t)count * sizeof **out);
    return STATUS_OK;
}

static status take_spline(arena *mem, result_view *cases, const spline_columns *at, nurbs *out,
                          error *err) {
    size_t width = column_values_per_row(&cases->schema->columns.at[at->of[CONTROL_POINT]]);
    *out = (nurbs){.axes = column_values_per_row(&cases->schema->columns.at[at->of[SPLINE_DEGREE]]),
                   .size = {1, 1}};
    for (size_t a = 0; a < out->axes; a++) {
        out->degree[a] = (size_t)result_next(cases, at->of[SPLINE_DEGREE]).integer;
        out->size[a] = (size_t)result_next(cases, at->of[SPLINE_SIZE]).integer;
        double knots = (double)out->size[a] + (double)out->degree[a] + 1;
        TRY(take_reals(mem, &cases->columns[at->of[KNOT_VALUE]], knots, &out->knots[a], err));
    }
    double count = (double)out->size[0] * (double)out->size[1];
    TRY(take_reals(mem, &cases->columns[at->of[CONTROL_POINT]], count * (double)width, &out->points,
                   err));
    TRY(take_reals(mem, &cases->columns[at->of[CONTROL_WEIGHT]], count, &out->weights, err));
    size_t kept = 0;
    bool is_rational = false;
    for (size_t k = 0; k < (size_t)count * width; k++) {
        out->points[kept] = out->points[k];
        kept += !isnan(out->points[k]);
        is_rational |= out->weights[k / width] != 1;
    }
    out->dimension = count > 0 ? kept / (size_t)count : 0;
    out->weights = is_rational ? out->weights : NULL;
    return STATUS_OK;
}

status splines_take(arena *mem, result_view *cases, const spline_columns *at, nurbs_list *out,
                    error *err) {
    for (int64_t left = result_next(cases, at->of[SPLINE_ROWS]).integer; left > 0; left--) {
        nurbs next;
        TRY(take_spline(mem, cases, at, &next, err));
        TRY(PUSH(mem, *out, err, next));
    }
    return STATUS_OK;
}
