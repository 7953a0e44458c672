/* `sunder contact`: where a surface that moves and scales touches another.
 *
 * At time t, A is at scale(t) A + path(t). A feature of A meets one of B in three equations. Each
 * unknown beyond three gets a tangent of one feature that must lie in the tangent plane of the
 * other, so two faces touch in five equations, and a corner meets a face in three. The earliest
 * solution of all is the first contact.
 *
 * With the time fixed at the start, the same rule finds surfaces that cross already: at an edge, or
 * where a closed curve of crossing turns. */
#include <stdlib.h>
#include <string.h>

#include "jobs/applications/application.h"

/* Of the duration and the size: solutions this near are one, if simple and if not. */
#define SAME_SIMPLE 1e-8
#define SAME_SINGULAR 1e-4

/* A sliding contact is followed back in time until it is within this share of its start. */
#define FIRST_TIME_ACCURACY 1e-9
enum { MOST_RETREATS = 16 };

enum { A, B, MOTION };

/* A feature of each. */
typedef struct {
    uint64_t of[3];
} key;

typedef struct {
    solution is;
    key pair;
} record;

typedef struct {
    double time;
    vec3 point;
    double parameters[2][2];
    const patch *on[3];
    solution_kind kind;
} meeting;

static void touch(algebra *f, const patch_form *forms, size_t count) {
    (void)count;
    locus sides[2] = {take_operand(f, A)};
    sides[B] = take_operand(f, B);
    locus path = take_operand(f, MOTION);
    vector scaled = times(f, sides[A].times_weight, path.extra);
    locus moved = {.times_weight =
                       vector_sum(f, scaled, times(f, path.times_weight, sides[A].weight))};
    moved.weight = product(f, sides[A].weight, path.weight);
    vector gap = offset(f, moved, sides[B]);
    for (size_t c = 0; c < 3; c++) {
        require_zero(f, gap.of[c]);
    }
    size_t unknowns = (size_t)forms[A].axes + forms[B].axes + forms[MOTION].axes;
    size_t face = forms[B].axes == 2 ? B : A;
    if (unknowns > 3) {
        vector first = tangent(f, sides[face], 0);
        vector normal = cross(f, first, tangent(f, sides[face], 1));
        for (size_t a = 0; a < unknowns - 3; a++) {
            require_zero(f, dot(f, normal, tangent(f, sides[1 - face], a)));
        }
    }
}

static const patch *feature_of(const scene *given, const key *pair, size_t which) {
    return &given->models[which]->features.at[pair->of[which]];
}

static interval scales_over(const nurbs *motion, const patch *during) {
    size_t last =
        knot_span(motion->knots[0], motion->degree[0], motion->size[0], during->range[0].lower);
    interval scales = {INFINITY, 0};
    for (size_t k = last - motion->degree[0]; k <= last; k++) {
        double scale = motion->dimension > 3 ? motion->points[4 * k + 3] : 1;
        scales = (interval){fmin(scales.lower, scale), fmax(scales.upper, scale)};
    }
    return scales;
}

static box3 swept_box(box3 own, interval scales, box3 path) {
    box3 small = box3_of(vec3_scale(own.lower, scales.lower), vec3_scale(own.upper, scales.lower));
    box3 large = box3_of(vec3_scale(own.lower, scales.upper), vec3_scale(own.upper, scales.upper));
    box3 scaled = box3_join(small, large);
    return box3_of(vec3_add(scaled.lower, path.lower), vec3_add(scaled.upper, path.upper));
}

/* The motion's first corner, which is its start, comes right after its spans. */
static status list(workbench *bench, const scene *given, buffer *keys) {
    (void)bench;
    const spline_model *motion = given->models[MOTION];
    for (key pair = {{0}}; pair.of[MOTION] <= motion->spans; pair.of[MOTION]++) {
        const patch *during = feature_of(given, &pair, MOTION);
        interval scales = scales_over(&motion->shapes.at[0], during);
        for (pair.of[A] = 0; pair.of[A] < given->models[A]->features.count; pair.of[A]++) {
            const patch *own = feature_of(given, &pair, A);
            box3 reach = swept_box(own->bounds, scales, during->bounds);
            for (size_t cursor = 0;
                 box_tree_next(&given->models[B]->tree, reach, &cursor, &pair.of[B]);) {
                int unknowns =
                    own->form.axes + feature_of(given, &pair, B)->form.axes + during->form.axes;
                buffer_put(keys, &pair, unknowns >= 3 ? sizeof pair : 0);
            }
        }
    }
    return STATUS_OK;
}

static status post_during(workbench *bench, const scene *given, const key *pair,
                          const patch *during) {
    const patch *operands[] = {feature_of(given, pair, A), feature_of(given, pair, B), during};
    return docket_post(bench->systems, touch, operands, 3, bench->err);
}

