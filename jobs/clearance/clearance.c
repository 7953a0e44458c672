#include "jobs/clearance/clearance.h"

#include "kernels/distance/closest.h"

/* Models reach at most 1e18, and their bounds multiply up to six lengths. */
#define LONGEST_SHIFT 1e18

typedef struct {
    pose placed;
    double within, tolerance;
} clearance_parameters;

static status load(arena *mem, job_request *request, void **problem, error *err) {
    clearance_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->request = request;
    TRY(request_prepare_inputs(mem, request, &MODELS_FOR_PAIRS, NULL, err));
    const distance_model *first = request->files.at->prepared;
    if (request->files.count == 1 && first && first->parts.count == 1) {
        buffer_printf(request->notices, "%s has only one part, and so no pairs to list\n",
                      request->files.at->path);
    }
    const argument *within = request_argument(request, "within");
    loaded->lists_pairs =
        within->text || within->setting != NO_SETTING || request->input_count == 1;
    return STATUS_OK;
}

status read_clearance_case(const clearance_problem *problem, case_range *cases, size_t index,
                           clearance_case *out, error *err) {
    size_t last = problem->request->input_count - 1;
    const distance_model *a = case_input(problem->request, cases, index, 0)->prepared;
    const distance_model *b = case_input(problem->request, cases, index, last)->prepared;
    clearance_parameters given;
    TRY(case_parameters(problem->request, cases, index, &given, err));
    pose placed = given.placed;
    double shift = vec3_max_norm(placed.shift);
    if (last == 0 && vec3_max_norm(placed.degrees) + shift > 0) {
        return FAIL(err, STATUS_INPUT, "there is no B to turn or move");
    }
    if (!(shift <= LONGEST_SHIFT)) {
        return FAIL(err, STATUS_INPUT, "B cannot be moved by more than %g", LONGEST_SHIFT);
    }
    *out = (clearance_case){{a, b},
                            last == 0,
                            problem->lists_pairs,
                            placed.degrees,
                            placement_of(matrix_identity(), placed.shift),
                            given.within,
                            given.tolerance,
                            .error_bound =
                                a->error_bound + b->error_bound + 2 * COORDINATE_ERROR * shift};
    double size = fmin(a->size, b->size);
    TRY(distance_tolerance(size, out->error_bound, &out->tolerance, err));
    /* A coarse tolerance asks for less proof, and not for more to count as contact. */
    TRY(distance_tolerance(size, out->error_bound, &out->touch, err));
    out->touch = fmin(out->touch, out->tolerance);
    return STATUS_OK;
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    return read_clearance_case(problem, one, one->first, &(clearance_case){0}, err);
}

static size_t split(const void *problem, size_t wanted) {
    (void)problem;
    return MIN(wanted, MOST_ENTRANTS);
}

static const job_parameter PARAMETERS[] = {
    ROTATE_PARAMETER(clearance_parameters, placed.degrees),
    TRANSLATE_PARAMETER(clearance_parameters, placed.shift),
    {.name = "within",
     .placeholder = "D",
     .help = "list every two parts that are at most this far apart",
     .type = PARAMETER_NUMBER,
     .offset = offsetof(clearance_parameters, within),
     .limits = NOT_NEGATIVE,
     .varies = true,
     .measures = QUANTITY_LENGTH},
    TOLERANCE_PARAMETER(clearance_parameters, tolerance),
    {0}};

const job CLEARANCE_JOB = {
    .name = "clearance",
    .summary = "measure how near two models come, or the parts of an assembly",
    .inputs = {{"a", NEEDS_MODEL, SHOWN_AS_GIVEN}, {"b", NEEDS_MODEL, SHOWN_POSED}},
    .optional_inputs = 1,
    .parameters = PARAMETERS,
    .values_size = sizeof(clearance_parameters),
    .details =
        "A and B are STEP or IGES files, surfaces in geomdl's JSON, or meshes. The distance comes\n"
        "with a proved lower bound within --tolerance, or 1e-6 of the smaller model. It is 0 if\n"
        "they touch or overlap, or one is inside the other, and `contact` says which.\n"
        "\n"
        "Without B, it lists the parts of A that are in contact, or --within D of each other.\n",
    .examples = "  sunder clearance housing.step shaft.step --translate-b 0,0,12.5\n"
                "  sunder clearance cell.step gripper.step --each path.csv -o path.h5\n"
                "  sunder clearance gearbox.step --within 0.2 -o tight.csv\n",
    .load = load,
    .check = check,
    .describe = clearance_describe,
    .chunk_size = split,
    .run = clearance_run,
    .merge = clearance_merge,
};
