/* The traps among the solutions of `sunder raytrap`, each once. */
#include <stdlib.h>
#include <string.h>

#include "jobs/applications/raytrap.h"

/* Of the size: paths this near are one, and legs this short are none. A simple root has nearly all
 * of its digits, and one of order four has a quarter of them. */
#define SAME_SIMPLE 1e-8
#define SAME_SINGULAR 1e-4

/* In radians, likewise: a ray at a smaller angle to its mirror passes straight along it. The second
 * is also how well a trap must obey the law, which a root at a cusp does not. */
#define LEAST_ANGLE 1e-9
#define SINGULAR_ANGLE 1e-4

/* Of a span's coordinate: a box that is wider has room for a trap beside the root that is none. */
#define SUSPECT_REACH 1e-4

/* What solve_each_key reports. */
typedef struct {
    solution is;
    span_cycle spans;
} record;

typedef struct {
    double parameters[JOB_MAX_INPUTS];
    vec3 points[JOB_MAX_INPUTS + 1]; /* the first comes again */
    double length;
    solution_kind kind;
    const span_cycle *spans;
} trap;

static double resolution(const spline_case *given, solution_kind kind) {
    return given->size * (kind == SOLUTION_SIMPLE ? SAME_SIMPLE : SAME_SINGULAR);
}

static vec3 direction_of(vec3 line) {
    return vec3_scale(line, 1 / vec3_length(line));
}

/* The equations also hold where a leg or a tangent is zero, and for a ray along its mirror. */
static bool read_trap(const spline_case *given, const record *found, trap *out) {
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
            fabs(vec3_dot(halfway, along)) < SINGULAR_ANGLE &&
            vec3_length(halfway) > (out->kind == SOLUTION_SIMPLE ? LEAST_ANGLE : SINGULAR_ANGLE);
    }
    return is_trap;
}

static bool are_same(const spline_case *given, const trap *a, const trap *b) {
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
static status collect(workbench *bench, const spline_case *given, const record *all, size_t count,
                      trap_list *traps, answer *to) {
    trap sample = {0};
    for (const record *found = all; found < all + count; found++) {
        trap next;
        bool seems_trap = read_trap(given, found, &next);
        bool is_trap = seems_trap && next.kind != SOLUTION_UNDECIDED;
        bool is_sampled = sample.spans && memcmp(sample.spans, next.spans, sizeof(span_cycle)) == 0;
        if (next.kind == SOLUTION_SIMPLE) {
            TRY(is_trap ? PUSH(bench->mem, *traps, bench->err, next) : STATUS_OK);
        } else if (is_trap && !is_sampled) {
            TRY(PUSH(bench->mem, *traps, bench->err, sample = next));
        } else if (is_trap && !are_same(given, &sample, &next)) {
            to->trouble = "the traps form a continuous family: those that are not certified are "
                          "samples of it";
        } else if (!is_trap && (seems_trap || found->is.reach > SUSPECT_REACH) && !to->trouble) {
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

/* A trap on a knot is found on both sides. The order of length puts those together. */
status read_traps(workbench *bench, const spline_case *given, const void *found, size_t bytes,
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

static const char *const CURVE_NAMES[] = {"c1", "c2", "c3", "c4",  "c5",  "c6",
                                          "c7", "c8", "c9", "c10", "c11", "c12"};

status describe_traps(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err) {
    const char **labels;
    TRY(NEW(mem, labels, 2 * inputs, err));
    for (size_t k = 0; k < 2 * inputs; k++) {
        TRY(HAVE(labels[k] = arena_printf(mem, "%s%zu", XYZ[k % 2], k / 2 + 1), err));
    }
    const schema_entry entries[] = {
        {&at[TRAPS], .added = {"traps", .type = COLUMN_INTEGER}},
        {&at[ROWS], .table = "traps"},
        {&at[PARAMETER], .added = {"parameter", COLUMN_REAL, inputs, .labels = CURVE_NAMES}},
        {&at[POINT], .added = {"point", COLUMN_REAL, 2 * inputs, .labels = labels}},
        {&at[LENGTH], .added = {"length", .type = COLUMN_REAL}},
        {&at[CERTIFIED], .added = {"certified", .type = COLUMN_FLAG}},
    };
    return schema_add(mem, schema, entries, COUNT_OF(entries), err);
}
