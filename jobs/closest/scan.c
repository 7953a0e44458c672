#include "jobs/closest/scan.h"

#include "io/point_file.h"
#include "jobs/closest/columns.h"
#include "jobs/closest/model_forms.h"

enum { MODEL, POINTS };

/* This many points fill a launch and dwarf a task's messages, with a reply of a few megabytes. The
 * last bits of the mean and the RMS depend on the value. */
enum { POINTS_PER_TASK = 32768 };

typedef struct {
    const job_request *request;
    scan_columns columns;
} scan_problem;

static status load(arena *mem, job_request *request, void **problem, error *err) {
    scan_problem *scan;
    TRY(NEW(mem, scan, 1, err));
    *problem = scan;
    scan->request = request;
    return request_prepare_inputs(mem, request, &POINTS_MODEL_FORM, NULL, err);
}

/* The request of the first of the cases, with no points yet. */
static status start_request(const scan_problem *scan, case_range *cases, closest_request *out,
                            error *err) {
    const distance_model *model = case_input(scan->request, cases, cases->first, MODEL)->prepared;
    TRY(case_parameters(scan->request, cases, cases->first, out, err));
    out->model = model;
    return check_distance_tolerance(out->tolerance, model->error_bound, err);
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    closest_request asked;
    return start_request(problem, one, &asked, err);
}

static status describe(arena *mem, void *problem, result_schema *schema, error *err) {
    return scan_describe(mem, &((scan_problem *)problem)->columns, schema, err);
}

static status run(const void *problem, job_task *task, error *err) {
    const scan_problem *scan = problem;
    closest_request asked;
    closest_columns found;
    TRY(start_request(scan, &task->cases, &asked, err));
    asked.points = task->items.data;
    asked.count = task->items.size / sizeof(vec3);
    TRY(scan_add_rows(&scan->columns, task->rows, asked.count, &found, err));
    TRY(find_closest(task->dev, task->mem, &asked, &found, err));
    scan_tally tally = scan_tally_of(&found, asked.count);
    task_report(task, task->cases.first, BYTES_OF(tally), NO_BYTES);
    return STATUS_OK;
}

static status merge(const void *problem, job_merge *joined, error *err) {
    (void)err;
    const scan_problem *scan = problem;
    for (size_t c = 0; c < joined->cases.count; c++) {
        scan_put_case(&scan->columns, joined->reports[c], joined);
    }
    return STATUS_OK;
}

static const job_stream POINT_STREAM = {POINTS, sizeof(vec3), POINTS_PER_TASK, point_file_read};

static const job_parameter PARAMETERS[] = {TOLERANCE_PARAMETER(closest_request, tolerance), {0}};

const job CLOSEST_JOB = {
    .name = "closest",
    .summary = "find the nearest point of a model for each point of a scan",
    .inputs = {[MODEL] = {"model", NEEDS_MODEL, SHOWN_AS_GIVEN},
               [POINTS] = {"points", NEEDS_POINTS, NOT_SHOWN}},
    .parameters = PARAMETERS,
    .values_size = sizeof(closest_request),
    .details =
        "MODEL is a STEP, IGES, geomdl JSON or mesh file. POINTS is a CSV or TSV file with the\n"
        "columns x, y and z, or an HDF5 dataset of n x 3 numbers, named as FILE.h5:/dataset.\n"
        "CAD files are converted to millimetres, and so are points under a header such as x [in].\n"
        "\n"
        "Each point gets its distance to the boundary, the same with a sign (negative inside a\n"
        "solid), the nearest point, and a proved lower bound. That is within --tolerance of the\n"
        "distance, or else 1e-6 of the model's size.\n"
        "\n"
        "A table may have the columns model, points and tolerance.\n",
    .examples = "  sunder closest bracket.step probes.csv -o deviations.csv\n"
                "  mpirun -n 8 sunder closest bracket.step scan.h5:/points -o deviations.h5\n"
                "  sunder closest bracket.step --each scans.csv --summary-only -o parts.csv\n",
    .stream = &POINT_STREAM,
    .load = load,
    .check = check,
    .describe = describe,
    .run = run,
    .merge = merge,
};
