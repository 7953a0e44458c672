/* `sunder raytrap`: the closed paths of a ray between planar mirrors.
 *
 * At a mirror with tangent T, let a and b point to the bounces before and after. As complex
 * numbers, the law of reflection says that a b / T^2 is real and negative. Positive would be a ray
 * that goes through the mirror. */
#include <stdlib.h>
#include <string.h>

#include "jobs/applications/application.h"
#include "jobs/spline/nearest.h"

/* Of the size: paths this near are one, and legs this short are none, if simple and if not. */
#define SAME_SIMPLE 1e-8
#define SAME_SINGULAR 1e-4

/* A ray at a smaller angle to its mirror passes straight along it. */
#define LEAST_ANGLE 1e-9

enum { MOST_TRIPLES = 1 << 27, MOST_KEYS = 1 << 23, SCREENED_AT_ONCE = 1 << 14 };

/* A span of each mirror. */
typedef struct {
    uint32_t of[JOB_MAX_INPUTS];
} key;

typedef struct {
    solution is;
    key spans;
} record;

static void reflect(algebra *f, locus before, locus mirror, locus after) {
    vector along = tangent(f, mirror, 0);
    vector legs[2] = {offset(f, mirror, before)};
    legs[1] = offset(f, mirror, after);
    tensor real[2];
    tensor imaginary[2];
    for (size_t k = 0; k < 2; k++) {
        real[k] = dot(f, along, legs[k]);
        imaginary[k] = cross(f, along, legs[k]).of[2];
    }
    tensor mixed = product(f, real[0], imaginary[1]);
    require_zero(f, sum(f, mixed, product(f, imaginary[0], real[1])));
    tensor across = product(f, imaginary[0], imaginary[1]);
    require_not_negative(f, difference(f, across, product(f, real[0], real[1])));
}

static void one_bounce(algebra *f, const patch_form *forms, size_t count) {
    (void)forms;
    (void)count;
    locus before = take_operand(f, 0);
    locus mirror = take_operand(f, 1);
    reflect(f, before, mirror, take_operand(f, 2));
}

static void circuit(algebra *f, const patch_form *forms, size_t count) {
    (void)forms;
    locus mirrors[JOB_MAX_INPUTS];
    for (size_t i = 0; i < count; i++) {
        mirrors[i] = take_operand(f, i);
    }
    for (size_t i = 0; i < count; i++) {
        reflect(f, mirrors[(i + count - 1) % count], mirrors[i], mirrors[(i + 1) % count]);
    }
}

/* For each mirror, which triples of spans around it may hold a bounce. */
typedef struct {
    const scene *given;
    bool *may_bounce[JOB_MAX_INPUTS];
    buffer *keys;
} screening;

static const spline_model *mirror_near(const scene *given, size_t i, size_t step) {
    return given->models[(i + given->count - 1 + step) % given->count];
}

static status screen_mirror(workbench *bench, const scene *given, size_t i, bool **out) {
    double triples = 1;
    for (size_t step = 0; step < 3; step++) {
        triples *= (double)mirror_near(given, i, step)->spans;
    }
    if (triples > MOST_TRIPLES) {
        return FAIL(bench->err, STATUS_INPUT,
                    "three mirrors in a row have over %d triples of spans", MOST_TRIPLES);
    }
    size_t count = (size_t)triples;
    TRY(NEW(bench->mem, *out, count, bench->err));
    for (size_t first = 0; first < count; first += SCREENED_AT_ONCE) {
        size_t end = MIN(first + SCREENED_AT_ONCE, count);
        for (size_t t = first; t < end; t++) {
            const patch *operands[3];
            for (size_t step = 3, rest = t; step-- > 0;) {
                const spline_model *mirror = mirror_near(given, i, step);
                operands[step] = &mirror->features.at[rest % mirror->spans];
                rest /= mirror->spans;
            }
            TRY(docket_post(bench->systems, one_bounce, operands, 3, bench->err));
        }
        TRY(docket_screen(bench->systems, bench->err));
        for (size_t t = first; t < end; t++) {
            (*out)[t] = docket_solutions(bench->systems, t - first).count > 0;
        }
        docket_clear(bench->systems);
    }
    return STATUS_OK;
}

static bool may_bounce(const screening *known, const key *spans, size_t i) {
    size_t k = known->given->count;
    size_t triple = 0;
    for (size_t step = 0; step < 3; step++) {
        triple =
            triple * mirror_near(known->given, i, step)->spans + spans->of[(i + k - 1 + step) % k];
    }
    return k == 2 || known->may_bounce[i][triple];
}