static status post(workbench *bench, const scene *given, const void *pair) {
    return post_during(bench, given, pair, feature_of(given, pair, MOTION));
}

static status solve(workbench *bench, const share *shares, size_t count) {
    return solve_each_key(bench, shares, count, sizeof(key), post);
}

static meeting meeting_of(const scene *given, const key *pair, const patch *during,
                          const solution *found) {
    meeting made = {.on = {feature_of(given, pair, A), feature_of(given, pair, B), during},
                    .kind = found->kind};
    const double *at = found->at;
    double time[2];
    patch_parameters(made.on[A], at, made.parameters[A]);
    patch_parameters(made.on[B], at += made.on[A]->form.axes, made.parameters[B]);
    patch_parameters(during, at + made.on[B]->form.axes, time);
    made.point = patch_evaluate(made.on[B], at).point;
    made.time = time[0];
    return made;
}

typedef struct {
    workbench *bench;
    const scene *given;
    double duration, size;
    meeting first; /* its time is infinite if there is none */
    LIST(meeting) touches;
    LIST(key) sliding; /* pairs that meet over a stretch of time */
    bool is_stuck;     /* they may meet earlier, but no time was found */
    answer *to;
} reader;

static bool is_tangential(const meeting *of) {
    return of->on[A]->form.axes + of->on[B]->form.axes + of->on[MOTION]->form.axes == 5;
}

static bool are_same(const reader *r, const meeting *a, const meeting *b) {
    double near =
        a->kind == SOLUTION_SIMPLE && b->kind == SOLUTION_SIMPLE ? SAME_SIMPLE : SAME_SINGULAR;
    return fabs(a->time - b->time) <= near * r->duration &&
           vec3_distance(a->point, b->point) <= near * r->size;
}

/* A tangency on an edge is found for the edge too, and is still a tangency. Otherwise the smallest
 * features describe a contact best. */
static int rank_of(const meeting *of) {
    int axes = of->on[A]->form.axes + of->on[B]->form.axes;
    return (is_tangential(of)                ? 0
            : of->on[MOTION]->form.axes == 0 ? 10
                                             : 2 * axes) +
           (of->kind != SOLUTION_SIMPLE);
}

static void consider_first(reader *r, const meeting *next) {
    double tie = 0.25 * FIRST_TIME_ACCURACY * r->duration;
    if (next->kind != SOLUTION_UNDECIDED &&
        (next->time < r->first.time - tie ||
         (next->time <= r->first.time + tie && rank_of(next) < rank_of(&r->first)))) {
        r->first = *next;
    }
}

/* The solutions of one pair. Those that are not simple give one row. */
static status read_pair(reader *r, const record *first, const record *end) {
    const patch *during = feature_of(r->given, &first->pair, MOTION);
    meeting earliest = {.time = INFINITY};
    bool is_sliding = false;
    for (const record *found = first; found < end; found++) {
        meeting next = meeting_of(r->given, &found->pair, during, &found->is);
        consider_first(r, &next);
        if (next.kind == SOLUTION_SIMPLE) {
            TRY(is_tangential(&next) ? PUSH(r->bench->mem, r->touches, r->bench->err, next)
                                     : STATUS_OK);
            continue;
        }
        bool is_spread = isfinite(earliest.time) && !are_same(r, &next, &earliest);
        is_sliding |= next.kind == SOLUTION_UNDECIDED ||
                      (is_spread && fabs(next.time - earliest.time) > SAME_SIMPLE * r->duration);
        if (is_tangential(&next) && (is_spread || next.kind == SOLUTION_UNDECIDED)) {
            r->to->trouble =
                is_spread ? "the surfaces touch along a curve, over an area or for a while: rows "
                            "that are not certified are samples of that"
                          : "the surfaces come too near to touching to tell, somewhere";
        }
        earliest = next.kind == SOLUTION_SINGULAR && next.time < earliest.time ? next : earliest;
    }
    TRY(is_sliding ? PUSH(r->bench->mem, r->sliding, r->bench->err, first->pair) : STATUS_OK);
    bool has_row = isfinite(earliest.time) && is_tangential(&earliest);
    return has_row ? PUSH(r->bench->mem, r->touches, r->bench->err, earliest) : STATUS_OK;
}

