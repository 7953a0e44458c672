#include "io/spline_result.h"

#include <math.h>
#include <string.h>

enum { ENTRIES = 11 };

static void list_entries(spline_kind kind, spline_columns *at, schema_entry *out) {
    size_t per_axis = kind.axes > 1 ? kind.axes : 0;
    const schema_entry entries[ENTRIES] = {
        {.index = &at->spline_rows, .table = "splines"},
        {.index = &at->degree,
         .added = {.name = "degree", .type = COLUMN_INTEGER, .width = per_axis}},
        {.index = &at->size, .added = {.name = "size", .type = COLUMN_INTEGER, .width = per_axis}},
        {.index = &at->error, .added = {.name = "error", .type = COLUMN_REAL}},
        {.index = &at->knot_rows, .table = "knots"},
        {.index = &at->knot, .added = {.name = "value", .type = COLUMN_REAL}},
        {.index = &at->knot_spline, .added = {.name = "spline", .type = COLUMN_INTEGER}},
        {.index = &at->point_rows, .table = "control_points"},
        {.index = &at->point,
         .added = {.name = "point",
                   .type = COLUMN_REAL,
                   .width = kind.dimension,
                   .labels = kind.labels}},
        {.index = &at->weight, .added = {.name = "weight", .type = COLUMN_REAL}},
        {.index = &at->point_spline, .added = {.name = "spline", .type = COLUMN_INTEGER}},
    };
    memcpy(out, entries, sizeof entries);
}

status splines_describe(arena *mem, result_schema *schema, spline_kind kind, spline_columns *at,
                        error *err) {
    schema_entry entries[ENTRIES];
    list_entries(kind, at, entries);
    for (size_t k = 0; k < ENTRIES; k++) {
        if (kind.domain && entries[k].table) {
            TRY(HAVE(entries[k].table = arena_printf(mem, "%s_%s", kind.domain, entries[k].table),
                     err));
        }
        TRY(schema_add(mem, schema, &entries[k], 1, err));
        if (kind.domain && entries[k].index == &at->error) {
            TRY(schema_add_column(mem, schema, (column){.name = "branch", .type = COLUMN_INTEGER},
                                  &at->branch, err));
        }
    }
    return STATUS_OK;
}

bool spline_columns_find(const result_schema *schema, spline_columns *out) {
    schema_entry entries[ENTRIES];
    list_entries((spline_kind){0}, out, entries);
    size_t table = 0;
    for (const schema_entry *next = entries; next < entries + ENTRIES; next++) {
        table = next->table ? schema_find_table(schema, next->table) : table;
        if (table == SIZE_MAX) {
            return false;
        }
        *next->index = next->table ? schema_first_column(schema, table)
                                   : schema_find(schema, table, next->added.name);
        if (*next->index == SIZE_MAX ||
            (!next->table && schema->columns.at[*next->index].type != next->added.type)) {
            return false;
        }
    }
    size_t axes = column_values_per_row(&schema->columns.at[out->degree]);
    return axes <= 2 && axes == column_values_per_row(&schema->columns.at[out->size]);
}

void splines_put(spline_writer *to, const nurbs *spline, double fit_error) {
    const spline_columns *at = to->at;
    for (size_t a = 0; a < spline->axes; a++) {
        result_put_integer(to->out, at->degree, (int64_t)spline->degree[a]);
        result_put_integer(to->out, at->size, (int64_t)spline->size[a]);
        for (size_t k = 0; k <= spline->size[a] + spline->degree[a]; k++, to->knots++) {
            result_put_real(to->out, at->knot, spline->knots[a][k]);
            result_put_integer(to->out, at->knot_spline, (int64_t)to->splines);
        }
    }
    for (size_t k = 0; k < spline->size[0] * spline->size[1]; k++, to->points++) {
        result_put_placed(to->out, at->point, spline->points + k * spline->dimension, to->places,
                          spline->dimension);
        result_put_real(to->out, at->weight, spline->weights ? spline->weights[k] : 1);
        result_put_integer(to->out, at->point_spline, (int64_t)to->splines);
    }
    result_put_real(to->out, at->error, fit_error);
    to->splines++;
}

void splines_end_case(const spline_writer *to) {
    result_put_integer(to->out, to->at->spline_rows, (int64_t)to->splines);
    result_put_integer(to->out, to->at->knot_rows, (int64_t)to->knots);
    result_put_integer(to->out, to->at->point_rows, (int64_t)to->points);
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
    size_t width = column_values_per_row(&cases->schema->columns.at[at->point]);
    *out = (nurbs){.axes = column_values_per_row(&cases->schema->columns.at[at->degree]),
                   .size = {1, 1}};
    for (size_t a = 0; a < out->axes; a++) {
        out->degree[a] = (size_t)result_next(cases, at->degree).integer;
        out->size[a] = (size_t)result_next(cases, at->size).integer;
        double knots = (double)out->size[a] + (double)out->degree[a] + 1;
        TRY(take_reals(mem, &cases->columns[at->knot], knots, &out->knots[a], err));
    }
    double count = (double)out->size[0] * (double)out->size[1];
    TRY(take_reals(mem, &cases->columns[at->point], count * (double)width, &out->points, err));
    TRY(take_reals(mem, &cases->columns[at->weight], count, &out->weights, err));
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
    for (int64_t left = result_next(cases, at->spline_rows).integer; left > 0; left--) {
        nurbs next;
        TRY(take_spline(mem, cases, at, &next, err));
        TRY(PUSH(mem, *out, err, next));
    }
    return STATUS_OK;
}