/* Lists the keys that go on from the spans of the mirrors before i. */
static void extend(const screening *known, key *spans, size_t i) {
    if (i == known->given->count) {
        bool closes = may_bounce(known, spans, MAX(i, 1) - 1) && may_bounce(known, spans, 0);
        buffer_put(known->keys, spans, closes ? sizeof *spans : 0);
        return;
    }
    for (uint32_t s = 0;
         s < known->given->models[i]->spans && known->keys->size <= MOST_KEYS * sizeof *spans;
         s++) {
        spans->of[i] = s;
        if (!patch_is_collapsed(&known->given->models[i]->features.at[s]) &&
            (i < 2 || may_bounce(known, spans, i - 1))) {
            extend(known, spans, i + 1);
        }
    }
}

static status list(workbench *bench, const scene *given, buffer *keys) {
    screening known = {given, .keys = keys};
    for (size_t i = 0; i < given->count && given->count > 2; i++) {
        TRY(screen_mirror(bench, given, i, &known.may_bounce[i]));
    }
    extend(&known, &(key){{0}}, 0);
    return keys->size <= MOST_KEYS * sizeof(key)
               ? STATUS_OK
               : FAIL(bench->err, STATUS_INPUT, "over %d sequences of spans may hold a trap",
                      MOST_KEYS);
}

/* Between two mirrors the ray goes back along itself. */
static status post(workbench *bench, const scene *given, const void *spans) {
    const patch *operands[JOB_MAX_INPUTS];
    for (size_t i = 0; i < given->count; i++) {
        operands[i] = &given->models[i]->features.at[((const key *)spans)->of[i]];
    }
    return docket_post(bench->systems, given->count == 2 ? common_normal : circuit, operands,
                       given->count, bench->err);
}

static status solve(workbench *bench, const share *shares, size_t count) {
    return solve_each_key(bench, shares, count, sizeof(key), post);
}

typedef struct {
    double parameters[JOB_MAX_INPUTS];
    vec3 points[JOB_MAX_INPUTS + 1]; /* the first comes again */
    double length;
    solution_kind kind;
    const key *spans;
} trap;

static double resolution(const scene *given, solution_kind kind) {
    return given->size * (kind == SOLUTION_SIMPLE ? SAME_SIMPLE : SAME_SINGULAR);
}

static vec3 direction_of(vec3 line) {
    return vec3_scale(line, 1 / vec3_length(line));
}

/* The equations also hold where a leg or a tangent is zero, and for a ray along its mirror. */
static bool read_trap(const scene *given, const record *found, trap *out) {
    size_t k = given->count;
    vec3 tangents[JOB_MAX_INPUTS];
    *out = (trap){.kind = found->is.kind, .spans = &found->spans};
    for (size_t i = 0; i <= k; i++) {
        const patch *on = &given->models[i % k]->features.at[found->spans.of[i % k]];
        double parameters[2];
        patch_parameters(on, &found->is.at[i % k], parameters);
        out->parameters[i % k] = parameters[0];
        out->points[i] = patch_evaluate(on, &found->is.at[i % k]).point;
        tangents[i % k] = patch_direction(on, &found->is.at[i % k], 0);
    }
    bool is_trap = true;
    for (size_t i = 0; i < k; i++) {
        vec3 onward = vec3_sub(out->points[i + 1], out->points[i]);
        vec3 back = direction_of(vec3_sub(out->points[(i + k - 1) % k], out->points[i]));
        vec3 halfway = vec3_add(direction_of(onward), back);
        vec3 along = direction_of(tangents[i]);
        out->length += vec3_length(onward);
        is_trap &=
            vec3_length(onward) > resolution(given, out->kind) &&
            fabs(vec3_dot(halfway, along)) < SAME_SINGULAR &&
            vec3_length(halfway) > (out->kind == SOLUTION_SIMPLE ? LEAST_ANGLE : SAME_SINGULAR);
    }
    return is_trap;
}

static bool are_same(const scene *given, const trap *a, const trap *b) {
    for (size_t i = 0; i < given->count; i++) {
        if (vec3_distance(a->points[i], b->points[i]) > resolution(given, MAX(a->kind, b->kind))) {
            return false;
        }
    }
    return true;
}

static int by_length(const void *left, const void *right) {
    const trap *a = left;
    const trap *b = right;
    if (a->length != b->length) {
        return a->length < b->length ? -1 : 1;
    }
    return (a->spans > b->spans) - (a->spans < b->spans);
}

typedef LIST(trap) trap_list;

