#include "jobs/minkowski/problem.h"

#include <string.h>
#include <strings.h>

#include "jobs/minkowski/minkowski.h"

/* Of the size: 4,500 steps of the grid, or about 70 times the error of a vertex. */
#define LEAST_TOLERANCE 1e-12

/* The default tolerance for a ball: of the size, but no more than a share of the radius. */
#define BALL_TOLERANCE 1e-3
#define MOST_USUAL_SAG 0.02

/* Sizes whose volumes are well within the range of double. */
#define LEAST_SIZE 1e-90
#define GREATEST_SIZE 1e90

typedef struct {
    solid given;
    solid united; /* as the A of an erosion */
} summand_file;

static status check_scale(double scale, error *err) {
    return scale > 0
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "a scale must be above 0; to reflect B, use --reflect-b");
}

static status check_radius(double radius, error *err) {
    return radius > 0 && radius <= GREATEST_SIZE
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "a ball needs a radius above 0; to shrink A, add --erode");
}

static status read_options(job_request *request, minkowski_problem *problem, error *err) {
    const char *const *options = request->options;
    sum_request *given = &problem->given;
    TRY(read_seed(&MINKOWSKI_JOB, request, err));
    *given = (sum_request){.scale = 1,
                           .is_reflected = options[MINKOWSKI_REFLECT] != NULL,
                           .is_erosion = options[MINKOWSKI_ERODE] != NULL,
                           .seed = request->seed};
    problem->is_raw = job_option(&MINKOWSKI_JOB, request, "raw") != NULL;
    if (options[MINKOWSKI_SCALE]) {
        TRY_AT(number_parse_double(options[MINKOWSKI_SCALE], &given->scale, err), err,
               "--scale-b: ");
        TRY_AT(check_scale(given->scale, err), err, "--scale-b: ");
    }
    if (options[MINKOWSKI_BALL]) {
        TRY_AT(number_parse_double(options[MINKOWSKI_BALL], &problem->radius, err), err,
               "--ball: ");
        TRY_AT(check_radius(problem->radius, err), err, "--ball: ");
    }
    return read_tolerance(request, &given->tolerance, err);
}

static status claim_settings(job_request *request, minkowski_problem *problem, error *err) {
    batch *cases = &request->cases;
    TRY(batch_claim_option(cases, "scale-b", SETTING_NUMBER, QUANTITY_RATIO,
                           &problem->scale_setting, err));
    TRY(batch_claim_option(cases, "reflect-b", SETTING_TEXT, QUANTITY_ANY,
                           &problem->reflect_setting, err));
    TRY(claim_tolerance(request, &problem->tolerance_setting, err));
    return pose_claim(cases, request->options[MINKOWSKI_ROTATE],
                      request->options[MINKOWSKI_TRANSLATE], &problem->poses, err);
}

static status read_solid(arena *mem, const input_file *file, buffer *notices, void *item,
                         error *err) {
    summand_file *out = item;
    return solid_of_file(mem, file, notices, &out->given, err);
}

static const solid *solid_in_role(const minkowski_problem *problem, size_t input,
                                  const summand_file *file) {
    return input == 0 && problem->given.is_erosion ? &file->united : &file->given;
}

/* Beside a B, a table's column `ball` is not claimed. */
static status choose_ball_or_b(job_request *request, minkowski_problem *problem, error *err) {
    bool has_b = false;
    for (size_t f = 0; f < request->files.count; f++) {
        has_b |= request->files.at[f].input == 1;
    }
    problem->ball_setting = NO_SETTING;
    size_t named = batch_find(&request->cases, "ball");
    bool is_varied = named != NO_SETTING && named >= request->cases.columns;
    if (has_b && (problem->radius > 0 || is_varied)) {
        return FAIL(err, STATUS_INPUT, "give B or %s, and not both",
                    is_varied ? "--vary ball" : "--ball");
    }
    if (has_b) {
        return STATUS_OK;
    }
    TRY(batch_claim_option(&request->cases, "ball", SETTING_NUMBER, QUANTITY_LENGTH,
                           &problem->ball_setting, err));
    return problem->radius > 0 || problem->ball_setting != NO_SETTING
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT,
                      "B is missing: give a second file, a column 'b', or --ball");
}

