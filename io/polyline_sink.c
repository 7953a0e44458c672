/* An OBJ file of the branches of one case, each a polyline through its samples. */
#include <math.h>

#include "core/number.h"
#include "io/shape_sink.h"

typedef struct {
    size_t rows, points, branches; /* indices of columns */
    size_t width;
} sample_columns;

static status write_polylines(void *state, arena *mem, result_view *one, FILE *file, error *err) {
    (void)mem;
    const sample_columns *at = state;
    int64_t count = result_next(one, at->rows).integer;
    for (int64_t k = 0; k < count; k++) {
        (void)fputc('v', file);
        for (size_t c = 0; c < 3; c++) {
            double value = c < at->width ? result_next(one, at->points).real : 0;
            (void)fprintf(file, " %s", number_format(isnan(value) ? 0 : value).text);
        }
        (void)fputc('\n', file);
    }
    for (int64_t k = 0, current = -1; k < count; k++) {
        int64_t own = result_next(one, at->branches).integer;
        if (own != current) {
            (void)fprintf(file, "%sg branch%lld\nl", k > 0 ? "\n" : "", (long long)own);
        }
        (void)fprintf(file, " %lld%s", (long long)k + 1, k + 1 == count ? "\n" : "");
        current = own;
    }
    return bytes_check(&one->columns[at->points], err);
}

bool has_polylines(const result_schema *schema) {
    size_t table = schema_find_table(schema, "samples");
    return table != SIZE_MAX && schema_find(schema, table, "point") != SIZE_MAX &&
           schema_find(schema, table, "branch") != SIZE_MAX;
}

status sink_open_polylines(arena *mem, const char *path, const result_header *header, sink *out,
                           error *err) {
    const result_schema *schema = header->schema;
    size_t table = schema_find_table(schema, "samples");
    sample_columns *at;
    TRY(NEW(mem, at, 1, err));
    *at = (sample_columns){.rows = schema_first_column(schema, table),
                           .points = schema_find(schema, table, "point"),
                           .branches = schema_find(schema, table, "branch")};
    at->width = column_values_per_row(&schema->columns.at[at->points]);
    if (at->width > 3) {
        return FAIL(err, STATUS_INPUT,
                    "-o %s: these curves have %zu coordinates: write .csv or .json", path,
                    at->width);
    }
    shape_format format = {"an OBJ file", CASE_INCOMPLETE, at, write_polylines};
    return sink_open_shape(mem, path, header, format, out, err);
}
