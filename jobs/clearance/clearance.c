/* `sunder clearance`: how near two models come, or which parts of an assembly are near each other.
 *
 * Its tasks take the steps of geometry/distance/clearance.h. A subtask's work is either queries
 * that have not begun, or one piece of a query that was split. A task reports the query_state that
 * each of its queries ends with. */
#include "geometry/distance/pair_queries.h"
#include "geometry/pose.h"
#include "jobs/forms.h"
#include "jobs/job.h"

typedef struct {
    pose placed;
    double within, tolerance;
} clearance_parameters;

static bool lists_pairs(const job_request *request) {
    const argument *within = request_argument(request, "within");
    return within->text || within->setting != NO_SETTING || request->input_count == 1;
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    (void)problem;
    TRY(request_prepare_inputs(mem, request, &PAIRS_MODEL_FORM, NULL, err));
    const distance_model *first = request->files.at->prepared;
    if (request->files.count == 1 && first && first->parts.count == 1) {
        buffer_printf(request->notices, "%s has only one part, and so no pairs to list\n",
                      request->files.at->path);
    }
    return STATUS_OK;
}

/* A rotation is slow to compute, so the pose has it only if `with_rotation`. */
static status read_case(const job_request *request, case_range *cases, size_t index,
                        bool with_rotation, clearance_case *out, error *err) {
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
                               .lists_pairs = lists_pairs(request),
                               .within = given.within,
                               .tolerance = given.tolerance};
    *out = clearance_case_of(&asked);
    return check_distance_tolerance(given.tolerance, out->error_bound, err);
}

static status check(const void *problem, job_check *one, error *err) {
    return read_case(problem, one->cases, one->cases->first, false, &(clearance_case){0}, err);
}

/* A case with more queries is spread over subtasks of at most this many. The value is heuristic: it
 * trades the width of a launch against the number of ranks that one assembly keeps busy. */
enum { QUERIES_PER_TASK = 256 };

/* One query in a subtask's work. Its open pairs follow it. */
typedef struct {
    query_state state;
    uint64_t pair_bytes;
} query_work;

/* The queries that are waiting to share launches. */
typedef struct {
    job_task *task;
    const clearance_case *cases; /* one for each case of the task */
    LIST(active_query) active;
    error *err;
} query_batch;

static size_t index_of_case(const query_batch *b, const clearance_case *given) {
    return b->task->cases.first + (size_t)(given - b->cases);
}

static status add_query(query_batch *b, const clearance_case *given, query_state state,
                        byte_view pairs) {
    arena *mem = b->task->mem;
    active_query made = {.given = given, .state = state};
    made.pairs.count = pairs.size / sizeof(open_pair);
    if (state.has_begun) {
        TRY(NEW(mem, made.pairs.at, made.pairs.count, b->err));
        bytes_get(&pairs, made.pairs.at, pairs.size);
    } else {
        TRY(begin_query(mem, &made, b->err));
    }
    return PUSH(mem, b->active, b->err, made);
}

static void report_query(const query_batch *b, const active_query *own) {
    size_t index = index_of_case(b, own->given);
    task_report(b->task, index, BYTES_OF(own->state), NO_BYTES);
    for (size_t p = 0; p < PIECES_PER_QUERY && own->pairs.count > 0; p++) {
        active_query piece = piece_of_query(own, p);
        byte_view pairs = BYTES_OF_ARRAY(piece.pairs.at, piece.pairs.count);
        query_work head = {piece.state, pairs.size};
        task_spawn(b->task, index, BYTES_OF(head), pairs);
    }
}

static status run_batch(query_batch *b) {
    arena *mem;
    TRY(arena_within(b->task->mem, &mem, b->err));
    device_begin_stage(b->task->dev, "search pairs");
    TRY(run_levels(b->task->dev, mem, b->active.at, b->active.count, b->err));
    device_begin_stage(b->task->dev, "queries");
    for (size_t k = 0; k < b->active.count; k++) {
        report_query(b, &b->active.at[k]);
    }
    b->active.count = 0;
    arena_free(mem);
    return STATUS_OK;
}

