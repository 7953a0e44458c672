#include "jobs/applications/application.h"

#include "geometry/brep/faces.h"
#include "io/model_file.h"
#include "jobs/assignments.h"

enum {
    DEFAULT_SAMPLES = 80,
    MOST_CASES = 256,
    /* A task's keys share launches. Where there are plenty it gets more than the application's
     * least, up to these, which fill a GPU. One case is first dealt to so many tasks. */
    MOST_GROWTH = 16,
    MOST_KEYS = 32768,
    TASKS_BEFORE_GROWTH = 16,
};

#define MOST_GRID_POINTS 1e8

/* Equations multiply up to a dozen lengths. */
#define LEAST_SIZE 1e-18

/* Against the largest coordinate, whose rounding must be well within a tolerance. */
#define LEAST_TOLERANCE 1e-13

typedef struct {
    const application *own;
    const job_request *request;
    size_t samples[2];
    size_t columns[APPLICATION_MAX_COLUMNS];
    spline_columns splines;
} spline_problem;

status require_shapes(const spline_model *model, size_t axes, size_t dimensions, bool only_one,
                      error *err) {
    static const char *const NAMES[] = {"", "curve", "surface"};
    if (model->axes != axes) {
        return FAIL(err, STATUS_INPUT, "shape.type: expected a %s here, and this is a %s",
                    NAMES[axes], NAMES[model->axes]);
    }
    if (only_one && model->shapes.count > 1) {
        return FAIL(err, STATUS_INPUT, "shape.data: expected one %s here, and there are %zu",
                    NAMES[axes], model->shapes.count);
    }
    for (size_t s = 0; s < model->shapes.count; s++) {
        if (model->shapes.at[s].dimension > dimensions) {
            return FAIL(err, STATUS_INPUT,
                        "shape.data[%zu].dimension: it is %zu, and the most here is %zu%s", s,
                        model->shapes.at[s].dimension, dimensions,
                        dimensions == 2 ? ", or 3 with every z at 0" : "");
        }
    }
    return STATUS_OK;
}

static status build_model(arena *mem, const input_file *file, buffer *notices, void *out,
                          error *err) {
    (void)notices;
    parsed_model loaded;
    TRY(model_parse(mem, file->path, file->bytes, NEEDS_CAD | NEEDS_SPLINES, &loaded, err));
    if (loaded.kind == MODEL_IS_SPLINES) {
        return model_of_shapes(mem, loaded.splines, out, err);
    }
    TRY_AT(model_of_brep(mem, &loaded.faces, out, err), err, "%s: ", file->path);
    return STATUS_OK;
}

static const input_form SPLINE_MODEL_FORM = {.size = sizeof(spline_model), .build = build_model};

static status read_samples(assignment_list counts, size_t *samples, error *err) {
    size_t known = count_for(&counts, "", false) > 0;
    for (size_t a = 0; a < 2; a++) {
        const char *name = a == 0 ? "u" : "v";
        known += count_for(&counts, name, false) > 0;
        samples[a] = count_for(&counts, name, true);
        samples[a] = samples[a] > 0 ? samples[a] : DEFAULT_SAMPLES;
    }
    if (known < counts.count) {
        return FAIL(err, STATUS_INPUT, "the parameters of A are called u and v");
    }
    return (double)samples[0] * (double)samples[1] <= MOST_GRID_POINTS
               ? STATUS_OK
               : FAIL(err, STATUS_INPUT, "the grid has over %g points", MOST_GRID_POINTS);
}

status application_load(arena *mem, const application *own, job_request *request, void **problem,
                        error *err) {
    spline_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->own = own;
    loaded->request = request;
    const spline_parameters *given = request->values;
    TRY_AT(read_samples(given->sample, loaded->samples, err), err, "--sample: ");
    return request_prepare_inputs(mem, request, &SPLINE_MODEL_FORM, own->accept, err);
}

