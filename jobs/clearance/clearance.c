#include "jobs/clearance/clearance.h"

#include "geometry/pose.h"
#include "jobs/closest/model_forms.h"

typedef struct {
    pose placed;
    double within, tolerance;
} clearance_parameters;

static status load(arena *mem, job_request *request, void **problem, error *err) {
    clearance_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->request = request;
    TRY(request_prepare_inputs(mem, request, &PAIRS_MODEL_FORM, NULL, err));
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
                           bool with_rotation, clearance_case *out, error *err) {
    const job_request *request = problem->request;
    bool has_b = request->input_count > 1;
    clearance_parameters given;
    TRY(case_parameters(request, cases, index, &given, err));
    double shift = vec3_max_norm(given.placed.shift);
    if (!has_b && vec3_max_norm(given.placed.degrees) + shift > 0) {
        return FAIL(err, STATUS_INPUT, "there is no B to turn or move");
    }
    if (!(shift <= CLEARANCE_LONGEST_SHIFT)) {
        return FAIL(err, STATUS_INPUT, "B cannot be moved by more than %g",
                    CLEARANCE_LONGEST_SHIFT);
    }
    matrix3 turn = with_rotation ? pose_rotation(&given.placed) : matrix_identity();
    clearance_request asked = {.a = case_input(request, cases, index, 0)->prepared,
                               .b = has_b ? case_input(request, cases, index, 1)->prepared : NULL,
                               .pose = placement_of(turn, given.placed.shift),
                               .lists_pairs = problem->lists_pairs,
                               .within = given.within,
                               .tolerance = given.tolerance};
    *out = clearance_case_of(&asked);
    return check_distance_tolerance(given.tolerance, out->error_bound, err);
}

static status check(const void *problem, arena *mem, void **scratch, case_range *one, error *err) {
    (void)mem;
    (void)scratch;
    return read_clearance_case(problem, one, one->first, false, &(clearance_case){0}, err);
}

static size_t chunk_size(const void *problem, size_t wanted) {
    (void)problem;
    return MIN(wanted, MOST_ACTIVE_QUERIES);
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
    .chunk_size = chunk_size,
    .run = clearance_run,
    .merge = clearance_merge,
};