static status parse_flag(const char *text, bool *out, error *err) {
    static const char *const WORDS[] = {"0", "1", "no", "yes", "false", "true"};
    for (size_t w = 0; w < COUNT_OF(WORDS); w++) {
        if (strcasecmp(text, WORDS[w]) == 0) {
            *out = w % 2;
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_INPUT, "'%.80s' is not 1 or 0, yes or no, true or false", text);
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
    TRY(check_radius(radius, err));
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
    const minkowski_problem *problem = reader->problem;
    case_range *cases = reader->cases;
    *out = problem->given;
    for (size_t s = 0; s < problem->solids.input_count; s++) {
        out->solids[s] = solid_in_role(problem, s, shelf_item(&problem->solids, s, cases, index));
    }
    if (problem->reflect_setting != NO_SETTING &&
        !case_is_blank(cases, index, problem->reflect_setting)) {
        TRY(parse_flag(case_text(cases, index, problem->reflect_setting), &out->is_reflected, err));
    }
    TRY(pose_of_case(&problem->poses, cases, index, &out->placed, err));
    TRY(case_double(cases, index, problem->scale_setting, &out->scale, err));
    TRY(check_scale(out->scale, err));
    TRY(tolerance_of_case(cases, index, problem->tolerance_setting, &out->tolerance, err));
    double radius = problem->radius;
    TRY(case_double(cases, index, problem->ball_setting, &radius, err));
    return problem->solids.input_count == 2 ? check_sizes(out, err)
                                            : add_ball(reader, radius, out, err);
}

static summand_file *file_of_input(const shelf *solids, size_t input, size_t k) {
    return (summand_file *)solids->items + solids->inputs[input].items.at[k];
}

static status unite_file(arena *mem, const input_file *file, summand_file *own, error *err) {
    solid united = own->given;
    TRY_AT(unite_shells(mem, &united, err), err, "%s: ", file->path);
    own->united = united;
    return STATUS_OK;
}

static status unite_each_a(arena *mem, job_request *request, const shelf *solids, error *err) {
    size_t k = 0;
    for (input_file *file = request->files.at; file < request->files.at + request->files.count;
         file++) {
        summand_file *own = file->input == 0 ? file_of_input(solids, 0, k++) : NULL;
        if (own && !file->fault && !own->united.points) {
            TRY(job_excuse_file(mem, file, unite_file(mem, file, own, err), err));
        }
    }
    return STATUS_OK;
}

static size_t most_triangles_in(const shelf *solids, size_t input) {
    size_t most = 0;
    for (size_t k = 0; k < solids->inputs[input].items.count; k++) {
        most = MAX(most, file_of_input(solids, input, k)->given.tables.triangle_count);
    }
    return most;
}

/* Only those that may be the smaller one of a sum need to. */
static status let_solids_grow(arena *mem, const minkowski_problem *problem, error *err) {
    const shelf *solids = &problem->solids;
    for (size_t input = 0; input < 2; input++) {
        size_t most =
            problem->given.is_erosion ? input * SIZE_MAX : most_triangles_in(solids, 1 - input);
        for (size_t k = 0; k < solids->inputs[input].items.count; k++) {
            solid *own = &file_of_input(solids, input, k)->given;
            TRY(own->points && own->tables.triangle_count <= most
                    ? solid_add_offset_directions(mem, own, err)
                    : STATUS_OK);
        }
    }
    return STATUS_OK;
}

/* Most cases have the ball that the options give for the first A. What is wrong with it is for
 * each case to report. */
static status make_usual_ball(arena *mem, minkowski_problem *problem, error *err) {
    sum_request sum = problem->given;
    double sag;
    sum.solids[0] = solid_in_role(problem, 0, file_of_input(&problem->solids, 0, 0));
    bool is_valid =
        sum.solids[0]->points && size_ball(problem->radius, &sum, &sag, &(error){0}) == STATUS_OK;
    return is_valid ? ball_refit(mem, sag, &problem->ball, err) : STATUS_OK;
}

status minkowski_load(arena *mem, job_request *request, void **problem, error *err) {
    minkowski_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    TRY(read_options(request, loaded, err));
    TRY(claim_settings(request, loaded, err));
    TRY(choose_ball_or_b(request, loaded, err));
    shelf_kind kind = {sizeof(summand_file), .read = read_solid};
    const shelf *solids = &loaded->solids;
    TRY(shelf_load(mem, &MINKOWSKI_JOB, request, kind, &loaded->solids, err));
    TRY(loaded->given.is_erosion ? unite_each_a(mem, request, solids, err) : STATUS_OK);
    TRY(let_solids_grow(mem, loaded, err));
    return loaded->radius > 0 ? make_usual_ball(mem, loaded, err) : STATUS_OK;
}

/* A pack is at most a tenth of a second of work if few facets cross, or one case. Less would let a
 * thousand ranks outrun the master. Since its cases share launches, it is larger than is wanted,
 * which still leaves a few for each rank. */
size_t minkowski_split(const void *problem, size_t wanted) {
    enum { PACK_TRIANGLES = 1 << 16, MOST_CASES = 512, TIMES_WANTED = 4 };
    const minkowski_problem *own = problem;
    size_t triangles = most_triangles_in(&own->solids, 0) + most_triangles_in(&own->solids, 1) +
                       (own->ball.shape ? own->ball.shape->tables.triangle_count : 0);
    return MIN(PACK_TRIANGLES / (triangles + 1) + 1, MIN(TIMES_WANTED * wanted, MOST_CASES));
}
