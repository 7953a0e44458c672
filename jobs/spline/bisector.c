/* `sunder bisector`. */
#include "geometry/spline/bisector.h"
#include "jobs/spline/spline_job.h"

enum { SAMPLES, FIT_ERROR, ROWS, POINT, RADIUS, UV, ST, FACE, SIDE, SPLINE };

static const column COLUMNS[] = {
    [SAMPLES] = {.name = "samples", .type = COLUMN_INTEGER},
    [FIT_ERROR] = {.name = "fit_error", .type = COLUMN_REAL},
    [ROWS] = {.name = "samples", .type = COLUMN_ROW_COUNT},
    [POINT] = {.name = "point", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [RADIUS] = {.name = "radius", .type = COLUMN_REAL},
    [UV] = {.name = "uv", .type = COLUMN_REAL, .width = 2},
    [ST] = {.name = "st", .type = COLUMN_REAL, .width = 2},
    [FACE] = {.name = "face", .type = COLUMN_INTEGER},
    [SIDE] = {.name = "side", .type = COLUMN_INTEGER},
    [SPLINE] = {.name = "spline", .type = COLUMN_INTEGER},
};

static status put(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to) {
    bisector_answer found;
    TRY(bisector_read(ctx, given, records, size, &found));
    int64_t splines[2] = {-1, -1};
    for (size_t side = 0; side < 2; side++) {
        if (found.fits[side].surface.axes > 0) {
            splines[side] = (int64_t)to->splines.splines;
            splines_put(&to->splines, &found.fits[side].surface, found.fits[side].error);
        }
    }
    for (size_t k = 0; k < found.count; k++) {
        const bisector_ball *own = &found.balls[k];
        put_vec3(to, POINT, own->centre);
        result_put_real(to->out, to->at + RADIUS, own->radius);
        result_put_reals(to->out, to->at + UV, own->uv, 2);
        result_put_reals(to->out, to->at + ST, own->st, 2);
        result_put_integer(to->out, to->at + FACE, (int64_t)own->face);
        result_put_integer(to->out, to->at + SIDE, own->number % 2 ? -1 : 1);
        result_put_integer(to->out, to->at + SPLINE, splines[own->number % 2]);
    }
    result_put_integer(to->out, to->at + SAMPLES, (int64_t)found.count);
    result_put_integer(to->out, to->at + ROWS, (int64_t)found.count);
    result_put_real(to->out, to->at + FIT_ERROR, found.fit_error);
    if (found.has_undecided) {
        to->incomplete = "at some points of the grid, the nearest ball could not be decided";
    } else if (given->tolerance > 0 && found.fit_error > given->tolerance) {
        to->incomplete =
            "the samples are right, but the fitted surface is not within the tolerance";
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    return require_shapes(model, 2, 3, input == 0, err);
}

static const spline_command COMMAND = {.method = &BISECTOR_METHOD,
                                       .items_per_task = 2048,
                                       .splines = {.axes = 2, .dimension = 3, .labels = XYZ},
                                       .accept = accept_model,
                                       .put = put};

static const job_parameter PARAMETERS[] = {
    SPLINE_POSE_PARAMETERS,
    {.name = "sample",
     .placeholder = "COUNTS",
     .help = "the grid on A: u=80,v=80, which is the default",
     .type = PARAMETER_GRID,
     .offset = offsetof(spline_values, grid)},
    SPLINE_TOLERANCE_PARAMETER,
    {0}};

const job BISECTOR_JOB = {
    .name = "bisector",
    .summary = "sample and fit the surface that is equally far from two others",
    .inputs = {{"a", NEEDS_SPLINES, SHOWN_AS_GIVEN}, {"b", NEEDS_SPLINES, SHOWN_POSED}},
    .parameters = PARAMETERS,
    .resumes_release_0_2 = true,
    .details =
        "A and B are surfaces in geomdl's JSON. For each point of a grid on A, and each side, it\n"
        "finds the ball that touches A there, touches B, and cuts neither. Each side's centres\n"
        "are fitted with a bicubic B-spline, which aims at --tolerance or 1e-6 of the size.\n",
    .examples = "  sunder bisector floor.json ball.json --sample 200 -o between.json\n",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .variant = &COMMAND,
    SPLINE_JOB_MEMBERS,
};