/* Solves the sliding pairs again, on the time before the first contact so far. */
static status retreat(reader *r) {
    workbench *bench = r->bench;
    patch *before;
    TRY(NEW(bench->mem, before, r->sliding.count, bench->err));
    size_t kept = 0;
    for (const key *pair = r->sliding.at; pair < r->sliding.at + r->sliding.count; pair++) {
        interval time = feature_of(r->given, pair, MOTION)->range[0];
        interval range[2] = {
            {time.lower, fmin(time.upper, r->first.time - FIRST_TIME_ACCURACY * r->duration)}};
        if (range[0].lower < range[0].upper) {
            TRY(patch_of(bench->mem, &r->given->models[MOTION]->shapes.at[0], range, &before[kept],
                         bench->err));
            TRY(post_during(bench, r->given, pair, &before[kept]));
            r->sliding.at[kept++] = *pair;
        }
    }
    TRY(docket_solve(bench->systems, bench->err));
    double known = r->first.time;
    r->sliding.count = 0;
    for (size_t i = 0; i < kept; i++) {
        solution_list found = docket_solutions(bench->systems, i);
        for (size_t k = 0; k < found.count; k++) {
            meeting next = meeting_of(r->given, &r->sliding.at[i], &before[i], &found.at[k]);
            consider_first(r, &next);
        }
        r->sliding.at[r->sliding.count] = r->sliding.at[i];
        r->sliding.count += found.count > 0;
    }
    docket_clear(bench->systems);
    r->is_stuck = r->sliding.count > 0 && r->first.time == known;
    return STATUS_OK;
}

static int by_time(const void *left, const void *right) {
    const meeting *a = left;
    const meeting *b = right;
    double keys[2][4] = {{a->time, a->point.x, a->point.y, a->point.z},
                         {b->time, b->point.x, b->point.y, b->point.z}};
    for (size_t k = 0; k < 4; k++) {
        if (keys[0][k] != keys[1][k]) {
            return keys[0][k] < keys[1][k] ? -1 : 1;
        }
    }
    return 0;
}

/* A contact on a knot, a seam or a pole is found in each patch around it. */
static void keep_each_once(reader *r) {
    meeting *all = r->touches.at;
    size_t kept = 0;
    qsort(all, r->touches.count, sizeof *all, by_time);
    for (size_t i = 0; i < r->touches.count; i++) {
        size_t k = kept;
        while (k > 0 && all[i].time - all[k - 1].time <= SAME_SINGULAR * r->duration &&
               !are_same(r, &all[i], &all[k - 1])) {
            k--;
        }
        if (k == 0 || !are_same(r, &all[i], &all[k - 1])) {
            all[kept++] = all[i];
        } else if (all[i].kind < all[k - 1].kind) {
            all[k - 1] = all[i];
        }
    }
    r->touches.count = kept;
}

enum { TIME, POINT, UV, ST, FACES, MEETING_COLUMNS };
enum {
    CONTACTS,
    FIRST,
    KIND = FIRST + MEETING_COLUMNS,
    ROWS,
    ROW,
    CERTIFIED = ROW + MEETING_COLUMNS
};

static void put_meeting(answer *to, size_t base, const meeting *of) {
    result_put_real(to->out, to->at[base + TIME], of->time);
    put_vec3(to, base + POINT, of->point);
    for (size_t side = A; side <= B; side++) {
        result_put_reals(to->out, to->at[base + UV + side], of->parameters[side], 2);
        result_put_integer(to->out, to->at[base + FACES], (int64_t)of->on[side]->shape);
    }
}

/* The splines are A where it first touches. */
static status put_first(const reader *r) {
    static const char *const KINDS[3][3] = {{"", "", "corner-face"},
                                            {"", "edge-edge", "edge-face"},
                                            {"face-corner", "face-edge", "face-face"}};
    const meeting *first = &r->first;
    answer *to = r->to;
    if (isinf(first->time)) {
        for (size_t c = FIRST; c < KIND; c++) {
            result_put_blank(to->out, to->at[c]);
        }
        result_put_text(to->out, to->at[KIND], "none");
        return STATUS_OK;
    }
    put_meeting(to, FIRST, first);
    result_put_text(to->out, to->at[KIND],
                    first->on[MOTION]->form.axes == 0
                        ? "start"
                        : KINDS[first->on[A]->form.axes][first->on[B]->form.axes]);
    patch instant;
    nurbs_list moved;
    interval range[2] = {{first->time, first->time}};
    TRY(patch_of(r->bench->mem, &r->given->models[MOTION]->shapes.at[0], range, &instant,
                 r->bench->err));
    patch_point place = patch_evaluate(&instant, NULL);
    TRY(shapes_placed(r->bench->mem, r->given->models[A]->shapes, place.extra,
                      &(pose){.shift = place.point}, &moved, r->bench->err));
    for (size_t s = 0; s < moved.count; s++) {
        splines_put(&to->splines, &moved.at[s], 0);
    }
    return STATUS_OK;
}

