/* `sunder hausdorff`. */
#include "geometry/spline/hausdorff.h"
#include "jobs/spline/spline_job.h"

/* The columns of a farthest point come twice: from A to B, and from B to A. */
enum { ON_A, ON_B, PAIR, CURVES, POINT_COLUMNS };
enum { DISTANCE, ONE_WAY, A_TO_B = ONE_WAY + 2, B_TO_A = A_TO_B + POINT_COLUMNS };

static const char *const BOTH[] = {"a", "b"};

static const column COLUMNS[] = {
    [DISTANCE] = {.name = "distance", .type = COLUMN_REAL},
    [ONE_WAY] = {.name = "a_to_b", .type = COLUMN_REAL},
    [ONE_WAY + 1] = {.name = "b_to_a", .type = COLUMN_REAL},
    [A_TO_B + ON_A] = {.name = "a_to_b_on_a", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [A_TO_B + ON_B] = {.name = "a_to_b_on_b", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [A_TO_B +
        PAIR] = {.name = "a_to_b_parameters", .type = COLUMN_REAL, .width = 2, .labels = BOTH},
    [A_TO_B +
        CURVES] = {.name = "a_to_b_curves", .type = COLUMN_INTEGER, .width = 2, .labels = BOTH},
    [B_TO_A + ON_A] = {.name = "b_to_a_on_a", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [B_TO_A + ON_B] = {.name = "b_to_a_on_b", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [B_TO_A +
        PAIR] = {.name = "b_to_a_parameters", .type = COLUMN_REAL, .width = 2, .labels = BOTH},
    [B_TO_A +
        CURVES] = {.name = "b_to_a_curves", .type = COLUMN_INTEGER, .width = 2, .labels = BOTH},
};

static status put(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to) {
    (void)ctx;
    hausdorff_answer found;
    hausdorff_read(given, records, size, &found);
    result_put_real(to->out, to->at + DISTANCE, found.distance);
    for (size_t from = 0; from < 2; from++) {
        const directed_distance *own = &found.from[from];
        size_t base = from == 0 ? A_TO_B : B_TO_A;
        result_put_real(to->out, to->at + ONE_WAY + from, own->distance);
        put_vec3(to, base + ON_A, own->points[0]);
        put_vec3(to, base + ON_B, own->points[1]);
        result_put_reals(to->out, to->at + base + PAIR, own->parameters, 2);
        result_put_integer(to->out, to->at + base + CURVES, (int64_t)own->curves[0]);
        result_put_integer(to->out, to->at + base + CURVES, (int64_t)own->curves[1]);
        put_polyline(to, (vec3[]){own->points[from], own->points[!from]}, 2);
    }
    if (!found.is_proved) {
        to->incomplete = "the distances are attained, but it could not be shown that none is "
                         "greater by the tolerance: give a larger --tolerance";
    }
    return STATUS_OK;
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 1, 3, false, err);
}

static const spline_command COMMAND = {.method = &HAUSDORFF_METHOD,
                                       .items_per_task = 2048,
                                       .splines = {.axes = 1, .dimension = 3, .labels = XYZ},
                                       .accept = accept_model,
                                       .put = put};

static const job_parameter PARAMETERS[] = {SPLINE_POSE_PARAMETERS, SPLINE_TOLERANCE_PARAMETER, {0}};

const job HAUSDORFF_JOB = {
    .name = "hausdorff",
    .summary = "measure how far each of two curves strays from the other",
    .inputs = {{"a", NEEDS_SPLINES, SHOWN_AS_GIVEN}, {"b", NEEDS_SPLINES, SHOWN_POSED}},
    .parameters = PARAMETERS,
    .resumes_release_0_2 = true,
    .details =
        "A and B are planar or space curves in geomdl's JSON. a_to_b is the distance from B of\n"
        "the farthest point of A. It is attained, and none is greater by more than\n"
        "--tolerance, or else 1e-10 of the curves' size.\n",
    .examples = "  sunder hausdorff design.json measured.json\n"
                "  sunder hausdorff a.json b.json --vary rotate-b.yaw=0:90:91 -o turns.csv\n",
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .variant = &COMMAND,
    SPLINE_JOB_MEMBERS,
};
