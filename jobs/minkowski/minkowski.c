#include "jobs/minkowski/minkowski.h"

#include "jobs/minkowski/problem.h"

static status minkowski_check(const void *problem, arena *mem, void **scratch, case_range *one,
                              error *err) {
    (void)mem;
    (void)scratch;
    sum_request sum;
    return sum_of_case(problem, one, one->first, &sum, err);
}

const job MINKOWSKI_JOB = {
    .name = "minkowski",
    .summary = "add two solids, given as closed meshes",
    .inputs = {"a", "b"},
    .options = {[MINKOWSKI_SCALE] = {"scale-b", "S", "scale B about its origin"},
                [MINKOWSKI_REFLECT] = {"reflect-b", NULL,
                                       "use -B: the sum is then where B would hit A"},
                [MINKOWSKI_ROTATE] = ROTATE_OPTION,
                [MINKOWSKI_TRANSLATE] = TRANSLATE_OPTION,
                [MINKOWSKI_SEED] = {"seed", "N", "of the perturbation (default 0)"}},
    .details =
        "A and B are STL, OBJ, PLY or OFF files. They may be non-convex, and have cavities and\n"
        "several shells. B is scaled, reflected, turned and moved, in that order.\n"
        "\n"
        "The result is the exact sum of solids that differ from the given ones by less than\n"
        "--tolerance, or else 1e-8 of their size. It is a closed, oriented, manifold mesh.\n"
        "\n"
        "A table may have the columns a, b, scale-b, reflect-b, rotate-b, translate-b and\n"
        "tolerance, and the parts rotate-b.roll, .pitch, .yaw and translate-b.x, .y, .z.\n",
    .examples = "  sunder minkowski part.stl ball.stl --scale-b 0.5 -o offset.stl\n"
                "  mpirun -n 8 sunder minkowski wall.obj robot.obj --reflect-b \\\n"
                "      --vary rotate-b.yaw=0:359.64:1000 -o obstacles.h5\n",
    .load = minkowski_load,
    .check = minkowski_check,
    .describe = minkowski_describe,
    .split = minkowski_split,
    .run = minkowski_run,
    .merge = minkowski_merge,
};
