#include "jobs/solve/problem.h"

static const job_parameter PARAMETERS[] = {
    {.name = "box",
     .placeholder = "RANGES",
     .help = "the closed box: x=-1:1,y=0:2, or -8:8 for every other unknown",
     .type = PARAMETER_RANGES,
     .offset = offsetof(solve_parameters, box),
     .varies = true,
     .measures = QUANTITY_NONE},
    {.name = "set",
     .placeholder = "VALUES",
     .help = "values of parameters: a=0.5,b=1/3",
     .type = PARAMETER_VALUES,
     .offset = offsetof(solve_parameters, set)},
    {.name = "sample",
     .placeholder = "COUNTS",
     .help = "put unknowns on a grid: u=80,v=80, or 80 for the surplus",
     .type = PARAMETER_GRID,
     .offset = offsetof(solve_parameters, sample)},
    TOLERANCE_PARAMETER(solve_parameters, tolerance),
    {0}};

const job SOLVE_JOB = {
    .name = "solve",
    .summary = "find every real root of a polynomial system in a box, or trace its curves",
    .inputs = {{"system", NEEDS_SYSTEM, SHOWN_AS_SEARCH_BOX}},
    .parameters = PARAMETERS,
    .values_size = sizeof(solve_parameters),
    .resumes_release_0_2 = true,
    .details =
        "SYSTEM is Bernstein or B-spline tensors in JSON, or text in PHCpack's format:\n"
        "\n"
        "  x^2 + y^2 = r^2;\n"
        "  x*y - 0.25;\n"
        "  x >= y;\n"
        "\n"
        "A name that --set, --vary or a column of --each gives a value is a parameter. Every\n"
        "other name is an unknown. A table may also have the columns system, box, box.NAME and\n"
        "tolerance.\n"
        "\n"
        "A certified root is the only root within its radius, and is simple. An uncertified one\n"
        "is a small box that could be neither split nor excluded, as at a multiple root. Radii\n"
        "are at most --tolerance, or else 1e-10 of each coordinate.\n"
        "\n"
        "With one unknown more than equations and no --sample, the curves are traced and fitted\n"
        "with cubic B-splines, within --tolerance or 1e-7 of their size. With more, the surplus\n"
        "is sampled.\n",
    .examples =
        "  sunder solve circles.phc --box -2:2 --set r=1.5\n"
        "  sunder solve circles.phc --box x=0:2,y=-2:2 --vary r=0.5:2:1000 -o sweep.h5\n"
        "  sunder solve ellipse.phc --box -2:2 -o ellipse.json\n"
        "  mpirun -n 8 sunder solve platform.phc --box -32:32 --each legs.csv -o poses.h5\n",
    .load = solve_load,
    .check = solve_check,
    .describe = solve_describe,
    .chunk_size = solve_chunk_size,
    .run = solve_run,
    .merge = solve_merge,
};
