/* A geomdl file for a result of one case. An incomplete case gets the splines that it has. */
#include "io/geomdl.h"
#include "io/shape_sink.h"
#include "io/spline_result.h"

static status write_splines(void *state, arena *mem, result_view *one, FILE *file, error *err) {
    const spline_columns *at = state;
    nurbs_list shapes = {0};
    TRY(splines_take(mem, one, at, &shapes, err));
    geomdl_write(file, column_values_per_row(&one->schema->columns.at[at->of[SPLINE_DEGREE]]),
                 &shapes);
    return STATUS_OK;
}

status sink_open_geomdl(arena *mem, const char *path, const result_header *header, sink *out,
                        error *err) {
    spline_columns *at;
    TRY(NEW(mem, at, 1, err));
    if (!spline_columns_find(header->schema, at)) {
        return FAIL(err, STATUS_INPUT,
                    "-o %s: this result has no curves or surfaces, or is --summary-only: write .h5 "
                    "or .csv, or print its scalars with --json",
                    path);
    }
    shape_format format = {"a geomdl file", CASE_INCOMPLETE, at, write_splines};
    return sink_open_shape(mem, path, header, format, out, err);
}
