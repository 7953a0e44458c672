#include "jobs/swept/swept.h"

#include "io/motion_file.h"
#include "jobs/boundary/results.h"
#include "jobs/forms.h"
#include "jobs/swept/tasks.h"

enum { PART, MOTION };

static const char TOO_FAR_FOR_STL[] = "it is too far from the origin to stay conservative in "
                                      "single precision: write .ply, and not .stl";

typedef struct {
    const job_request *request;
    size_t bound_column;
    boundary_columns columns;
} swept_problem;

static status build_motion(arena *mem, const input_file *file, buffer *notices, void *out,
                           error *err) {
    arena *scratch;
    key_pose_list keys;
    TRY(arena_within(mem, &scratch, err));
    TRY(motion_parse(scratch, file->path, file->bytes, file->tables, notices, &keys, err));
    TRY(motion_of_keys(mem, keys.at, keys.count, out, err));
    arena_free(scratch);
    return STATUS_OK;
}

static const input_form MOTION_FORM = {
    .size = sizeof(motion), .build = build_motion, .depends_on_run = true};

static status load(arena *mem, job_request *request, void **problem, error *err) {
    swept_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->request = request;
    TRY(request_prepare_input(mem, request, PART, &OFFSET_SOLID_FORM, NULL, err));
    return request_prepare_input(mem, request, MOTION, &MOTION_FORM, NULL, err);
}

static status sweep_of_case(const swept_problem *problem, case_range *cases, size_t index,
                            sweep_request *out, error *err) {
    const solid *part = case_input(problem->request, cases, index, PART)->prepared;
    const motion *path = case_input(problem->request, cases, index, MOTION)->prepared;
    TRY(case_parameters(problem->request, cases, index, out, err));
    out->part = part;
    out->path = path;
    return STATUS_OK;
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    sweep_request sweep;
    TRY(sweep_of_case(problem, one, one->first, &sweep, err));
    sweep_budget budget = sweep_budget_of(&sweep);
    if (!budget.is_feasible) {
        return FAIL(err, STATUS_INPUT,
                    "for a sweep %g across and up to %g from the origin, double precision needs a "
                    "--tolerance of at least %.1e",
                    box3_extent(budget.bounds), budget.farthest, budget.enough_tolerance);
    }
    return STATUS_OK;
}

static status describe(arena *mem, void *problem, result_schema *schema, error *err) {
    swept_problem *own = problem;
    schema_entry bound = {.index = &own->bound_column,
                          .added = {.name = "bound", .type = COLUMN_REAL}};
    TRY(schema_add(mem, schema, &bound, 1, err));
    return boundary_describe(mem, schema, &own->columns, err);
}

static size_t chunk_size(const void *problem, size_t wanted) {
    (void)problem;
    (void)wanted;
    return 1;
}

static status run(const void *problem, job_task *task, error *err) {
    sweep_request sweep;
    TRY(sweep_of_case(problem, &task->cases, task->cases.first, &sweep, err));
    return run_sweep(&sweep, task, err);
}

static status merge_case(const void *problem, job_merge *merge, error *err) {
    const swept_problem *own = problem;
    sweep_request sweep;
    boundary_result made;
    TRY(sweep_of_case(own, &merge->cases, merge->cases.first, &sweep, err));
    TRY(merge_sweep(&sweep, merge, &made, err));
    result_put_real(merge->out, own->bound_column, made.bound);
    boundary_put(&own->columns, &made, merge->out);
    bool is_too_far = sweep.is_conservative && !sweep_budget_of(&sweep).survives_floats;
    job_end_case(merge, CASE_OK, is_too_far ? TOO_FAR_FOR_STL : "");
    return STATUS_OK;
}

static const job_parameter PARAMETERS[] = {{.name = "conservative",
                                            .help = "give a mesh that holds all of the true volume",
                                            .type = PARAMETER_FLAG,
                                            .offset = offsetof(sweep_request, is_conservative)},
                                           RAW_PARAMETER(sweep_request, is_raw),
                                           SEED_PARAMETER(sweep_request, seed),
                                           TOLERANCE_PARAMETER(sweep_request, tolerance),
                                           {0}};

const job SWEPT_JOB = {
    .name = "swept",
    .summary = "find the volume that a solid covers along a motion",
    .inputs =
        {[PART] = {"part", NEEDS_MESH, NOT_SHOWN}, [MOTION] = {"motion", NEEDS_TABLE, NOT_SHOWN}},
    .parameters = PARAMETERS,
    .values_size = sizeof(sweep_request),
    .resumes_release_0_2 = true,
    .details =
        "PART is a closed mesh. MOTION is a table of key poses: x, y and z, and perhaps qw, qx, "
        "qy\n"
        "and qz, or roll, pitch and yaw in degrees. Between keys the part's origin moves in a "
        "line,\n"
        "and the part turns about it on the shortest arc. A header may state units, as in yaw "
        "[rad].\n"
        "\n"
        "The result is a closed mesh within --tolerance of the true volume, or 1e-3 of the part's\n"
        "size. `bound` says how near it is. A motion that does not turn is exact to 1e-8.\n"
        "\n"
        "A table may have the columns part, motion and tolerance.\n",
    .examples = "  sunder swept gripper.stl pick.csv --conservative -o envelope.stl\n"
                "  mpirun -n 8 sunder swept --each moves.csv -o envelopes.h5\n",
    .load = load,
    .check = check,
    .describe = describe,
    .chunk_size = chunk_size,
    .run = run,
    .merge = merge_case,
};