/* Of the solutions of one key that are not simple, the first stands for all. */
static status collect(workbench *bench, const scene *given, const record *all, size_t count,
                      trap_list *traps, answer *to) {
    trap sample = {0};
    for (const record *found = all; found < all + count; found++) {
        trap next;
        bool is_trap = read_trap(given, found, &next) && next.kind != SOLUTION_UNDECIDED;
        bool is_sampled = sample.spans && memcmp(sample.spans, next.spans, sizeof(key)) == 0;
        if (next.kind == SOLUTION_SIMPLE) {
            TRY(is_trap ? PUSH(bench->mem, *traps, bench->err, next) : STATUS_OK);
        } else if (is_trap && !is_sampled) {
            TRY(PUSH(bench->mem, *traps, bench->err, sample = next));
        } else if (is_trap && !are_same(given, &sample, &next)) {
            to->trouble = "the traps form a continuous family: those that are not certified are "
                          "samples of it";
        } else if (!is_trap && found->is.reach > SAME_SINGULAR && !to->trouble) {
            to->trouble = "traps may be missing that have a very short leg, or graze a mirror";
        }
    }
    return STATUS_OK;
}

enum { TRAPS, ROWS, PARAMETER, POINT, LENGTH, CERTIFIED };

static void put_trap(answer *to, const trap *found, size_t k) {
    result_put_reals(to->out, to->at[PARAMETER], found->parameters, k);
    for (size_t i = 0; i < k; i++) {
        result_put_real(to->out, to->at[POINT], found->points[i].x);
        result_put_real(to->out, to->at[POINT], found->points[i].y);
    }
    result_put_real(to->out, to->at[LENGTH], found->length);
    result_put_byte(to->out, to->at[CERTIFIED], found->kind == SOLUTION_SIMPLE);
    put_polyline(to, found->points, k + 1);
}

/* A trap on a knot is found on both sides. They come in order of length, which puts those together.
 */
static status read_answer(workbench *bench, const scene *given, const void *found, size_t bytes,
                          answer *to) {
    trap_list traps = {0};
    TRY(collect(bench, given, found, bytes / sizeof(record), &traps, to));
    if (traps.count > 0) {
        qsort(traps.at, traps.count, sizeof(trap), by_length);
    }
    double window = 2 * (double)given->count * resolution(given, SOLUTION_SINGULAR);
    int64_t rows = 0;
    for (size_t i = 0; i < traps.count; i++) {
        bool is_new = true;
        for (size_t k = i;
             is_new && k-- > 0 && traps.at[i].length - traps.at[k].length <= window;) {
            is_new = !are_same(given, &traps.at[i], &traps.at[k]);
        }
        if (is_new) {
            put_trap(to, &traps.at[i], given->count);
            rows++;
        }
    }
    result_put_integer(to->out, to->at[TRAPS], rows);
    result_put_integer(to->out, to->at[ROWS], rows);
    return STATUS_OK;
}

static status describe(arena *mem, size_t inputs, layout *shape, size_t *at, error *err) {
    const char **labels;
    TRY(NEW(mem, labels, 2 * inputs, err));
    for (size_t k = 0; k < 2 * inputs; k++) {
        TRY(HAVE(labels[k] = arena_printf(mem, "%s%zu", XYZ[k % 2], k / 2 + 1), err));
    }
    const layout_entry entries[] = {
        {&at[TRAPS], .added = {"traps", .type = COLUMN_INTEGER}},
        {&at[ROWS], .table = "traps"},
        {&at[PARAMETER], .added = {"parameter", COLUMN_REAL, inputs, .labels = RAYTRAP_JOB.inputs}},
        {&at[POINT], .added = {"point", COLUMN_REAL, 2 * inputs, .labels = labels}},
        {&at[LENGTH], .added = {"length", .type = COLUMN_REAL}},
        {&at[CERTIFIED], .added = {"certified", .type = COLUMN_FLAG}},
    };
    return layout_add(mem, shape, entries, COUNT_OF(entries), err);
}

static status accept_model(const void *model, size_t input, error *err) {
    (void)input;
    return require_shapes(model, 1, 2, true, err);
}

static status load(arena *mem, job_request *request, void **problem, error *err) {
    static const application OWN = {&RAYTRAP_JOB, sizeof(key), 512,  {1, 2, .labels = XYZ},
                                    accept_model, describe,    list, solve,
                                    read_answer};
    return application_load(mem, &OWN, request, problem, err);
}

const job RAYTRAP_JOB = {
    .name = "raytrap",
    .summary = "find every closed path of a ray between planar mirrors",
    .inputs = {"c1", "c2", "c3", "c4", "c5", "c6", "c7", "c8", "c9", "c10", "c11", "c12"},
    .optional_inputs = 10,
    .details =
        "The mirrors are 2 to 12 planar curves in geomdl's JSON, which the ray meets in order.\n"
        "They reflect on both sides, and hide nothing. A table may have the columns c1, c2 and\n"
        "so on.\n",
    .examples = "  sunder raytrap left.json right.json top.json -o traps.json\n",
    .load = load,
    APPLICATION_FUNCTIONS,
};
