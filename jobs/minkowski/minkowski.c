/* `sunder minkowski`: the sum of two solids that closed meshes bound, or the erosion of one by the
 * other. geometry/minkowski/sum.h has the algorithm, jobs/boundary/tasks.h spreads a large case
 * over tasks, and jobs/boundary/results.h has the columns. */
#include "geometry/minkowski/sum.h"
#include "jobs/boundary/results.h"
#include "jobs/boundary/tasks.h"
#include "jobs/forms.h"

/* Consecutive cases share launches until they have this many triangles between them, which makes
 * about one group of facets. */
enum { FUSED_TRIANGLES = 1 << 15 };

/* A chunk is one case, or at most a tenth of a second of work if few facets cross. Smaller chunks
 * would let a thousand ranks outrun the master. Since a chunk's cases share launches, it has up to
 * TIMES_WANTED as many as the driver asks for, which still leaves each rank a few chunks. */
enum { CHUNK_TRIANGLES = 1 << 16, MOST_CHUNK_CASES = 512, TIMES_WANTED = 4 };

#define BALL_RADIUS_RULE "a ball needs a radius above 0; to shrink A, add --erode"

typedef struct {
    const job_request *request;
    size_t most_triangles[2]; /* in any A, and in any B */
    unit_ball ball;           /* the one that the options ask for, or {0} */
} minkowski_problem;

static status require_ball_or_b(const job_request *request, error *err) {
    const argument *ball = request_argument(request, "ball");
    bool is_varied = batch_is_range(&request->cases, batch_find(&request->cases, "ball"));
    if (request->input_count == 2 && (ball->text || is_varied)) {
        return FAIL(err, STATUS_INPUT, "give B or %s, and not both",
                    is_varied ? "--vary ball" : "--ball");
    }
    if (request->input_count == 1 && !ball->text && ball->setting == NO_SETTING) {
        return FAIL(err, STATUS_INPUT, "B is missing: give a second file, a column 'b', or --ball");
    }
    return STATUS_OK;
}

static status check_limits(const sum_request *sum, error *err) {
    sum_limits limits = sum_limits_of(sum);
    switch (limits.fault) {
    case SUM_BALL_TOO_FINE:
        return FAIL(err, STATUS_INPUT, "a ball of radius %g needs a --tolerance of at least %.1e",
                    sum->scale * sum->ball_radius, limits.enough_tolerance);
    case SUM_SIZE_OUT_OF_RANGE:
        return FAIL(err, STATUS_INPUT,
                    "the solids are %g across; use a unit in which that is between %g and %g",
                    limits.size, SUM_LEAST_SIZE, SUM_GREATEST_SIZE);
    case SUM_SOLID_TOO_SMALL:
        return FAIL(err, STATUS_INPUT,
                    "one solid is %g across, which is within the tolerance of %g: give a smaller "
                    "--tolerance",
                    limits.smaller_size, limits.resolution);
    case SUM_TOLERANCE_TOO_FINE:
        return FAIL(err, STATUS_INPUT,
                    "for solids %g across and up to %g from the origin, double precision needs a "
                    "--tolerance of at least %.1e",
                    limits.size, limits.farthest, limits.enough_tolerance);
    default:
        return STATUS_OK;
    }
}

/* The request of case `index`, which has no ball yet. A case that cannot be done is refused. */
static status sum_of_case(const minkowski_problem *problem, case_range *cases, size_t index,
                          sum_request *out, error *err) {
    const job_request *request = problem->request;
    TRY(case_parameters(request, cases, index, out, err));
    out->solids[1] = NULL;
    for (size_t s = 0; s < request->input_count; s++) {
        out->solids[s] = case_input(request, cases, index, s)->prepared;
    }
    if (!out->solids[1] && out->ball_radius == 0) {
        return FAIL(err, STATUS_INPUT, BALL_RADIUS_RULE);
    }
    return check_limits(out, err);
}

static status build_united_solid(arena *mem, const input_file *file, buffer *notices, void *out,
                                 error *err) {
    const void *plain;
    TRY(input_prepare(mem, file, &SOLID_FORM, notices, &plain, err));
    *(solid *)out = *(const solid *)plain;
    TRY_AT(unite_shells(mem, out, err), err, "%s: ", file->path);
    return STATUS_OK;
}

/* The A of an erosion, whose shells must not overlap. */
static const input_form UNITED_SOLID_FORM = {.size = sizeof(solid), .build = build_united_solid};