static status read_answer(workbench *bench, const scene *given, const void *found, size_t bytes,
                          answer *to) {
    const nurbs *motion = &given->models[MOTION]->shapes.at[0];
    reader r = {bench,
                given,
                motion->knots[0][motion->size[0]] - motion->knots[0][motion->degree[0]],
                fmin(box3_extent(given->models[A]->bounds), box3_extent(given->models[B]->bounds)),
                {.time = INFINITY},
                .to = to};
    const record *all = found;
    for (size_t first = 0, end = 0; first < bytes / sizeof *all; first = end) {
        while (end < bytes / sizeof *all &&
               memcmp(&all[end].pair, &all[first].pair, sizeof(key)) == 0) {
            end++;
        }
        TRY(read_pair(&r, all + first, all + end));
    }
    for (int k = 0; k < MOST_RETREATS && r.sliding.count > 0 && !r.is_stuck; k++) {
        TRY(retreat(&r));
    }
    if (r.sliding.count > 0) {
        to->trouble = "the surfaces may touch before first_time: they come too near to tell";
    }
    if (r.touches.count > 0) {
        keep_each_once(&r);
    }
    for (size_t i = 0; i < r.touches.count; i++) {
        put_meeting(to, ROW, &r.touches.at[i]);
        result_put_byte(to->out, to->at[CERTIFIED], r.touches.at[i].kind == SOLUTION_SIMPLE);
    }
    result_put_integer(to->out, to->at[CONTACTS], (int64_t)r.touches.count);
    result_put_integer(to->out, to->at[ROWS], (int64_t)r.touches.count);
    return put_first(&r);
}

static status describe(arena *mem, size_t inputs, layout *shape, size_t *at, error *err) {
    (void)inputs;
    const layout_entry entries[] = {
        {&at[CONTACTS], .added = {"contacts", .type = COLUMN_INTEGER}},
        {&at[FIRST + TIME], .added = {"first_time", .type = COLUMN_REAL}},
        {&at[KIND], .added = {"first_kind", .type = COLUMN_TEXT}},
        {&at[FIRST + POINT], .added = {"first_point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[FIRST + UV], .added = {"first_uv", COLUMN_REAL, .width = 2}},
        {&at[FIRST + ST], .added = {"first_st", COLUMN_REAL, .width = 2}},
        {&at[FIRST + FACES], .added = {"first_faces", COLUMN_INTEGER, .width = 2}},
        {&at[ROWS], .table = "contacts"},
        {&at[ROW + TIME], .added = {"time", .type = COLUMN_REAL}},
        {&at[ROW + POINT], .added = {"point", COLUMN_REAL, 3, .labels = XYZ}},
        {&at[ROW + UV], .added = {"uv", COLUMN_REAL, .width = 2}},
        {&at[ROW + ST], .added = {"st", COLUMN_REAL, .width = 2}},
        {&at[ROW + FACES], .added = {"faces", COLUMN_INTEGER, .width = 2}},
        {&at[CERTIFIED], .added = {"certified", .type = COLUMN_FLAG}},
    };
    return layout_add(mem, shape, entries, COUNT_OF(entries), err);
}

static status accept_model(const void *model, size_t input, error *err) {
    if (input != MOTION) {
        return require_shapes(model, 2, 3, false, err);
    }
    TRY(require_shapes(model, 1, 4, true, err));
    const nurbs *motion = &((const spline_model *)model)->shapes.at[0];
    for (size_t k = 0; k < motion->size[0] && motion->dimension == 4; k++) {
        if (motion->points[4 * k + 3] <= 0) {
            return FAIL(err, STATUS_INPUT,
                        "shape.data[0].control_points.points[%zu][3]: a scale must be above 0", k);
        }
    }
    return STATUS_OK;
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {&CONTACT_JOB, sizeof(key), 4096, {2, 3, .labels = XYZ},
                                    accept_model, describe,    list, solve,
                                    read_answer};
    return application_load(mem, &OWN, request, problem, err);
}

const job CONTACT_JOB = {
    .name = "contact",
    .summary = "find when and where a moving surface touches another",
    .inputs = {"a", "b", "motion"},
    .options = {ROTATE_OPTION, TRANSLATE_OPTION},
    .details =
        "A and B are surfaces in geomdl's JSON. MOTION is a curve of x,y,z or x,y,z,scale, whose\n"
        "parameter is the time. A is scaled about its origin and then moved.\n"
        "\n"
        "It lists every tangential contact, and gives the first contact of any kind, edges and\n"
        "corners included. A .json output gets A at that moment.\n",
    .examples =
        "  sunder contact tool.json part.json path.json\n"
        "  sunder contact tool.json part.json path.json --vary translate-b.x=-1:1:201 -o t.csv\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
