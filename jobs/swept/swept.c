/* `sunder swept`: the volume that a solid covers along a motion. Its tasks, each of one case, take
 * the same steps as swept_volume (geometry/swept/sweep.h).
 *
 * The first task finds the envelope, whose groups go on as jobs/boundary/tasks.h describes. If that
 * attempt is declined, the task spawns a subtask for each subsweep instead. Each of those reports a
 * finished mesh, and the merge unites them. */
#include "geometry/swept/sweep.h"
#include "io/motion_file.h"
#include "jobs/boundary/results.h"
#include "jobs/boundary/tasks.h"
#include "jobs/forms.h"

enum { PART, MOTION };

static const char TOO_FAR_FOR_STL[] = "it is too far from the origin to stay conservative in "
                                      "single precision: write .ply, and not .stl";

static const column BOUND_COLUMN = {.name = "bound", .type = COLUMN_REAL};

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
    (void)problem;
    TRY(request_prepare_input(mem, request, PART, &OFFSET_SOLID_FORM, NULL, err));
    return request_prepare_input(mem, request, MOTION, &MOTION_FORM, NULL, err);
}

static status sweep_of_case(const job_request *request, case_range *cases, size_t index,
                            sweep_request *out, error *err) {
    const solid *part = case_input(request, cases, index, PART)->prepared;
    const motion *path = case_input(request, cases, index, MOTION)->prepared;
    TRY(case_parameters(request, cases, index, out, err));
    out->part = part;
    out->path = path;
    return STATUS_OK;
}

static status check(const void *problem, job_check *one, error *err) {
    sweep_request sweep;
    TRY(sweep_of_case(problem, one->cases, one->cases->first, &sweep, err));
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
    (void)problem;
    return schema_add(mem, schema, BOUNDARY_COLUMNS, BOUNDARY_COLUMN_COUNT, NULL, err);
}

/* The first word of a subsweep's work and of its report. Nothing of jobs/boundary/tasks.c starts
 * with it. */
static const uint64_t SUBSWEEP_MARK = UINT64_MAX;

typedef struct {
    uint64_t mark, number;
} subsweep_work;

static bool is_of_subsweep(byte_view bytes) {
    return bytes_get_u64(&bytes) == SUBSWEEP_MARK;
}

static status spawn_subsweeps(const sweep_request *sweep, job_task *task, error *err) {
    sweep_plan plan;
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    for (size_t s = 0; s < subsweep_count(&plan); s++) {
        subsweep_work work = {SUBSWEEP_MARK, s};
        if (!subsweep_is_copy(&plan, s)) {
            task_spawn(task, task->cases.first, BYTES_OF(work), NO_BYTES);
        }
    }
    return STATUS_OK;
}

static status run_subsweep(const sweep_request *sweep, job_task *task, error *err) {
    byte_view bytes = task->work;
    subsweep_work work;
    sweep_plan plan;
    boundary_result made;
    TAKE_HEAD(&bytes, work);
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    TRY(sweep_subsweep(&plan, work.number, task->dev, task->mem, &made, err));
    return boundary_report(task, task->cases.first, BYTES_OF(SUBSWEEP_MARK), &made, err);
}

static status run(const void *request, job_task *task, error *err) {
    sweep_request sweep;
    TRY(sweep_of_case(request, &task->cases, task->cases.first, &sweep, err));
    if (is_of_subsweep(task->work)) {
        return run_subsweep(&sweep, task, err);
    }
    /* A group of facets comes with its points, so only the first task needs a whole plan. */
    sweep_plan plan = {.request = &sweep};
    if (task->work.size == 0) {
        TRY(plan_sweep(task->mem, &sweep, false, &plan, err));
    }
    boundary_problem problem = sweep_problem(&plan);
    bool is_declined;
    TRY(boundary_run_case(&problem, task, task->mem, task->cases.first, &is_declined, err));
    if (is_declined) {
        TRY(spawn_subsweeps(&sweep, task, err));
    }
    return STATUS_OK;
}

static status merge_subsweeps(const sweep_plan *plan, job_merge *merge, boundary_result *out,
                              error *err) {
    const byte_view *report = merge->reports[0].at;
    boundary_result subsweeps[MOST_SUBSWEEPS];
    for (size_t s = 0; s < subsweep_count(plan); s++) {
        if (!subsweep_is_copy(plan, s)) {
            byte_view packed = *report++;
            bytes_take(&packed, sizeof SUBSWEEP_MARK);
            TRY(boundary_unpack(merge->mem, packed, &subsweeps[s], err));
        }
    }
    return unite_subsweeps(plan, merge->dev, merge->mem, subsweeps, out, err);
}

static status merge_case(const void *request, job_merge *merge, error *err) {
    bool is_subdivided = is_of_subsweep(merge->reports[0].at[0]);
    sweep_request sweep;
    sweep_plan plan;
    boundary_result made;
    TRY(sweep_of_case(request, &merge->cases, merge->cases.first, &sweep, err));
    TRY(plan_sweep(merge->mem, &sweep, is_subdivided, &plan, err));
    if (is_subdivided) {
        TRY(merge_subsweeps(&plan, merge, &made, err));
    } else {
        boundary_problem problem = sweep_problem(&plan);
        TRY(boundary_merge_case(&problem, merge->dev, merge->mem, merge->reports[0], &made, err));
    }
    TRY(sweep_finish(&plan, merge->dev, merge->mem, &made, err));
    size_t bound_column = ((const job_request *)request)->first_column;
    result_put_real(merge->out, bound_column, made.bound);
    boundary_put(bound_column + 1, &made, merge->out);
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
    .columns = &BOUND_COLUMN,
    .column_count = 1,
    .most_cases = 1,
    .load = load,
    .check = check,
    .describe = describe,
    .run = run,
    .merge = merge_case,
};