/* B is not yet in its pose, and the size is that of the largest model. */
static status read_spline_case(const spline_problem *problem, case_range *cases, size_t index,
                               spline_case *out, pose *placed, error *err) {
    const job_request *request = problem->request;
    *out = (spline_case){.samples = {problem->samples[0], problem->samples[1]}};
    for (; out->count < request->input_count; out->count++) {
        const spline_model *next = case_input(request, cases, index, out->count)->prepared;
        out->models[out->count] = next;
        out->size = fmax(out->size, box3_extent(next->bounds));
        out->magnitude = fmax(out->magnitude, box3_magnitude(next->bounds));
    }
    spline_parameters given;
    TRY(case_parameters(request, cases, index, &given, err));
    *placed = given.placed;
    out->gap = given.gap;
    out->tolerance = given.tolerance;
    if (out->count < 2 && vec3_max_norm(placed->degrees) + vec3_max_norm(placed->shift) > 0) {
        return FAIL(err, STATUS_INPUT, "there is no B to turn or move");
    }
    if (out->count < 2 && out->models[0]->faces) {
        return FAIL(err, STATUS_INPUT,
                    "where a STEP or IGES model meets itself cannot be found: give a second model, "
                    "or use 'sunder clearance' on the parts of an assembly");
    }
    out->magnitude += vec3_max_norm(placed->shift);
    if (!(out->magnitude >= LEAST_SIZE && out->magnitude <= 1 / LEAST_SIZE)) {
        return FAIL(err, STATUS_INPUT,
                    "the coordinates reach %g; use a unit in which that is "
                    "between %g and %g",
                    out->magnitude, LEAST_SIZE, 1 / LEAST_SIZE);
    }
    if (out->tolerance > 0 && out->tolerance < LEAST_TOLERANCE * out->magnitude) {
        return FAIL(err, STATUS_INPUT,
                    "for coordinates up to %g, double precision needs a "
                    "--tolerance of at least %.1e",
                    out->magnitude, 1.1 * LEAST_TOLERANCE * out->magnitude);
    }
    return STATUS_OK;
}

static status build_spline_case(const spline_problem *problem, workbench *bench, case_range *cases,
                                size_t index, spline_case **out) {
    pose placed;
    TRY(NEW(bench->mem, *out, 1, bench->err));
    TRY(read_spline_case(problem, cases, index, *out, &placed, bench->err));
    if (vec3_max_norm(placed.degrees) == 0 && vec3_max_norm(placed.shift) == 0) {
        return STATUS_OK;
    }
    nurbs_list shapes;
    spline_model *moved;
    TRY(shapes_placed(bench->mem, (*out)->models[1]->shapes, 1, &placed, &shapes, bench->err));
    TRY(NEW(bench->mem, moved, 1, bench->err));
    TRY(model_of_shapes(bench->mem, shapes, moved, bench->err));
    moved->faces = (*out)->models[1]->faces;
    (*out)->models[1] = moved;
    return STATUS_OK;
}

status application_check(const void *problem, arena *mem, void **scratch, case_range *one,
                         error *err) {
    (void)mem;
    (void)scratch;
    return read_spline_case(problem, one, one->first, &(spline_case){0}, &(pose){0}, err);
}

status application_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    spline_problem *described = problem;
    const application *own = described->own;
    TRY(own->describe(mem, described->request->input_count, schema, described->columns, err));
    return own->splines.axes > 0
               ? splines_describe(mem, schema, own->splines, &described->splines, err)
               : STATUS_OK;
}

size_t application_split(const void *problem, size_t wanted) {
    (void)problem;
    return MIN(wanted, MOST_CASES);
}

typedef struct {
    const spline_problem *problem;
    job_task *task;
    workbench bench;
    LIST(share) shares;
    size_t keys; /* in them */
} runner;

static status solve_shares(runner *r) {
    TRY(r->shares.count > 0 ? r->problem->own->solve(&r->bench, r->shares.at, r->shares.count)
                            : STATUS_OK);
    for (const share *next = r->shares.at; next < r->shares.at + r->shares.count; next++) {
        TRY(buffer_check(next->found, r->bench.err));
        task_report(r->task, next->index, NO_BYTES, buffer_view(next->found));
    }
    return STATUS_OK;
}

static size_t most_keys(const application *own) {
    return MAX(MIN(MOST_GROWTH * own->keys_per_task, MOST_KEYS), own->keys_per_task);
}

/* Takes on a case's keys, or deals them to other tasks if they are too many. */
static status add_case(runner *r, size_t index, const spline_case *given) {
    const application *own = r->problem->own;
    workbench *bench = &r->bench;
    buffer *keys;
    TRY(buffer_new(bench->mem, 2, &keys, bench->err));
    buffer_put(keys, r->task->work.data, r->task->work.size);
    TRY(r->task->work.size > 0 ? STATUS_OK : own->list(bench, given, keys));
    TRY(buffer_check(keys, bench->err));
    size_t count = keys->size / own->key_size;
    size_t each = MIN(MAX(count / TASKS_BEFORE_GROWTH, own->keys_per_task), most_keys(own));
    size_t tasks = r->task->work.size > 0 ? MIN(count, 1) : range_pieces_needed(count, each);
    for (size_t t = 0; t < tasks && tasks > 1; t++) {
        index_range some = range_piece(count, tasks, t);
        byte_view work = {keys->data + some.first * own->key_size,
                          .size = some.count * own->key_size};
        task_spawn(r->task, index, NO_BYTES, work);
    }
    r->keys += count;
    share all = {index, given, keys->data, count, keys + 1};
    return tasks == 1 ? PUSH(r->task->mem, r->shares, bench->err, all) : STATUS_OK;
}

