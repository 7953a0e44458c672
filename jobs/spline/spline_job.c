#include "jobs/spline/spline_job.h"

#include "geometry/brep/faces.h"
#include "io/model_file.h"

_Static_assert((int)JOB_MAX_INPUTS <= (int)SPLINE_MAX_MODELS, "a model for each input");

/* The sizes of tasks are heuristic. They trade the width of launches against the balance of ranks.
 * A case is dealt to TASKS_PER_CASE tasks if each then gets at least the command's items_per_task.
 * No task gets over MOST_GROWTH times that, or over MOST_ITEMS, which fill a GPU. */
enum { TASKS_PER_CASE = 16, MOST_GROWTH = 16, MOST_ITEMS = 32768 };

/* The grid of a bisector. Its points are numbered in 32 bits, and each may give 176 bytes. */
enum { DEFAULT_SAMPLES = 80 };
#define MOST_GRID_POINTS 1e8

typedef struct {
    const spline_command *command;
    const job_request *request;
    size_t samples[2];
    curve_columns curves;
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
    if ((double)samples[0] * (double)samples[1] > MOST_GRID_POINTS) {
        return FAIL(err, STATUS_INPUT, "the grid has over %g points", MOST_GRID_POINTS);
    }
    return STATUS_OK;
}

status spline_job_load(arena *mem, job_request *request, void **problem, error *err) {
    spline_problem *loaded;
    TRY(NEW(mem, loaded, 1, err));
    *problem = loaded;
    loaded->command = request->kind->variant;
    loaded->request = request;
    const spline_values *values = request->values;
    TRY_AT(read_samples(values->grid, loaded->samples, err), err, "--sample: ");
    return request_prepare_inputs(mem, request, &SPLINE_MODEL_FORM, loaded->command->accept, err);
}

static bool moves(const pose *placed) {
    return vec3_max_norm(placed->degrees) + vec3_max_norm(placed->shift) > 0;
}

/* Reads and checks a case, but does not yet put B in its pose. */
static status read_case(const spline_problem *problem, case_range *cases, size_t index,
                        spline_case *out, pose *b, error *err) {
    spline_values values;
    TRY(case_parameters(problem->request, cases, index, &values, err));
    *b = values.b;
    *out = (spline_case){.tolerance = values.tolerance,
                         .gap = values.gap,
                         .samples = {problem->samples[0], problem->samples[1]}};
    for (size_t input = 0; input < problem->request->input_count; input++) {
        spline_case_add(out, case_input(problem->request, cases, index, input)->prepared);
    }
    if (out->count < 2 && moves(b)) {
        return FAIL(err, STATUS_INPUT, "there is no B to turn or move");
    }
    if (out->count == 1 && out->models[0]->faces) {
        return FAIL(err, STATUS_INPUT,
                    "where a STEP or IGES model meets itself cannot be found: give a second model, "
                    "or use 'sunder clearance' on the parts of an assembly");
    }
    out->magnitude += vec3_max_norm(b->shift);
    if (!(out->magnitude >= SPLINE_LEAST_MAGNITUDE &&
          out->magnitude <= 1 / SPLINE_LEAST_MAGNITUDE)) {
        return FAIL(err, STATUS_INPUT,
                    "the coordinates reach %g; use a unit in which that is between %g and %g",
                    out->magnitude, SPLINE_LEAST_MAGNITUDE, 1 / SPLINE_LEAST_MAGNITUDE);
    }
    if (out->tolerance > 0 && out->tolerance < SPLINE_LEAST_TOLERANCE * out->magnitude) {
        return FAIL(err, STATUS_INPUT,
                    "for coordinates up to %g, double precision needs a "
                    "--tolerance of at least %.1e",
                    out->magnitude, 1.1 * SPLINE_LEAST_TOLERANCE * out->magnitude);
    }
    return STATUS_OK;
}

static status build_case(const spline_problem *problem, spline_context *ctx, case_range *cases,
                         size_t index, spline_case *out) {
    pose b;
    TRY(read_case(problem, cases, index, out, &b, ctx->err));
    if (moves(&b)) {
        placement placed = placement_of(pose_rotation(&b), b.shift);
        spline_model *moved;
        TRY(NEW(ctx->mem, moved, 1, ctx->err));
        TRY(model_placed(ctx->mem, out->models[1], &placed, moved, ctx->err));
        out->models[1] = moved;
    }
    return STATUS_OK;
}

status spline_job_check(const void *problem, job_check *one, error *err) {
    return read_case(problem, one->cases, one->cases->first, &(spline_case){0}, &(pose){0}, err);
}

status spline_job_describe(arena *mem, void *problem, result_schema *schema, error *err) {
    spline_problem *own = problem;
    if (own->command->describe) {
        TRY(own->command->describe(mem, own->request->input_count, schema, &own->curves, err));
    }
    if (own->command->splines.axes > 0) {
        TRY(splines_describe(mem, schema, own->command->splines, &own->splines, err));
    }
    return STATUS_OK;
}

/* One task. A subtask's work is some items of its case, and a report is their records. */
typedef struct {
    const spline_problem *problem;
    job_task *task;
    spline_context ctx;
    spline_case *cases;      /* one for each of the task's */
    LIST(item_chunk) chunks; /* that the task solves itself */
} spline_task;

static size_t most_items(const spline_command *command) {
    return MAX(MIN(MOST_GROWTH * command->items_per_task, MOST_ITEMS), command->items_per_task);
}

