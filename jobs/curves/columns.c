#include "jobs/curves/columns.h"

status curves_describe_scalars(arena *mem, result_schema *schema, curve_columns *at, error *err) {
    const schema_entry entries[] = {
        {.index = &at->components, .added = {.name = "components", .type = COLUMN_INTEGER}},
        {.index = &at->length, .added = {.name = "length", .type = COLUMN_REAL}},
        {.index = &at->isolated_points,
         .added = {.name = "isolated_points", .type = COLUMN_INTEGER}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}

static status add_parameters(arena *mem, result_schema *schema, const curve_tables *wanted,
                             size_t *at, error *err) {
    for (size_t d = 0; d < wanted->domains; d++) {
        column added = {.name = wanted->domain_names[d], .type = COLUMN_REAL, .width = 2};
        TRY(schema_add_column(mem, schema, added, &at[d], err));
    }
    return STATUS_OK;
}

status curves_describe_tables(arena *mem, result_schema *schema, const curve_tables *wanted,
                              curve_columns *at, error *err) {
    column place = {
        .name = "point", .type = COLUMN_REAL, .width = wanted->width, .labels = wanted->labels};
    const schema_entry samples[] = {
        {.index = &at->sample_rows, .table = "samples"},
        {.index = &at->sample_point, .added = place},
        {.index = &at->sample_branch, .added = {.name = "branch", .type = COLUMN_INTEGER}},
    };
    const schema_entry branches[] = {
        {.index = &at->branch_rows, .table = "branches"},
        {.index = &at->branch_component, .added = {.name = "component", .type = COLUMN_INTEGER}},
        {.index = &at->branch_closed, .added = {.name = "closed", .type = COLUMN_FLAG}},
        {.index = &at->branch_length, .added = {.name = "length", .type = COLUMN_REAL}},
        {.index = &at->branch_ends, .added = {.name = "ends", .type = COLUMN_INTEGER, .width = 2}},
    };
    const schema_entry points[] = {
        {.index = &at->point_rows, .table = "points"},
        {.index = &at->point, .added = place},
        {.index = &at->radius,
         .added = {.name = "radius",
                   .type = COLUMN_REAL,
                   .width = wanted->width,
                   .labels = wanted->labels}},
        {.index = &at->degree, .added = {.name = "degree", .type = COLUMN_INTEGER}},
        {.index = &at->point_component, .added = {.name = "component", .type = COLUMN_INTEGER}},
    };
    at->domains = wanted->domains;
    TRY(schema_add(mem, schema, samples, COUNT_OF(samples), err));
    TRY(add_parameters(mem, schema, wanted, at->sample_parameters, err));
    TRY(schema_add(mem, schema, wanted->of_samples, wanted->sample_entries, err));
    TRY(schema_add(mem, schema, branches, COUNT_OF(branches), err));
    TRY(schema_add(mem, schema, wanted->of_branches, wanted->branch_entries, err));
    TRY(schema_add(mem, schema, points, COUNT_OF(points), err));
    TRY(add_parameters(mem, schema, wanted, at->point_parameters, err));
    TRY(schema_add(mem, schema, wanted->of_points, wanted->point_entries, err));
    spline_kind kind = {.axes = 1, .dimension = wanted->width, .labels = wanted->labels};
    TRY(splines_describe(mem, schema, kind, &at->splines[0], err));
    for (size_t d = 0; d < wanted->domains; d++) {
        kind = (spline_kind){.axes = 1, .dimension = 2, .domain = wanted->domain_names[d]};
        TRY(splines_describe(mem, schema, kind, &at->splines[1 + d], err));
    }
    return STATUS_OK;
}

static void put_parameters(result *out, const curve_columns *at, const size_t *columns,
                           const double *first) {
    for (size_t d = 0; d < at->domains; d++) {
        result_put_reals(out, columns[d], first + 2 * d, 2);
    }
}

static void put_fits(spline_writer to, const fit_list *fits, bool names_branches) {
    for (const curve_fit *next = fits->at; next < fits->at + fits->count; next++) {
        splines_put(&to, &next->curve, next->error);
        if (names_branches) {
            result_put_integer(to.out, to.at->branch, (int64_t)next->branch);
        }
    }
    splines_end_case(&to);
}

static void put_index(result *out, size_t column_index, size_t value) {
    result_put_integer(out, column_index, value == NO_POINT ? -1 : (int64_t)value);
}

static void put_branches(result *out, const curve_columns *at, const curve_set *curves,
                         const size_t *places) {
    size_t samples = 0;
    for (size_t b = 0; b < curves->branches.count; b++) {
        const curve_branch *next = &curves->branches.at[b];
        for (size_t k = 0; k < next->sample_count; k++, samples++) {
            const double *point = next->samples + k * sample_size(curves->width) + 1;
            result_put_placed(out, at->sample_point, point, places, curves->space);
            put_index(out, at->sample_branch, b);
            put_parameters(out, at, at->sample_parameters, point + curves->space);
        }
        put_index(out, at->branch_component, next->component);
        result_put_byte(out, at->branch_closed, next->is_closed);
        result_put_real(out, at->branch_length, next->length);
        put_index(out, at->branch_ends, next->ends[0]);
        put_index(out, at->branch_ends, next->ends[1]);
    }
    put_index(out, at->sample_rows, samples);
    put_index(out, at->branch_rows, curves->branches.count);
    for (size_t k = 0; k <= at->domains; k++) {
        put_fits(
            (spline_writer){.out = out, .at = &at->splines[k], .places = k == 0 ? places : NULL},
            &curves->fits[k], k > 0);
    }
}

void curves_put(result *out, const curve_columns *at, const curve_set *curves,
                const size_t *places) {
    put_index(out, at->components, curves->components);
    result_put_real(out, at->length, curves->length);
    put_index(out, at->isolated_points, curves->isolated_points);
    put_branches(out, at, curves, places);
    for (size_t p = 0; p < curves->points.count; p++) {
        const special_point *next = &curves->points.at[p];
        result_put_placed(out, at->point, next->point, places, curves->space);
        result_put_placed(out, at->radius, next->radius, places, curves->space);
        put_parameters(out, at, at->point_parameters, next->point + curves->space);
        put_index(out, at->degree, next->degree);
        put_index(out, at->point_component, next->component);
    }
    put_index(out, at->point_rows, curves->points.count);
}