/* Takes on the first cases of `rest`, until there are keys enough. */
static status add_cases(runner *r, index_range *rest) {
    const application *own = r->problem->own;
    bool screens = own->screen && r->task->work.size == 0;
    size_t count = rest->count;
    spline_case **spline_cases;
    TRY(HAVE(spline_cases = arena_alloc(r->bench.mem, count, sizeof(spline_case *)), r->bench.err));
    for (size_t c = 0; c < count && screens; c++) {
        TRY(build_spline_case(r->problem, &r->bench, &r->task->cases, rest->first + c,
                              &spline_cases[c]));
    }
    TRY(screens ? own->screen(&r->bench, spline_cases, &count) : STATUS_OK);
    for (size_t c = 0; c < count && r->keys < most_keys(own); c++) {
        TRY(screens ? STATUS_OK
                    : build_spline_case(r->problem, &r->bench, &r->task->cases, rest->first,
                                        &spline_cases[c]));
        TRY(add_case(r, rest->first, spline_cases[c]));
        *rest = (index_range){rest->first + 1, rest->count - 1};
    }
    return STATUS_OK;
}

status application_run(const void *problem, job_task *task, error *err) {
    runner r = {problem, task, .bench = {task->dev, task->mem, .err = err}};
    TRY(system_batch_new(task->mem, task->dev, &r.bench.systems, err));
    index_range rest = {task->cases.first, task->cases.count};
    device_begin_stage(task->dev, "list");
    TRY(add_cases(&r, &rest));
    device_begin_stage(task->dev, "state and solve");
    TRY(solve_shares(&r));
    task_spawn_cases(task, rest, 2);
    return STATUS_OK;
}

status solve_each_key(workbench *bench, const share *shares, size_t count, size_t key_size,
                      key_poster *post) {
    for (const share *next = shares; next < shares + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            TRY(post(bench, next->given, (const char *)next->keys + k * key_size));
        }
    }
    TRY(system_batch_solve(bench->systems, bench->err));
    size_t number = 0;
    for (const share *next = shares; next < shares + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            solution_list found = system_batch_solutions(bench->systems, number++);
            for (size_t s = 0; s < found.count; s++) {
                buffer_put(next->found, &found.at[s], sizeof(solution));
                buffer_put(next->found, (const char *)next->keys + k * key_size, key_size);
            }
        }
    }
    system_batch_clear(bench->systems);
    return STATUS_OK;
}

void put_polyline(answer *to, const vec3 *points, size_t count) {
    double coordinates[3 * (JOB_MAX_INPUTS + 1)];
    double knots[JOB_MAX_INPUTS + 3];
    size_t dimension = to->out->schema->columns.at[to->splines.at->point].width;
    for (size_t k = 0; k < count * dimension; k++) {
        coordinates[k] = vec3_along(points[k / dimension], (int)(k % dimension));
    }
    for (size_t k = 0; k < count + 2; k++) {
        knots[k] = (double)(MIN(MAX(k, 1), count) - 1);
    }
    nurbs line = {1, dimension, {1, 0}, {count, 1}, {knots, NULL}, coordinates, NULL};
    splines_put(&to->splines, &line, 0);
}

status application_merge(const void *problem, job_merge *merge, error *err) {
    const spline_problem *merged = problem;
    workbench bench = {merge->dev, .err = err};
    TRY(system_batch_new(merge->mem, merge->dev, &bench.systems, err));
    TRY(arena_within(merge->mem, &bench.mem, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        spline_case *given;
        buffer *found;
        TRY(build_spline_case(merged, &bench, &merge->cases, merge->cases.first + c, &given));
        TRY(buffer_new(bench.mem, 1, &found, err));
        for (size_t r = 0; r < merge->reports[c].count; r++) {
            buffer_put(found, merge->reports[c].at[r].data, merge->reports[c].at[r].size);
        }
        TRY(buffer_check(found, err));
        answer to = {merge->out, merged->columns, .splines = {merge->out, .at = &merged->splines}};
        TRY(merged->own->read(&bench, given, found->data, found->size, &to));
        if (merged->own->splines.axes > 0) {
            splines_end_case(&to.splines);
        }
        job_end_case(merge, to.trouble ? CASE_INCOMPLETE : CASE_OK, to.trouble ? to.trouble : "");
        arena_free(bench.mem);
    }
    return STATUS_OK;
}
