#include "jobs/minkowski/cases.h"

#include "jobs/forms.h"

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

status sum_of_case(const minkowski_problem *problem, case_range *cases, size_t index,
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

status minkowski_load(arena *mem, job_request *request, void **problem, error *err) {
    minkowski_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->request = request;
    TRY(require_ball_or_b(request, err));
    TRY(prepare_solids(mem, request, loaded, err));
    return make_usual_ball(mem, loaded, err);
}
