#include "jobs/minkowski/minkowski.h"

#include "jobs/minkowski/problem.h"

static status minkowski_check(const void *problem, arena *mem, void **scratch, case_range *one,
                              error *err) {
    (void)mem;
    (void)scratch;
    sum_request sum;
    return sum_of_case(&(sum_reader){problem, .cases = one}, one->first, &sum, err);
}

static status minkowski_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    return boundary_describe(mem, schema, &((minkowski_problem *)problem)->columns, err);
}

/* Consecutive cases share launches while they have up to this many triangles between them, which
 * makes about a group of facets. */
enum { SHARED_TRIANGLES = 1 << 15 };

typedef LIST(sum_request) sum_list;

/* From case `first` on, at least one, and no more than `most`. */
static status gather_sums(sum_reader *reader, size_t first, size_t most, sum_list *out,
                          error *err) {
    *out = (sum_list){0};
    for (size_t triangles = 0; out->count < most && triangles < SHARED_TRIANGLES;) {
        sum_request sum;
        TRY(sum_of_case(reader, first + out->count, &sum, err));
        size_t own =
            (size_t)sum.solids[0]->tables.triangle_count + sum.solids[1]->tables.triangle_count;
        triangles += own;
        TRY(out->count == 0 || own < SHARED_TRIANGLES ? PUSH(reader->mem, *out, err, sum)
                                                      : STATUS_OK);
    }
    return STATUS_OK;
}

/* Once cases turn out not to be small, the rest of the task takes them one by one. */
static status minkowski_run(const void *problem, job_task *task, error *err) {
    const minkowski_problem *own = problem;
    size_t end = task->cases.first + task->cases.count;
    bool are_small = true;
    arena *for_turn;
    TRY(arena_within(task->mem, &for_turn, err));
    for (size_t index = task->cases.first; index < end; arena_free(for_turn)) {
        sum_reader reader = {own, &task->cases, .mem = for_turn};
        sum_list sums;
        TRY(gather_sums(&reader, index, are_small ? end - index : 1, &sums, err));
        boundary_problem recipe = {&SUM_FACETS, sums.at, (uint32_t)sums.count, own->given->is_raw};
        if (sums.count == 1) {
            TRY(boundary_run_case(&recipe, task, for_turn, index++, err));
        } else {
            TRY(boundary_run_together(&recipe, task, for_turn, index, &are_small, err));
            index += are_small ? sums.count : 0;
        }
    }
    return STATUS_OK;
}

static status minkowski_merge(const void *problem, job_merge *merge, error *err) {
    const minkowski_problem *own = problem;
    sum_request sum;
    boundary_problem recipe = {&SUM_FACETS, &sum, 1, own->given->is_raw};
    arena *for_case;
    TRY(arena_within(merge->mem, &for_case, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        boundary_result made;
        sum_reader reader = {own, &merge->cases, .mem = for_case};
        TRY(boundary_is_finished(merge->reports[c])
                ? STATUS_OK
                : sum_of_case(&reader, merge->cases.first + c, &sum, err));
        TRY(boundary_merge_case(&recipe, merge->dev, for_case, merge->reports[c], &made, err));
        boundary_put(&own->columns, &made, merge->out);
        job_end_case(merge, CASE_OK, "");
        arena_free(for_case);
    }
    return STATUS_OK;
}

static const job_parameter PARAMETERS[] = {
    {.name = "scale-b",
     .placeholder = "S",
     .help = "scale B about its origin",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(minkowski_parameters, sum.scale),
     .default_value = 1,
     .limits = {DBL_TRUE_MIN, INFINITY, "a scale must be above 0; to reflect B, use --reflect-b"},
     .varies = true,
     .measures = QUANTITY_RATIO},
    {.name = "reflect-b",
     .help = "use -B: the sum is then where B would hit A",
     .type = PARAMETER_FLAG,
     .offset = offsetof(minkowski_parameters, sum.is_reflected),
     .varies = true,
     .measures = QUANTITY_ANY},
    ROTATE_PARAMETER(minkowski_parameters, sum.placed.degrees),
    TRANSLATE_PARAMETER(minkowski_parameters, sum.placed.shift),
    {.name = "erode",
     .help = "give the positions at which B fits inside A",
     .type = PARAMETER_FLAG,
     .offset = offsetof(minkowski_parameters, sum.is_erosion)},
    {.name = "ball",
     .placeholder = "R",
     .help = "take a ball of this radius for B, which offsets A",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(minkowski_parameters, radius),
     .limits = {DBL_TRUE_MIN, GREATEST_SIZE, BALL_RULE},
     .varies = true,
     .measures = QUANTITY_LENGTH,
     .replaces_input = "b"},
    RAW_PARAMETER(minkowski_parameters, is_raw),
    SEED_PARAMETER(minkowski_parameters, sum.seed),
    TOLERANCE_PARAMETER(minkowski_parameters, sum.tolerance),
    {0}};

const job MINKOWSKI_JOB = {
    .name = "minkowski",
    .summary = "add two solids, given as closed meshes, or erode one by the other",
    .inputs = {{"a", NEEDS_MESH, NOT_SHOWN}, {"b", NEEDS_MESH, NOT_SHOWN}},
    .optional_inputs = 1,
    .parameters = PARAMETERS,
    .values_size = sizeof(minkowski_parameters),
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
    .check = minkowski_check,
    .describe = minkowski_describe,
    .chunk_size = minkowski_split,
    .run = minkowski_run,
    .merge = minkowski_merge,
};