static size_t triangles_in(const input_file *file) {
    return file->fault ? 0 : ((const solid *)file->prepared)->tables.triangle_count;
}

/* A solid needs its offset directions only if sum_growing_solid may choose it. */
static const input_form *form_for(const minkowski_problem *problem, const input_file *file) {
    const sum_request *options = problem->request->values;
    if (options->is_erosion) {
        return file->input == 0 ? &UNITED_SOLID_FORM : &OFFSET_SOLID_FORM;
    }
    bool may_be_smaller = triangles_in(file) <= problem->most_triangles[1 - file->input];
    return may_be_smaller ? &OFFSET_SOLID_FORM : &SOLID_FORM;
}

static status prepare_solids(arena *mem, job_request *request, minkowski_problem *problem,
                             error *err) {
    TRY(request_prepare_inputs(mem, request, &SOLID_FORM, NULL, err));
    input_file *end = request->files.at + request->files.count;
    for (const input_file *file = request->files.at; file < end; file++) {
        size_t *most = &problem->most_triangles[file->input];
        *most = MAX(*most, triangles_in(file));
    }
    for (input_file *file = request->files.at; file < end; file++) {
        if (!file->fault) {
            status outcome = input_prepare(mem, file, form_for(problem, file), request->notices,
                                           &file->prepared, err);
            TRY(input_defer_fault(mem, file, outcome, err));
        }
    }
    return STATUS_OK;
}

/* Most cases have the ball that the options give for the first A, so that ball is made once. If it
 * is not feasible, each case that asks for it says so. */
static status make_usual_ball(arena *mem, minkowski_problem *problem, error *err) {
    const job_request *request = problem->request;
    sum_request sum = *(const sum_request *)request->values;
    sum.solids[0] = request->files.at[request->inputs[0].file].prepared;
    if (sum.ball_radius > 0 && sum.solids[0] && sum_limits_of(&sum).fault == SUM_IS_FEASIBLE) {
        TRY(sum_add_ball(mem, &sum, &problem->ball, err));
    }
    return STATUS_OK;
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    minkowski_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->request = request;
    TRY(require_ball_or_b(request, err));
    TRY(prepare_solids(mem, request, loaded, err));
    return make_usual_ball(mem, loaded, err);
}

static status check(const void *problem, job_check *one, error *err) {
    sum_request sum;
    return sum_of_case(problem, one->cases, one->cases->first, &sum, err);
}

static size_t chunk_size(const void *problem, size_t wanted) {
    const minkowski_problem *own = problem;
    size_t triangles = own->most_triangles[0] + own->most_triangles[1] +
                       (own->ball.shape ? own->ball.shape->tables.triangle_count : 0);
    return MIN(CHUNK_TRIANGLES / (triangles + 1) + 1, MIN(TIMES_WANTED * wanted, MOST_CHUNK_CASES));
}

typedef LIST(sum_request) sum_list;

/* Lists the requests of a non-empty prefix of `wanted`, whose cases are to share launches. With
 * --ball it makes the B of each. */
static status gather_sums(const minkowski_problem *problem, case_range *cases, index_range wanted,
                          arena *mem, sum_list *out, error *err) {
    unit_ball ball = problem->ball;
    size_t total = 0;
    *out = (sum_list){0};
    do {
        sum_request sum;
        TRY(sum_of_case(problem, cases, wanted.first + out->count, &sum, err));
        if (!sum.solids[1]) {
            TRY(sum_add_ball(mem, &sum, &ball, err));
        }
        size_t triangles =
            (size_t)sum.solids[0]->tables.triangle_count + sum.solids[1]->tables.triangle_count;
        total += triangles;
        if (out->count == 0 || triangles < FUSED_TRIANGLES) {
            TRY(PUSH(mem, *out, err, sum));
        }
    } while (out->count < wanted.count && total < FUSED_TRIANGLES);
    return STATUS_OK;
}

/* Once some cases have failed to share launches, the rest of the task's cases run one by one. */
static status run(const void *problem, job_task *task, error *err) {
    size_t end = task->cases.first + task->cases.count;
    bool may_fuse = true;
    arena *scratch;
    TRY(arena_within(task->mem, &scratch, err));
    for (size_t index = task->cases.first; index < end; arena_free(scratch)) {
        sum_list sums;
        index_range wanted = {index, may_fuse ? end - index : 1};
        TRY(gather_sums(problem, &task->cases, wanted, scratch, &sums, err));
        boundary_problem to_find = sum_problem(sums.at, sums.count);
        if (sums.count == 1) {
            TRY(boundary_run_case(&to_find, task, scratch, index++, NULL, err));
        } else {
            TRY(boundary_run_fused(&to_find, task, scratch, index, &may_fuse, err));
            index += may_fuse ? sums.count : 0;
        }
    }
    return STATUS_OK;
}

