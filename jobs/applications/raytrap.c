/* `sunder raytrap`: the closed paths of a ray between planar mirrors.
 *
 * At a mirror with tangent T, let a and b point to the bounces before and after. As complex
 * numbers, the law of reflection says that a b / T^2 is real and negative. Positive would be a ray
 * that goes through the mirror. */
#include "jobs/applications/raytrap.h"
#include "geometry/spline/nearest.h"

static void reflect(algebra *f, rational_point before, rational_point mirror,
                    rational_point after) {
    vector along = tangent(f, mirror, 0);
    vector legs[2] = {offset(f, mirror, before)};
    legs[1] = offset(f, mirror, after);
    tensor real[2];
    tensor imaginary[2];
    for (size_t k = 0; k < 2; k++) {
        real[k] = dot(f, along, legs[k]);
        imaginary[k] = cross(f, along, legs[k]).of[2];
    }
    tensor mixed = product(f, real[0], imaginary[1]);
    require_zero(f, sum(f, mixed, product(f, imaginary[0], real[1])));
    tensor across = product(f, imaginary[0], imaginary[1]);
    require_not_negative(f, difference(f, across, product(f, real[0], real[1])));
}

void one_bounce(algebra *f, const patch_signature *forms, size_t count) {
    (void)forms;
    (void)count;
    rational_point before = take_operand(f, 0);
    rational_point mirror = take_operand(f, 1);
    reflect(f, before, mirror, take_operand(f, 2));
}

static void circuit(algebra *f, const patch_signature *forms, size_t count) {
    (void)forms;
    rational_point mirrors[JOB_MAX_INPUTS];
    for (size_t i = 0; i < count; i++) {
        mirrors[i] = take_operand(f, i);
    }
    for (size_t i = 0; i < count; i++) {
        reflect(f, mirrors[(i + count - 1) % count], mirrors[i], mirrors[(i + 1) % count]);
    }
}

/* Between two mirrors the ray goes back along itself. */
static status post(workbench *bench, const spline_case *given, const void *spans) {
    const patch *operands[JOB_MAX_INPUTS];
    for (size_t i = 0; i < given->count; i++) {
        operands[i] = &given->models[i]->features.at[((const span_cycle *)spans)->of[i]];
    }
    return system_batch_post(bench->systems, given->count == 2 ? common_normal : circuit, operands,
                             given->count, bench->err);
}

static status solve(workbench *bench, const share *shares, size_t count) {
    return solve_each_key(bench, shares, count, sizeof(span_cycle), post);
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 1, 2, true, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {.key_size = sizeof(span_cycle),
                                    .keys_per_task = 512,
                                    .splines = {1, 2, .labels = XYZ},
                                    .accept = accept_model,
                                    .describe = describe_traps,
                                    .list = list_span_cycles,
                                    .solve = solve,
                                    .read = read_traps,
                                    .screen = screen_mirrors};
    return application_load(mem, &OWN, request, problem, err);
}

static const job_parameter PARAMETERS[] = {TOLERANCE_PARAMETER(spline_parameters, tolerance), {0}};

const job RAYTRAP_JOB = {
    .name = "raytrap",
    .summary = "find every closed path of a ray between planar mirrors",
    .inputs = {{"c1", NEEDS_SPLINES},
               {"c2", NEEDS_SPLINES},
               {"c3", NEEDS_SPLINES},
               {"c4", NEEDS_SPLINES},
               {"c5", NEEDS_SPLINES},
               {"c6", NEEDS_SPLINES},
               {"c7", NEEDS_SPLINES},
               {"c8", NEEDS_SPLINES},
               {"c9", NEEDS_SPLINES},
               {"c10", NEEDS_SPLINES},
               {"c11", NEEDS_SPLINES},
               {"c12", NEEDS_SPLINES}},
    .optional_inputs = 10,
    .parameters = PARAMETERS,
    .values_size = sizeof(spline_parameters),
    .details =
        "The mirrors are 2 to 12 planar curves in geomdl's JSON, which the ray meets in order.\n"
        "They reflect on both sides, and hide nothing. A table may have the columns c1, c2 and\n"
        "so on.\n",
    .examples = "  sunder raytrap left.json right.json top.json -o traps.json\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
