#include "jobs/closest/scan.h"

#include "geometry/distance/model.h"
#include "io/brep_file.h"
#include "io/point_file.h"
#include "jobs/closest/columns.h"
#include "jobs/shelf.h"

enum { MODEL, POINTS };

/* Enough to fill a launch and dwarf a task's messages, with a reply of a few megabytes. The last
 * bits of the mean and the RMS depend on it. */
enum { POINTS_PER_TASK = 32768 };

typedef struct {
    shelf models;
    double tolerance; /* 0 for the default */
    size_t tolerance_setting;
    scan_columns columns;
} scan_problem;

static status read_model(arena *mem, input_file *file, buffer *notices, error *err) {
    return model_file_read_as(mem, file->path, NEEDS_MODEL, notices, &file->bytes, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    scan_problem *scan;
    TRY(NEW(mem, scan, 1, err));
    *problem = scan;
    TRY(read_tolerance(request, &scan->tolerance, err));
    TRY(claim_tolerance(request, &scan->tolerance_setting, err));
    return shelf_load(mem, &CLOSEST_JOB, request, MODELS_FOR_POINTS, &scan->models, err);
}

/* Of the first of the cases, and with no points yet. */
static status start_query(const scan_problem *scan, case_range *cases, closest_query *out,
                          error *err) {
    *out = (closest_query){.model = shelf_item(&scan->models, MODEL, cases, cases->first),
                           .tolerance = scan->tolerance};
    TRY(tolerance_of_case(cases, cases->first, scan->tolerance_setting, &out->tolerance, err));
    return distance_tolerance(out->model->size, out->model->error_bound, &out->tolerance, err);
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    closest_query query;
    return start_query(problem, one, &query, err);
}

static status describe(arena *mem, void *problem, result_schema *schema, error *err) {
    return scan_describe(mem, &((scan_problem *)problem)->columns, schema, err);
}

static size_t split(const void *problem, size_t wanted) {
    (void)problem;
    return wanted;
}

static status run(const void *problem, job_task *task, error *err) {
    const scan_problem *scan = problem;
    closest_query query;
    foot_columns found;
    scan_tally tally;
    TRY(start_query(scan, &task->cases, &query, err));
    query.points = task->items.data;
    query.count = task->items.size / sizeof(vec3);
    TRY(find_closest(task->dev, task->mem, &query, &found, err));
    device_begin_stage(task->dev, "rows");
    TRY(scan_put_rows(&scan->columns, found, query.count, task, &tally, err));
    job_report(task, task->cases.first,
               (byte_view){.data = (const char *)&tally, .size = sizeof tally});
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

const job CLOSEST_JOB = {
    .name = "closest",
    .summary = "find the nearest point of a model for each point of a scan",
    .inputs = {[MODEL] = "model", [POINTS] = "points"},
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
    .read = read_model,
    .stream = &POINT_STREAM,
    .load = load,
    .check = check,
    .describe = describe,
    .split = split,
    .run = run,
    .merge = merge,
};