static status spawn_queries(const query_batch *b, const clearance_case *given,
                            query_state_list all) {
    query_work *work;
    TRY(NEW(b->task->mem, work, all.count, b->err));
    for (size_t k = 0; k < all.count; k++) {
        work[k].state = all.at[k];
    }
    task_spawn_pieces(b->task, index_of_case(b, given), NO_BYTES, BYTES_OF_ARRAY(work, all.count),
                      sizeof *work, range_pieces_needed(all.count, QUERIES_PER_TASK));
    return STATUS_OK;
}

/* A task must spawn in the order of its cases, so this runs the earlier ones before it spawns. */
static status start_case(query_batch *b, const clearance_case *given) {
    query_state_list all = {0};
    TRY(list_queries(b->task->mem, given, &all, b->err));
    if (all.count > QUERIES_PER_TASK || b->active.count + all.count > MOST_ACTIVE_QUERIES) {
        TRY(run_batch(b));
    }
    if (all.count > QUERIES_PER_TASK) {
        return spawn_queries(b, given, all);
    }
    for (size_t k = 0; k < all.count; k++) {
        TRY(add_query(b, given, all.at[k], NO_BYTES));
    }
    return STATUS_OK;
}

static status resume_case(query_batch *b, const clearance_case *given) {
    for (byte_view left = b->task->work; left.size > 0;) {
        query_work head;
        TAKE_HEAD(&left, head);
        TRY(add_query(b, given, head.state, bytes_take(&left, head.pair_bytes)));
    }
    return STATUS_OK;
}

static status run(const void *problem, job_task *task, error *err) {
    clearance_case *cases;
    device_begin_stage(task->dev, "queries");
    TRY(NEW(task->mem, cases, task->cases.count, err));
    query_batch waiting = {.task = task, .cases = cases, .err = err};
    for (size_t c = 0; c < task->cases.count; c++) {
        TRY(read_case(problem, &task->cases, task->cases.first + c, true, &cases[c], err));
        if (task->work.size > 0) {
            TRY(resume_case(&waiting, &cases[c]));
        } else {
            TRY(start_case(&waiting, &cases[c]));
        }
    }
    return run_batch(&waiting);
}

static const char *const CONTACTS[] = {[CLEARANCE_APART] = "apart",
                                       [CLEARANCE_TOUCHING] = "touching",
                                       [CLEARANCE_OVERLAPPING] = "overlapping",
                                       [CLEARANCE_A_INSIDE_B] = "a_inside_b",
                                       [CLEARANCE_B_INSIDE_A] = "b_inside_a",
                                       [CLEARANCE_MEETING] = "meeting",
                                       [CLEARANCE_UNDECIDED] = "undecided"};

static const char *const SHORTFALLS[] = {
    [CLEARANCE_COMPLETE] = "",
    [CLEARANCE_MAY_ALSO_MEET] = "one reaches inside the other, but their boundaries are too near "
                                "to tell whether they also meet",
    [CLEARANCE_MAY_OVERLAP] =
        "curved faces fit too closely to tell whether they only touch or also overlap",
    [CLEARANCE_MAY_BE_INSIDE] = "one lies along the boundary of the other, within the gaps of "
                                "their faces, and may be inside it",
    [CLEARANCE_BOUND_TOO_WEAK] =
        "curved faces are equally near over too wide an area to prove the distance within the "
        "tolerance; the lower bound is true, and a larger --tolerance would do"};

/* Only a list of pairs has these columns. They make a table of the PAIR_COLUMNS that follow. */
enum { PAIR_COUNT, LEAST_DISTANCE, PAIR_ROWS };
static const column LIST_COLUMNS[] = {
    [PAIR_COUNT] = {.name = "pairs", .type = COLUMN_INTEGER},
    [LEAST_DISTANCE] = {.name = "least_distance", .type = COLUMN_REAL},
    [PAIR_ROWS] = {.name = "pairs", .type = COLUMN_ROW_COUNT},
};

