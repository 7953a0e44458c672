#include "jobs/minkowski/problem.h"

#include "jobs/forms.h"
#include "jobs/minkowski/minkowski.h"

/* Of the size: 4,500 steps of the grid, or about 70 times the error of a vertex. */
#define LEAST_TOLERANCE 1e-12

/* The default tolerance for a ball: of the size, but no more than a share of the radius. */
#define BALL_TOLERANCE 1e-3
#define MOST_USUAL_SAG 0.02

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

static status check_sizes(const sum_request *sum, error *err) {
    double size = sum_size(sum);
    double farthest = sum->scale * box3_magnitude(sum->solids[1]->bounds) +
                      box3_magnitude(sum->solids[0]->bounds) + vec3_max_norm(sum->placed.shift);
    if (!(size >= LEAST_SIZE && size <= GREATEST_SIZE)) {
        return FAIL(err, STATUS_INPUT,
                    "the solids are %g across; use a unit in which that is between %g and %g", size,
                    LEAST_SIZE, GREATEST_SIZE);
    }
    double smaller =
        fmin(box3_extent(sum->solids[0]->bounds), sum->scale * box3_extent(sum->solids[1]->bounds));
    if (smaller < sum_resolution(sum)) {
        return FAIL(err, STATUS_INPUT,
                    "one solid is %g across, which is within the tolerance of %g: give a smaller "
                    "--tolerance",
                    smaller, sum_resolution(sum));
    }
    double least = fmax(LEAST_TOLERANCE * size, 16 * UNIT_ROUNDOFF * farthest);
    if (least > (sum->tolerance > 0 ? sum->tolerance : SUM_DEFAULT_TOLERANCE * size)) {
        return FAIL(err, STATUS_INPUT,
                    "for solids %g across and up to %g from the origin, double precision needs a "
                    "--tolerance of at least %.1e",
                    size, farthest, 1.1 * least);
    }
    return STATUS_OK;
}

/* Nearly all of the tolerance goes to the ball's facets. The sum with it is as exact as any. */
static status size_ball(double radius, sum_request *sum, double *sag, error *err) {
    static const solid BOUNDS_ONLY = {.bounds = {{-1, -1, -1}, {1, 1, 1}}};
    if (radius == 0) {
        return FAIL(err, STATUS_INPUT, BALL_RULE);
    }
    sum->scale *= radius;
    sum->solids[1] = &BOUNDS_ONLY;
    double usual = fmin(BALL_TOLERANCE * sum_size(sum), MOST_USUAL_SAG * sum->scale);
    double tolerance = sum->tolerance > 0 ? sum->tolerance : usual;
    sum->tolerance = fmin(tolerance / 16, SUM_DEFAULT_TOLERANCE * sum_size(sum));
    *sag = (tolerance - sum->tolerance) / sum->scale;
    if (!(*sag >= LEAST_BALL_SAG)) {
        return FAIL(err, STATUS_INPUT, "a ball of radius %g needs a --tolerance of at least %.1e",
                    sum->scale, 1.2 * LEAST_BALL_SAG * sum->scale);
    }
    return check_sizes(sum, err);
}

static status add_ball(sum_reader *reader, double radius, sum_request *sum, error *err) {
    double sag;
    TRY(size_ball(radius, sum, &sag, err));
    if (reader->mem) {
        reader->last_ball = reader->last_ball.shape ? reader->last_ball : reader->problem->ball;
        TRY(ball_refit(reader->mem, sag, &reader->last_ball, err));
        sum->solids[1] = reader->last_ball.shape;
    }
    return STATUS_OK;
}

status sum_of_case(sum_reader *reader, size_t index, sum_request *out, error *err) {
    const job_request *request = reader->problem->request;
    minkowski_parameters given;
    const solid *solids[2] = {0};
    for (size_t s = 0; s < request->input_count; s++) {
        solids[s] = case_input(request, reader->cases, index, s)->prepared;
    }
    TRY(case_parameters(request, reader->cases, index, &given, err));
    *out = given.sum;
    out->solids[0] = solids[0];
    out->solids[1] = solids[1];
    return solids[1] ? check_sizes(out, err) : add_ball(reader, given.radius, out, err);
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

/* Only a solid that may be the smaller one of a sum needs its offset directions. */
static const input_form *form_for(const minkowski_problem *problem, const input_file *file) {
    if (problem->given->sum.is_erosion) {
        return file->input == 0 ? &UNITED_SOLID_FORM : &OFFSET_SOLID_FORM;
    }
    return triangles_in(file) <= problem->most_triangles[1 - file->input] ? &OFFSET_SOLID_FORM
                                                                          : &SOLID_FORM;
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

/* Most cases have the ball that the options give for the first A. What is wrong with it is for
 * each case to report. */
static status make_usual_ball(arena *mem, minkowski_problem *problem, error *err) {
    const job_request *request = problem->request;
    sum_request sum = problem->given->sum;
    double sag;
    sum.solids[0] = request->files.at[request->inputs[0].file].prepared;
    bool is_valid =
        sum.solids[0] && size_ball(problem->given->radius, &sum, &sag, &(error){0}) == STATUS_OK;
    return is_valid ? ball_refit(mem, sag, &problem->ball, err) : STATUS_OK;
}

status minkowski_load(arena *mem, job_request *request, void **problem, error *err) {
    minkowski_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    *loaded = (minkowski_problem){.request = request, .given = request->values};
    TRY(require_ball_or_b(request, err));
    TRY(prepare_solids(mem, request, loaded, err));
    return loaded->given->radius > 0 ? make_usual_ball(mem, loaded, err) : STATUS_OK;
}

/* A chunk is at most a tenth of a second of work if few facets cross, or one case. Less would let a
 * thousand ranks outrun the master. Since its cases share launches, it is larger than is wanted,
 * which still leaves a few for each rank. */
size_t minkowski_split(const void *problem, size_t wanted) {
    enum { PACK_TRIANGLES = 1 << 16, MOST_CASES = 512, TIMES_WANTED = 4 };
    const minkowski_problem *own = problem;
    size_t triangles = own->most_triangles[0] + own->most_triangles[1] +
                       (own->ball.shape ? own->ball.shape->tables.triangle_count : 0);
    return MIN(PACK_TRIANGLES / (triangles + 1) + 1, MIN(TIMES_WANTED * wanted, MOST_CASES));
}
