/* `sunder closest`: for each point of a scan, the nearest point of a model's boundary.
 *
 * The points are a streamed input (jobs/job.h). Each task gives some of them to find_closest. */
#include "geometry/distance/closest.h"
#include "io/point_file.h"
#include "jobs/forms.h"
#include "jobs/job.h"

enum { MODEL, POINTS };

/* This many points fill a launch and dwarf a task's messages, with a reply of a few megabytes. The
 * last bits of the mean and the RMS depend on the value. */
enum { POINTS_PER_TASK = 32768 };

enum { COUNT, INSIDE, LEAST, GREATEST, MEAN, RMS, LEAST_SIGNED, GREATEST_SIGNED, UNSETTLED };
enum { UNDECIDED = UNSETTLED + 1, ROWS, DISTANCE, SIGNED_DISTANCE, BOUND, POINT, FACE, PART, UV };

static const column COLUMNS[] = {
    [COUNT] = {.name = "count", .type = COLUMN_INTEGER},
    [INSIDE] = {.name = "inside", .type = COLUMN_INTEGER},
    [LEAST] = {.name = "least_distance", .type = COLUMN_REAL},
    [GREATEST] = {.name = "greatest_distance", .type = COLUMN_REAL},
    [MEAN] = {.name = "mean_distance", .type = COLUMN_REAL},
    [RMS] = {.name = "rms_distance", .type = COLUMN_REAL},
    [LEAST_SIGNED] = {.name = "least_signed", .type = COLUMN_REAL},
    [GREATEST_SIGNED] = {.name = "greatest_signed", .type = COLUMN_REAL},
    [UNSETTLED] = {.name = "unsettled", .type = COLUMN_INTEGER},
    [UNDECIDED] = {.name = "undecided", .type = COLUMN_INTEGER},
    [ROWS] = {.name = "points", .type = COLUMN_ROW_COUNT},
    [DISTANCE] = {.name = "distance", .type = COLUMN_REAL},
    [SIGNED_DISTANCE] = {.name = "signed_distance", .type = COLUMN_REAL},
    [BOUND] = {.name = "lower_bound", .type = COLUMN_REAL},
    [POINT] = {.name = "point", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [FACE] = {.name = "face", .type = COLUMN_INTEGER},
    [PART] = {.name = "part", .type = COLUMN_INTEGER},
    [UV] = {.name = "uv", .type = COLUMN_REAL, .width = 2, .labels = UV_LABELS},
};

/* The summary of some points. Journals hold these bytes. The sums depend on the order of the
 * points, which the cut into tasks fixes. */
typedef struct {
    size_t count, inside, unsettled, undecided;
    double least, greatest, sum, sum_of_squares;
    double least_signed, greatest_signed; /* infinite while no point has a side */
} scan_tally;

static const scan_tally NO_POINTS = {
    .least = INFINITY, .least_signed = INFINITY, .greatest_signed = -INFINITY};

/* Minima and maxima pass over a NaN, which is a point with no side. */
static inline void add_tally(scan_tally *to, const scan_tally *more) {
    to->count += more->count;
    to->inside += more->inside;
    to->unsettled += more->unsettled;
    to->undecided += more->undecided;
    to->least = least_of(more->least, to->least);
    to->greatest = most_of(more->greatest, to->greatest);
    to->sum += more->sum;
    to->sum_of_squares += more->sum_of_squares;
    to->least_signed = least_of(more->least_signed, to->least_signed);
    to->greatest_signed = most_of(more->greatest_signed, to->greatest_signed);
}

static scan_tally tally_of(const closest_columns *found, size_t count) {
    scan_tally all = NO_POINTS;
    for (size_t i = 0; i < count; i++) {
        double distance = found->distance[i];
        add_tally(&all, &(scan_tally){.count = 1,
                                      .inside = (found->marks[i] & POINT_INSIDE) != 0,
                                      .unsettled = (found->marks[i] & POINT_UNSETTLED) != 0,
                                      .undecided = (found->marks[i] & POINT_UNDECIDED) != 0,
                                      .least = distance,
                                      .greatest = distance,
                                      .sum = distance,
                                      .sum_of_squares = distance * distance,
                                      .least_signed = found->signed_distance[i],
                                      .greatest_signed = found->signed_distance[i]});
    }
    return all;
}

/* Adds `count` rows, and points the arrays of `out` at them for find_closest to fill. */
static status add_rows(buffer *columns, size_t count, closest_columns *out, error *err) {
    *out = (closest_columns){.distance = buffer_extend(&columns[DISTANCE], count * sizeof(double)),
                             .signed_distance =
                                 buffer_extend(&columns[SIGNED_DISTANCE], count * sizeof(double)),
                             .lower_bound = buffer_extend(&columns[BOUND], count * sizeof(double)),
                             .point = buffer_extend(&columns[POINT], count * sizeof(vec3)),
                             .face = buffer_extend(&columns[FACE], count * sizeof(int64_t)),
                             .part = buffer_extend(&columns[PART], count * sizeof(int64_t)),
                             .uv = buffer_extend(&columns[UV], count * 2 * sizeof(double))};
    bool has_room = out->distance && out->signed_distance && out->lower_bound && out->point &&
                    out->face && out->part && out->uv;
    return has_room ? STATUS_OK : OUT_OF_MEMORY(err);
}

static void end_case(const scan_tally *all, job_merge *merge) {
    error unsettled = {""};
    error undecided = {""};
    error message;
    if (all->unsettled > 0) {
        error_set(&unsettled,
                  "the distance of %zu is not proved within the tolerance (see lower_bound)",
                  all->unsettled);
    }
    if (all->undecided > 0) {
        error_set(&undecided, "the side of %zu is undecided (signed_distance is NaN)",
                  all->undecided);
    }
    error_set(&message, "of %zu point%s, %s%s%s", all->count, PLURAL(all->count), unsettled.message,
              all->unsettled > 0 && all->undecided > 0 ? ", and " : "", undecided.message);
    bool is_complete = all->unsettled == 0 && all->undecided == 0;
    job_end_case(merge, is_complete ? CASE_OK : CASE_INCOMPLETE,
                 is_complete ? "" : message.message);
}

/* Ends a case, each of whose reports is a tally. */
static void put_case(size_t at, report_list tallies, job_merge *merge) {
    scan_tally all = NO_POINTS;
    for (size_t t = 0; t < tallies.count; t++) {
        byte_view report = tallies.at[t];
        scan_tally own;
        TAKE_HEAD(&report, own);
        add_tally(&all, &own);
    }
    result *out = merge->out;
    end_case(&all, merge);
    result_put_integer(out, at + COUNT, (int64_t)all.count);
    result_put_integer(out, at + INSIDE, (int64_t)all.inside);
    result_put_real(out, at + LEAST, all.least);
    result_put_real(out, at + GREATEST, all.greatest);
    result_put_real(out, at + MEAN, all.sum / (double)all.count);
    result_put_real(out, at + RMS, sqrt(all.sum_of_squares / (double)all.count));
    bool has_side = all.least_signed <= all.greatest_signed;
    result_put_real(out, at + LEAST_SIGNED, has_side ? all.least_signed : NAN);
    result_put_real(out, at + GREATEST_SIGNED, has_side ? all.greatest_signed : NAN);
    result_put_integer(out, at + UNSETTLED, (int64_t)all.unsettled);
    result_put_integer(out, at + UNDECIDED, (int64_t)all.undecided);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    (void)problem;
    return request_prepare_inputs(mem, request, &POINTS_MODEL_FORM, NULL, err);
}

/* The request of the first of the cases, with no points yet. */
static status start_request(const job_request *request, case_range *cases, closest_request *out,
                            error *err) {
    const distance_model *model = case_input(request, cases, cases->first, MODEL)->prepared;
    TRY(case_parameters(request, cases, cases->first, out, err));
    out->model = model;
    return check_distance_tolerance(out->tolerance, model->error_bound, err);
}

static status check(const void *problem, job_check *one, error *err) {
    closest_request asked;
    return start_request(problem, one->cases, &asked, err);
}

static status run(const void *problem, job_task *task, error *err) {
    const job_request *request = problem;
    closest_request asked;
    closest_columns found;
    TRY(start_request(request, &task->cases, &asked, err));
    asked.points = task->items.data;
    asked.count = task->items.size / sizeof(vec3);
    TRY(add_rows(task->rows->columns + request->first_column, asked.count, &found, err));
    TRY(find_closest(task->dev, task->mem, &asked, &found, err));
    scan_tally tally = tally_of(&found, asked.count);
    task_report(task, task->cases.first, BYTES_OF(tally), NO_BYTES);
    return STATUS_OK;
}

static status merge(const void *problem, job_merge *joined, error *err) {
    (void)err;
    const job_request *request = problem;
    for (size_t c = 0; c < joined->cases.count; c++) {
        put_case(request->first_column, joined->reports[c], joined);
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
    .columns = COLUMNS,
    .column_count = COUNT_OF(COLUMNS),
    .stream = &POINT_STREAM,
    .load = load,
    .check = check,
    .run = run,
    .merge = merge,
};