/* Takes on the items of a subtask. They are copied, to align them. */
static status take_work(spline_task *t) {
    spline_context *ctx = &t->ctx;
    byte_view items;
    TRY(build_case(t->problem, ctx, &t->task->cases, t->task->cases.first, t->cases));
    TRY(reports_join(ctx->mem, (report_list){&t->task->work, 1}, &items, ctx->err));
    item_chunk all = {t->cases, items.data, items.size / t->problem->command->method->item_size,
                      NULL};
    TRY(buffer_new(ctx->mem, 1, &all.records, ctx->err));
    return PUSH(ctx->mem, t->chunks, ctx->err, all);
}

/* Lists the items of the task's case `c`, and deals them to subtasks if they are too many. */
static status start_case(spline_task *t, size_t c, size_t *listed) {
    const spline_command *command = t->problem->command;
    item_chunk all;
    TRY(spline_list_items(&t->ctx, command->method, &t->cases[c], &all));
    *listed += all.count;
    size_t each =
        MIN(MAX(all.count / TASKS_PER_CASE, command->items_per_task), most_items(command));
    size_t tasks = range_pieces_needed(all.count, each);
    if (tasks > 1) {
        size_t size = command->method->item_size;
        byte_view items = {.data = all.items, .size = all.count * size};
        task_spawn_pieces(t->task, t->task->cases.first + c, NO_BYTES, items, size, tasks);
    } else if (tasks == 1) {
        TRY(PUSH(t->ctx.mem, t->chunks, t->ctx.err, all));
    }
    return STATUS_OK;
}

/* Starts the task's cases until it has items enough, and hands the rest to two new tasks. */
static status start_cases(spline_task *t) {
    const spline_method *method = t->problem->command->method;
    case_range *cases = &t->task->cases;
    size_t count = cases->count;
    if (method->screen) {
        for (size_t c = 0; c < count; c++) {
            TRY(build_case(t->problem, &t->ctx, cases, cases->first + c, &t->cases[c]));
        }
        TRY(method->screen(&t->ctx, t->cases, &count));
    }
    size_t c = 0;
    for (size_t listed = 0; c < count && listed < most_items(t->problem->command); c++) {
        if (!method->screen) {
            TRY(build_case(t->problem, &t->ctx, cases, cases->first + c, &t->cases[c]));
        }
        TRY(start_case(t, c, &listed));
    }
    task_spawn_cases(t->task, (index_range){cases->first + c, cases->count - c}, 2);
    return STATUS_OK;
}

status spline_job_run(const void *problem, job_task *task, error *err) {
    spline_task t = {.problem = problem, .task = task};
    TRY(spline_context_open(task->dev, task->mem, &t.ctx, err));
    TRY(NEW(task->mem, t.cases, task->cases.count, err));
    device_begin_stage(task->dev, "list");
    if (task->work.size > 0) {
        TRY(take_work(&t));
    } else {
        TRY(start_cases(&t));
    }
    device_begin_stage(task->dev, "state and solve");
    TRY(spline_solve_chunks(&t.ctx, t.problem->command->method, t.chunks.at, t.chunks.count));
    for (size_t k = 0; k < t.chunks.count; k++) {
        const item_chunk *done = &t.chunks.at[k];
        size_t index = task->cases.first + (size_t)(done->given - t.cases);
        task_report(task, index, NO_BYTES, buffer_view(done->records));
    }
    return STATUS_OK;
}

void put_polyline(spline_output *to, const vec3 *points, size_t count) {
    double coordinates[3 * (SPLINE_MAX_MODELS + 1)];
    double knots[SPLINE_MAX_MODELS + 3];
    size_t dimension = to->out->schema->columns.at[to->splines.at->of[CONTROL_POINT]].width;
    for (size_t k = 0; k < count * dimension; k++) {
        coordinates[k] = vec3_along(points[k / dimension], (int)(k % dimension));
    }
    for (size_t k = 0; k < count + 2; k++) {
        knots[k] = (double)(MIN(MAX(k, 1), count) - 1);
    }
    nurbs line = {1, dimension, {1, 0}, {count, 1}, {knots, NULL}, coordinates, NULL};
    splines_put(&to->splines, &line, 0);
}

status spline_job_merge(const void *problem, job_merge *merge, error *err) {
    const spline_problem *own = problem;
    spline_context ctx;
    TRY(spline_context_open(merge->dev, merge->mem, &ctx, err));
    TRY(arena_within(merge->mem, &ctx.mem, err));
    for (size_t c = 0; c < merge->cases.count; c++) {
        spline_case given;
        byte_view records; /* a copy, which the command may change */
        TRY(build_case(own, &ctx, &merge->cases, merge->cases.first + c, &given));
        TRY(reports_join(ctx.mem, merge->reports[c], &records, err));
        spline_output to = {.out = merge->out,
                            .at = own->request->first_column,
                            .curves = &own->curves,
                            .splines = {.out = merge->out, .at = &own->splines}};
        TRY(own->command->put(&ctx, &given, (void *)records.data, records.size, &to));
        if (own->command->splines.axes > 0) {
            splines_end_case(&to.splines);
        }
        job_end_case(merge, to.incomplete ? CASE_INCOMPLETE : CASE_OK,
                     to.incomplete ? to.incomplete : "");
        arena_free(ctx.mem);
    }
    return STATUS_OK;
}
