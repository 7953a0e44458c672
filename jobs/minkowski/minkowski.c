#include "jobs/minkowski/minkowski.h"

#include "jobs/boundary/tasks.h"
#include "jobs/minkowski/cases.h"

/* Consecutive cases share launches until they have this many triangles between them, which makes
 * about one group of facets. */
enum { FUSED_TRIANGLES = 1 << 15 };

/* A chunk is one case, or at most a tenth of a second of work if few facets cross. Smaller chunks
 * would let a thousand ranks outrun the master. Since a chunk's cases share launches, it has up to
 * TIMES_WANTED as many as the driver asks for, which still leaves each rank a few chunks. */
enum { CHUNK_TRIANGLES = 1 << 16, MOST_CHUNK_CASES = 512, TIMES_WANTED = 4 };

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    sum_request sum;
    return sum_of_case(problem, one, one->first, &sum, err);
}

static status describe(arena *mem, void *problem, result_schema *schema, error *err) {
    return boundary_describe(mem, schema, &((minkowski_problem *)problem)->columns, err);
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

/* Once some cases have failed to share launches, the rest of the task's cases are run one by one.
 */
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
        boundary_put(&own->columns, &made, merge->out);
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
    .load = minkowski_load,
    .check = check,
    .describe = describe,
    .chunk_size = chunk_size,
    .run = run,
    .merge = merge_cases,
};