static status merge_cases(const void *problem, job_merge *merge, error *err) {
    const minkowski_problem *own = problem;
    arena *scratch;
    TRY(arena_within(merge->mem, &scratch, err));
    for (size_t c = 0; c < merge->cases.count; c++, arena_free(scratch)) {
        boundary_problem to_find = {0};
        if (!boundary_is_finished(merge->reports[c])) {
            sum_list one;
            TRY(gather_sums(own, &merge->cases, (index_range){merge->cases.first + c, 1}, scratch,
                            &one, err));
            to_find = sum_problem(one.at, 1);
        }
        boundary_result made;
        TRY(boundary_merge_case(&to_find, merge->dev, scratch, merge->reports[c], &made, err));
        boundary_put(own->request->first_column, &made, merge->out);
        job_end_case(merge, CASE_OK, "");
    }
    return STATUS_OK;
}

static const job_parameter PARAMETERS[] = {
    {.name = "scale-b",
     .placeholder = "S",
     .help = "scale B about its origin",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(sum_request, scale),
     .default_value = 1,
     .limits = {DBL_TRUE_MIN, INFINITY, "a scale must be above 0; to reflect B, use --reflect-b"},
     .varies = true,
     .measures = QUANTITY_RATIO},
    {.name = "reflect-b",
     .help = "use -B: the sum is then where B would hit A",
     .type = PARAMETER_FLAG,
     .offset = offsetof(sum_request, is_reflected),
     .varies = true,
     .measures = QUANTITY_ANY},
    ROTATE_PARAMETER(sum_request, placed.degrees),
    TRANSLATE_PARAMETER(sum_request, placed.shift),
    {.name = "erode",
     .help = "give the positions at which B fits inside A",
     .type = PARAMETER_FLAG,
     .offset = offsetof(sum_request, is_erosion)},
    {.name = "ball",
     .placeholder = "R",
     .help = "take a ball of this radius for B, which offsets A",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(sum_request, ball_radius),
     .limits = {DBL_TRUE_MIN, SUM_GREATEST_SIZE, BALL_RADIUS_RULE},
     .varies = true,
     .measures = QUANTITY_LENGTH,
     .replaces_input = "b"},
    RAW_PARAMETER(sum_request, is_raw),
    SEED_PARAMETER(sum_request, seed),
    TOLERANCE_PARAMETER(sum_request, tolerance),
    {0}};

const job MINKOWSKI_JOB = {
    .name = "minkowski",
    .summary = "add two solids, given as closed meshes, or erode one by the other",
    .inputs = {{"a", NEEDS_MESH, NOT_SHOWN}, {"b", NEEDS_MESH, NOT_SHOWN}},
    .optional_inputs = 1,
    .parameters = PARAMETERS,
    .values_size = sizeof(sum_request),
    .resumes_release_0_2 = true,
    .details =
        "A and B are STL, OBJ, PLY or OFF files. They may be non-convex, and have cavities and\n"
        "several shells. B is scaled, reflected, turned and moved, in that order.\n"
        "\n"
        "The result is a closed, oriented, manifold mesh, exact but for --tolerance. That is 1e-8\n"
        "of the size by default, and with --ball 1e-3 of it, or 2% of the radius if that is less.\n"
        "\n"
        "A table may have the columns a, b or ball, scale-b, reflect-b, rotate-b, translate-b and\n"
        "tolerance, and the parts rotate-b.roll, .pitch, .yaw and translate-b.x, .y, .z.\n",
    .examples = "  sunder minkowski part.stl --ball 0.5 -o offset.stl\n"
                "  sunder minkowski pocket.stl tool.stl --erode -o reach.stl\n"
                "  mpirun -n 8 sunder minkowski wall.obj robot.obj --reflect-b \\\n"
                "      --vary rotate-b.yaw=0:359.64:1000 -o obstacles.h5\n",
    .columns = BOUNDARY_COLUMNS,
    .column_count = BOUNDARY_COLUMN_COUNT,
    .load = load,
    .check = check,
    .chunk_size = chunk_size,
    .run = run,
    .merge = merge_cases,
};