enum { DISTANCE, BOUND, CONTACT, PART, POINT = PART + 2, FACE = POINT + 2, UV = FACE + 2 };
static const column PAIR_COLUMNS[] = {
    [DISTANCE] = {.name = "distance", .type = COLUMN_REAL},
    [BOUND] = {.name = "lower_bound", .type = COLUMN_REAL},
    [CONTACT] = {.name = "contact", .type = COLUMN_TEXT},
    [PART] = {.name = "part_a", .type = COLUMN_TEXT},
    [PART + 1] = {.name = "part_b", .type = COLUMN_TEXT},
    [POINT] = {.name = "point_a", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [POINT + 1] = {.name = "point_b", .type = COLUMN_REAL, .width = 3, .labels = XYZ},
    [FACE] = {.name = "face_a", .type = COLUMN_INTEGER},
    [FACE + 1] = {.name = "face_b", .type = COLUMN_INTEGER},
    [UV] = {.name = "uv_a", .type = COLUMN_REAL, .width = 2, .labels = UV_LABELS},
    [UV + 1] = {.name = "uv_b", .type = COLUMN_REAL, .width = 2, .labels = UV_LABELS},
};

static status describe(arena *mem, void *request, result_schema *schema, error *err) {
    if (lists_pairs(request)) {
        TRY(schema_add(mem, schema, LIST_COLUMNS, COUNT_OF(LIST_COLUMNS), NULL, err));
    }
    return schema_add(mem, schema, PAIR_COLUMNS, COUNT_OF(PAIR_COLUMNS), NULL, err);
}

static void put_pair(const clearance_case *given, const clearance_pair *pair, size_t at,
                     result *out) {
    result_put_real(out, at + DISTANCE, pair->distance);
    result_put_real(out, at + BOUND, pair->lower_bound);
    result_put_text(out, at + CONTACT, CONTACTS[pair->contact]);
    for (int k = 0; k < 2; k++) {
        const face_point *there = &pair->points[k];
        result_put_text(out, at + PART + k, given->models[k]->part_names[there->part]);
        result_put_reals(out, at + POINT + k, &there->point.x, 3);
        result_put_integer(out, at + FACE + k, pair->is_on_faces ? (int64_t)there->face : -1);
        result_put_reals(out, at + UV + k, there->uv, 2);
    }
}

static status merge_case(const job_request *request, job_merge *merge, size_t c, error *err) {
    size_t at = request->first_column;
    clearance_case given;
    clearance_result found;
    query_state_list states = {.count = merge->reports[c].count};
    TRY(read_case(request, &merge->cases, merge->cases.first + c, false, &given, err));
    TRY(NEW(merge->mem, states.at, states.count, err));
    for (size_t k = 0; k < states.count; k++) {
        byte_view report = merge->reports[c].at[k];
        TAKE_HEAD(&report, states.at[k]);
    }
    TRY(conclude_clearance(merge->mem, &given, states, &found, err));
    double least = NAN;
    for (size_t k = 0; k < found.pairs.count; k++) {
        put_pair(&given, &found.pairs.at[k], at + (given.lists_pairs ? COUNT_OF(LIST_COLUMNS) : 0),
                 merge->out);
        least = fmin(least, found.pairs.at[k].distance);
    }
    if (given.lists_pairs) {
        result_put_integer(merge->out, at + PAIR_COUNT, (int64_t)found.pairs.count);
        result_put_real(merge->out, at + LEAST_DISTANCE, least);
        result_put_integer(merge->out, at + PAIR_ROWS, (int64_t)found.pairs.count);
    }
    job_end_case(merge, found.shortfall == CLEARANCE_COMPLETE ? CASE_OK : CASE_INCOMPLETE,
                 SHORTFALLS[found.shortfall]);
    return STATUS_OK;
}

static status merge_cases(const void *problem, job_merge *merge, error *err) {
    for (size_t c = 0; c < merge->cases.count; c++) {
        TRY(merge_case(problem, merge, c, err));
    }
    return STATUS_OK;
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
    .most_cases = MOST_ACTIVE_QUERIES,
    .load = load,
    .check = check,
    .describe = describe,
    .run = run,
    .merge = merge_cases,
};
