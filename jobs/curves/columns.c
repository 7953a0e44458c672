#include "jobs/curves/columns.h"

enum { COMPONENTS, LENGTH, ISOLATED_POINTS };

/* A sample and a point also have a column for each domain, from their _PARAMETERS on. */
enum { SAMPLE_ROWS, SAMPLE_POINT, SAMPLE_BRANCH, SAMPLE_PARAMETERS };
enum { BRANCH_ROWS, BRANCH_COMPONENT, BRANCH_CLOSED, BRANCH_LENGTH, BRANCH_ENDS };
enum { POINT_ROWS, POINT, RADIUS, DEGREE, POINT_COMPONENT, POINT_PARAMETERS };

status curves_describe_scalars(arena *mem, result_schema *schema, curve_columns *at, error *err) {
    static const column SCALARS[] = {
        [COMPONENTS] = {.name = "components", .type = COLUMN_INTEGER},
        [LENGTH] = {.name = "length", .type = COLUMN_REAL},
        [ISOLATED_POINTS] = {.name = "isolated_points", .type = COLUMN_INTEGER},
    };
    return schema_add(mem, schema, SCALARS, COUNT_OF(SCALARS), &at->scalars, err);
}

static status add_table(arena *mem, result_schema *schema, const curve_tables *wanted, size_t t,
                        const column *columns, size_t count, curve_columns *at, error *err) {
    TRY(schema_add(mem, schema, columns, count, &at->tables[t], err));
    for (size_t d = 0; t != CURVE_BRANCHES && d < wanted->domains; d++) {
        column added = {.name = wanted->domain_names[d], .type = COLUMN_REAL, .width = 2};
        TRY(schema_add_column(mem, schema, added, NULL, err));
    }
    return schema_add(mem, schema, wanted->more[t].at, wanted->more[t].count, &at->more[t], err);
}

status curves_describe_tables(arena *mem, result_schema *schema, const curve_tables *wanted,
                              curve_columns *at, error *err) {
    size_t width = wanted->width;
    const char *const *labels = wanted->labels;
    const column samples[] = {
        [SAMPLE_ROWS] = {.name = "samples", .type = COLUMN_ROW_COUNT},
        [SAMPLE_POINT] = {.name = "point", .type = COLUMN_REAL, .width = width, .labels = labels},
        [SAMPLE_BRANCH] = {.name = "branch", .type = COLUMN_INTEGER},
    };
    const column branches[] = {
        [BRANCH_ROWS] = {.name = "branches", .type = COLUMN_ROW_COUNT},
        [BRANCH_COMPONENT] = {.name = "component", .type = COLUMN_INTEGER},
        [BRANCH_CLOSED] = {.name = "closed", .type = COLUMN_FLAG},
        [BRANCH_LENGTH] = {.name = "length", .type = COLUMN_REAL},
        [BRANCH_ENDS] = {.name = "ends", .type = COLUMN_INTEGER, .width = 2},
    };
    const column points[] = {
        [POINT_ROWS] = {.name = "points", .type = COLUMN_ROW_COUNT},
        [POINT] = {.name = "point", .type = COLUMN_REAL, .width = width, .labels = labels},
        [RADIUS] = {.name = "radius", .type = COLUMN_REAL, .width = width, .labels = labels},
        [DEGREE] = {.name = "degree", .type = COLUMN_INTEGER},
        [POINT_COMPONENT] = {.name = "component", .type = COLUMN_INTEGER},
    };
    at->domains = wanted->domains;
    TRY(add_table(mem, schema, wanted, CURVE_SAMPLES, samples, COUNT_OF(samples), at, err));
    TRY(add_table(mem, schema, wanted, CURVE_BRANCHES, branches, COUNT_OF(branches), at, err));
    TRY(add_table(mem, schema, wanted, CURVE_POINTS, points, COUNT_OF(points), at, err));
    spline_kind kind = {.axes = 1, .dimension = width, .labels = labels};
    TRY(splines_describe(mem, schema, kind, &at->splines[0], err));
    for (size_t d = 0; d < wanted->domains; d++) {
        kind = (spline_kind){.axes = 1, .dimension = 2, .domain = wanted->domain_names[d]};
        TRY(splines_describe(mem, schema, kind, &at->splines[1 + d], err));
    }
    return STATUS_OK;
}

static void put_parameters(result *out, const curve_columns *at, size_t index,
                           const double *first) {
    for (size_t d = 0; d < at->domains; d++) {
        result_put_reals(out, index + d, first + 2 * d, 2);
    }
}

static void put_fits(spline_writer to, const fit_list *fits, bool names_branches) {
    for (const curve_fit *next = fits->at; next < fits->at + fits->count; next++) {
        splines_put(&to, &next->curve, next->error);
        if (names_branches) {
            result_put_integer(to.out, to.at->of[SPLINE_BRANCH], (int64_t)next->branch);
        }
    }
    splines_end_case(&to);
}

static void put_index(result *out, size_t column_index, size_t value) {
    result_put_integer(out, column_index, value == NO_POINT ? -1 : (int64_t)value);
}

static void put_branches(result *out, const curve_columns *at, const curve_set *curves,
                         const size_t *places) {
    size_t sample = at->tables[CURVE_SAMPLES];
    size_t branch = at->tables[CURVE_BRANCHES];
    size_t samples = 0;
    for (size_t b = 0; b < curves->branches.count; b++) {
        const curve_branch *next = &curves->branches.at[b];
        for (size_t k = 0; k < next->sample_count; k++, samples++) {
            const double *point = next->samples + k * sample_size(curves->width) + 1;
            result_put_placed(out, sample + SAMPLE_POINT, point, places, curves->space);
            put_index(out, sample + SAMPLE_BRANCH, b);
            put_parameters(out, at, sample + SAMPLE_PARAMETERS, point + curves->space);
        }
        put_index(out, branch + BRANCH_COMPONENT, next->component);
        result_put_byte(out, branch + BRANCH_CLOSED, next->is_closed);
        result_put_real(out, branch + BRANCH_LENGTH, next->length);
        put_index(out, branch + BRANCH_ENDS, next->ends[0]);
        put_index(out, branch + BRANCH_ENDS, next->ends[1]);
    }
    put_index(out, sample + SAMPLE_ROWS, samples);
    put_index(out, branch + BRANCH_ROWS, curves->branches.count);
    for (size_t k = 0; k <= at->domains; k++) {
        put_fits(
            (spline_writer){.out = out, .at = &at->splines[k], .places = k == 0 ? places : NULL},
            &curves->fits[k], k > 0);
    }
}

void curves_put(result *out, const curve_columns *at, const curve_set *curves,
                const size_t *places) {
    put_index(out, at->scalars + COMPONENTS, curves->components);
    result_put_real(out, at->scalars + LENGTH, curves->length);
    put_index(out, at->scalars + ISOLATED_POINTS, curves->isolated_points);
    put_branches(out, at, curves, places);
    size_t point = at->tables[CURVE_POINTS];
    for (size_t p = 0; p < curves->points.count; p++) {
        const special_point *next = &curves->points.at[p];
        result_put_placed(out, point + POINT, next->point, places, curves->space);
        result_put_placed(out, point + RADIUS, next->radius, places, curves->space);
        put_parameters(out, at, point + POINT_PARAMETERS, next->point + curves->space);
        put_index(out, point + DEGREE, next->degree);
        put_index(out, point + POINT_COMPONENT, next->component);
    }
    put_index(out, point + POINT_ROWS, curves->points.count);
}
