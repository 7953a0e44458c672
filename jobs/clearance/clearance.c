#include "jobs/clearance/clearance.h"

#include "io/brep_file.h"
#include "kernels/distance/closest.h"

/* Models reach at most 1e18, and their bounds multiply up to six lengths. */
#define LONGEST_SHIFT 1e18

static status read_file(arena *mem, input_file *file, buffer *notices, error *err) {
    return model_file_read_as(mem, file->path, NEEDS_MODEL, notices, &file->bytes, err);
}

static status check_within(double within, error *err) {
    return within >= 0 && isfinite(within)
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "it cannot be negative or infinite");
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    clearance_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    batch *cases = &request->cases;
    const char *within = job_option(&CLEARANCE_JOB, request, "within");
    TRY_AT(within ? number_parse_double(within, &loaded->within, err) : STATUS_OK, err,
           "--within: ");
    TRY_AT(check_within(loaded->within, err), err, "--within: ");
    TRY(read_tolerance(request, &loaded->tolerance, err));
    TRY(claim_tolerance(request, &loaded->tolerance_setting, err));
    TRY(batch_claim_option(cases, "within", SETTING_NUMBER, QUANTITY_LENGTH,
                           &loaded->within_setting, err));
    TRY(pose_claim(cases, job_option(&CLEARANCE_JOB, request, "rotate-b"),
                   job_option(&CLEARANCE_JOB, request, "translate-b"), &loaded->poses, err));
    TRY(shelf_load(mem, &CLEARANCE_JOB, request, MODELS_FOR_PAIRS, &loaded->models, err));
    const distance_model *only = (const void *)loaded->models.items;
    if (loaded->models.input_count == 1 && loaded->models.item_count == 1 &&
        only->parts.count == 1) {
        buffer_printf(request->notices, "%s has only one part, and so no pairs to list\n",
                      request->files.at->path);
    }
    loaded->lists_pairs =
        within || loaded->within_setting != NO_SETTING || loaded->models.input_count == 1;
    return STATUS_OK;
}

status read_clearance_case(const clearance_problem *problem, case_range *cases, size_t index,
                           clearance_case *out, error *err) {
    size_t last = problem->models.input_count - 1;
    const distance_model *a = shelf_item(&problem->models, 0, cases, index);
    const distance_model *b = shelf_item(&problem->models, last, cases, index);
    pose placed;
    TRY(pose_of_case(&problem->poses, cases, index, &placed, err));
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
                            problem->within,
                            problem->tolerance,
                            .error_bound =
                                a->error_bound + b->error_bound + 2 * COORDINATE_ERROR * shift};
    TRY(case_double(cases, index, problem->within_setting, &out->within, err));
    TRY(check_within(out->within, err));
    TRY(tolerance_of_case(cases, index, problem->tolerance_setting, &out->tolerance, err));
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

const job CLEARANCE_JOB = {
    .name = "clearance",
    .summary = "measure how near two models come, or the parts of an assembly",
    .inputs = {"a", "b"},
    .optional_inputs = 1,
    .options = {ROTATE_OPTION,
                TRANSLATE_OPTION,
                {"within", "D", "list every two parts that are at most this far apart"}},
    .details =
        "A and B are STEP or IGES files, surfaces in geomdl's JSON, or meshes. The distance comes\n"
        "with a proved lower bound within --tolerance, or 1e-6 of the smaller model. It is 0 if\n"
        "they touch or overlap, or one is inside the other, and `contact` says which.\n"
        "\n"
        "Without B, it lists the parts of A that are in contact, or --within D of each other.\n",
    .examples = "  sunder clearance housing.step shaft.step --translate-b 0,0,12.5\n"
                "  sunder clearance cell.step gripper.step --each path.csv -o path.h5\n"
                "  sunder clearance gearbox.step --within 0.2 -o tight.csv\n",
    .read = read_file,
    .load = load,
    .check = check,
    .describe = clearance_describe,
    .split = split,
    .run = clearance_run,
    .merge = clearance_merge,
};
