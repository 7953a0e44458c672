#include "jobs/curves/columns.h"

status curves_describe_scalars(arena *mem, layout *shape, curve_columns *at, error *err) {
    const layout_entry entries[] = {
        {&at->components, .added = {"components", .type = COLUMN_INTEGER}},
        {&at->length, .added = {"length", .type = COLUMN_REAL}},
        {&at->isolated_points, .added = {"isolated_points", .type = COLUMN_INTEGER}},
    };
    return layout_add(mem, shape, entries, COUNT_OF(entries), err);
}

status curves_describe_tables(arena *mem, layout *shape, size_t width, const char *const *labels,
                              curve_columns *at, error *err) {
    const layout_entry entries[] = {
        {&at->sample_rows, .table = "samples"},
        {&at->sample_point, .added = {"point", COLUMN_REAL, width, .labels = labels}},
        {&at->sample_branch, .added = {"branch", .type = COLUMN_INTEGER}},
        {&at->branch_rows, .table = "branches"},
        {&at->branch_component, .added = {"component", .type = COLUMN_INTEGER}},
        {&at->branch_closed, .added = {"closed", .type = COLUMN_FLAG}},
        {&at->branch_length, .added = {"length", .type = COLUMN_REAL}},
        {&at->branch_ends, .added = {"ends", COLUMN_INTEGER, .width = 2}},
        {&at->point_rows, .table = "points"},
        {&at->point, .added = {"point", COLUMN_REAL, width, .labels = labels}},
        {&at->radius, .added = {"radius", COLUMN_REAL, width, .labels = labels}},
        {&at->degree, .added = {"degree", .type = COLUMN_INTEGER}},
        {&at->point_component, .added = {"component", .type = COLUMN_INTEGER}},
    };
    TRY(layout_add(mem, shape, entries, COUNT_OF(entries), err));
    return splines_describe(mem, shape, (spline_kind){1, width, labels}, &at->splines, err);
}

static void put_index(result *out, size_t column_index, size_t value) {
    result_put_integer(out, column_index, value == NO_POINT ? -1 : (int64_t)value);
}

static void put_branches(result *out, const curve_columns *at, const curve_set *curves,
                         const size_t *places) {
    size_t samples = 0;
    spline_writer fits = {out, &at->splines, .places = places};
    for (size_t b = 0; b < curves->branches.count; b++) {
        const branch *next = &curves->branches.at[b];
        for (size_t k = 0; k < next->sample_count; k++, samples++) {
            const double *point = next->samples + k * sample_size(curves->width) + 1;
            result_put_placed(out, at->sample_point, point, places, curves->space);
            put_index(out, at->sample_branch, b);
        }
        put_index(out, at->branch_component, next->component);
        result_put_byte(out, at->branch_closed, next->is_closed);
        result_put_real(out, at->branch_length, next->length);
        put_index(out, at->branch_ends, next->ends[0]);
        put_index(out, at->branch_ends, next->ends[1]);
        splines_put(&fits, &next->fit, next->fit_error);
    }
    put_index(out, at->sample_rows, samples);
    put_index(out, at->branch_rows, curves->branches.count);
    splines_end_case(&fits);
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
        put_index(out, at->degree, next->degree);
        put_index(out, at->point_component, next->component);
    }
    put_index(out, at->point_rows, curves->points.count);
}
