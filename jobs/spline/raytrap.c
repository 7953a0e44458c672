/* `sunder raytrap`. */
#include "geometry/spline/raytrap.h"
#include "jobs/spline/spline_job.h"

enum { TRAPS, ROWS, PARAMETER, POINT, LENGTH, CERTIFIED };

static status describe(arena *mem, size_t inputs, result_schema *schema, curve_columns *traced,
                       error *err) {
    (void)traced;
    const char **curves;
    const char **labels;
    TRY(NEW(mem, curves, inputs, err));
    TRY(NEW(mem, labels, 2 * inputs, err));
    for (size_t k = 0; k < 2 * inputs; k++) {
        curves[k / 2] = RAYTRAP_JOB.inputs[k / 2].name;
        TRY(HAVE(labels[k] = arena_printf(mem, "%s%zu", XYZ[k % 2], k / 2 + 1), err));
    }
    const column columns[] = {
        [TRAPS] = {.name = "traps", .type = COLUMN_INTEGER},
        [ROWS] = {.name = "traps", .type = COLUMN_ROW_COUNT},
        [PARAMETER] = {.name = "parameter", .type = COLUMN_REAL, .width = inputs, .labels = curves},
        [POINT] = {.name = "point", .type = COLUMN_REAL, .width = 2 * inputs, .labels = labels},
        [LENGTH] = {.name = "length", .type = COLUMN_REAL},
        [CERTIFIED] = {.name = "certified", .type = COLUMN_FLAG},
    };
    return schema_add(mem, schema, columns, COUNT_OF(columns), NULL, err);
}

static status put(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to) {
    raytrap_answer found;
    TRY(raytrap_read(ctx, given, records, size, &found));
    for (size_t k = 0; k < found.traps.count; k++) {
        const ray_trap *own = &found.traps.at[k];
        result_put_reals(to->out, to->at + PARAMETER, own->parameters, given->count);
        for (size_t i = 0; i < given->count; i++) {
            result_put_real(to->out, to->at + POINT, own->points[i].x);
            result_put_real(to->out, to->at + POINT, own->points[i].y);
        }
        result_put_real(to->out, to->at + LENGTH, own->length);
        result_put_byte(to->out, to->at + CERTIFIED, own->kind == SOLUTION_SIMPLE);
        put_polyline(to, own->points, given->count + 1);
    }
    result_put_integer(to->out, to->at + TRAPS, (int64_t)found.traps.count);
    result_put_integer(to->out, to->at + ROWS, (int64_t)found.traps.count);
    if (found.has_family) {
        to->incomplete = "the traps form a continuous family: those that are not certified are "
                         "samples of it";
    } else if (found.may_miss_traps) {
        to->incomplete = "traps may be missing that have a very short leg, or graze a mirror";
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 1, 2, true, err);
}

static const spline_command COMMAND = {.method = &RAYTRAP_METHOD,
                                       .items_per_task = 512,
                                       .splines = {.axes = 1, .dimension = 2, .labels = XYZ},
                                       .accept = accept_model,
                                       .describe = describe,
                                       .put = put};

static const job_parameter PARAMETERS[] = {SPLINE_TOLERANCE_PARAMETER, {0}};

const job RAYTRAP_JOB = {
    .name = "raytrap",
    .summary = "find every closed path of a ray between planar mirrors",
    .inputs = {{"c1", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c2", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c3", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c4", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c5", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c6", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c7", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c8", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c9", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c10", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c11", NEEDS_SPLINES, SHOWN_AS_GIVEN},
               {"c12", NEEDS_SPLINES, SHOWN_AS_GIVEN}},
    .optional_inputs = 10,
    .parameters = PARAMETERS,
    .resumes_release_0_2 = true,
    .details =
        "The mirrors are 2 to 12 planar curves in geomdl's JSON, which the ray meets in order.\n"
        "They reflect on both sides, and hide nothing. A table may have the columns c1, c2 and\n"
        "so on.\n",
    .examples = "  sunder raytrap left.json right.json top.json -o traps.json\n",
    .variant = &COMMAND,
    SPLINE_JOB_MEMBERS,
};
