#include "geometry/spline/raytrap.h"

#include <assert.h>
#include <stdlib.h>

#include "geometry/spline/equal_roots.h"
#include "geometry/spline/nearest.h"

/* The first two limits keep the table of triples and the list of cycles to a few hundred megabytes.
 * The third is the number of triples that share launches. */
enum { MOST_TRIPLES = 1 << 27, MOST_CYCLES = 1 << 23, SCREENED_AT_ONCE = 1 << 16 };

/* A ray at a smaller angle to its mirror, in radians, passes straight along it. The two values are
 * about the resolutions of simple and singular roots. The second is also how well a trap must obey
 * the law of reflection, which a root at a cusp does not. */
#define LEAST_ANGLE 1e-9
#define SINGULAR_ANGLE 1e-4

/* If a singular root is not a trap, its box may still hide one, unless it is narrower than this in
 * a span's coordinate. The value is the resolution of singular roots. */
#define SUSPECT_REACH 1e-4

/* The work item: the index of a span of each mirror. */
typedef struct {
    uint32_t of[SPLINE_MAX_MODELS];
} span_cycle;

/* The record that solve_each_item writes. */
typedef struct {
    solution is;
    span_cycle spans;
} trap_record;

static void reflect(algebra *f, rational_point before, rational_point mirror,
                    rational_point after) {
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

/* The law of reflection on the second of three spans. */
static void one_bounce(algebra *f, const patch_signature *signatures, size_t count) {
    (void)signatures;
    (void)count;
    rational_point before = take_operand(f, 0);
    rational_point mirror = take_operand(f, 1);
    reflect(f, before, mirror, take_operand(f, 2));
}

static void closed_path(algebra *f, const patch_signature *signatures, size_t count) {
    (void)signatures;
    rational_point mirrors[SPLINE_MAX_MODELS];
    for (size_t i = 0; i < count; i++) {
        mirrors[i] = take_operand(f, i);
    }
    for (size_t i = 0; i < count; i++) {
        reflect(f, mirrors[(i + count - 1) % count], mirrors[i], mirrors[(i + 1) % count]);
    }
}

/* Between two mirrors the ray goes back along itself. */
static status post(spline_context *ctx, const spline_case *given, const void *spans) {
    const patch *operands[SPLINE_MAX_MODELS];
    for (size_t i = 0; i < given->count; i++) {
        operands[i] = &given->models[i]->features.at[((const span_cycle *)spans)->of[i]];
    }
    return system_batch_post(ctx->systems, given->count == 2 ? common_normal : closed_path,
                             operands, given->count, ctx->err);
}

static status solve(spline_context *ctx, const item_chunk *chunks, size_t count) {
    return solve_each_item(ctx, chunks, count, sizeof(span_cycle), post);
}

/* For each mirror, which triples of spans around it may hold a bounce. Two mirrors have none. */
typedef struct {
    bool *may_bounce[SPLINE_MAX_MODELS];
} screening;

/* Steps 0, 1 and 2 are the mirror before i, itself, and the one after. */
static size_t index_near(const spline_case *given, size_t i, size_t step) {
    return i + step == 0 ? given->count - 1 : i + step > given->count ? 0 : i + step - 1;
}

static const spline_model *mirror_near(const spline_case *given, size_t i, size_t step) {
    return given->models[index_near(given, i, step)];
}

static double triples_around(const spline_case *given, size_t i) {
    double triples = 1;
    for (size_t step = 0; step < 3; step++) {
        triples *= (double)mirror_near(given, i, step)->spans;
    }
    return triples;
}

/* Where the answer for each posted triple goes. */
typedef LIST(bool *) answer_places;

static status screen_posted(spline_context *ctx, answer_places *places) {
    const bool *survives;
    TRY(system_batch_screen(ctx->systems, &survives, ctx->err));
    for (size_t k = 0; k < places->count; k++) {
        *places->at[k] = survives[k];
    }
    places->count = 0;
    system_batch_clear(ctx->systems);
    return STATUS_OK;
}

/* The last span varies fastest. */
static void next_triple(const spline_model *const *mirrors, const patch **spans) {
    for (size_t step = 3; step-- > 0;) {
        if (++spans[step] < mirrors[step]->features.at + mirrors[step]->spans) {
            return;
        }
        spans[step] = mirrors[step]->features.at;
    }
}

static status post_triples(spline_context *ctx, const spline_case *given, size_t i, bool **out,
                           answer_places *places) {
    if (triples_around(given, i) > MOST_TRIPLES) {
        return FAIL(ctx->err, STATUS_INPUT, "three mirrors in a row have over %d triples of spans",
                    MOST_TRIPLES);
    }
    size_t count = (size_t)triples_around(given, i);
    TRY(NEW(ctx->mem, *out, count, ctx->err));
    const spline_model *mirrors[3];
    const patch *operands[3];
    for (size_t step = 0; step < 3; step++) {
        mirrors[step] = mirror_near(given, i, step);
        operands[step] = mirrors[step]->features.at;
    }
    for (size_t t = 0; t < count; t++, next_triple(mirrors, operands)) {
        TRY(system_batch_post(ctx->systems, one_bounce, operands, 3, ctx->err));
        TRY(PUSH(ctx->mem, *places, ctx->err, &(*out)[t]));
        if (places->count == SCREENED_AT_ONCE) {
            TRY(screen_posted(ctx, places));
        }
    }
    return STATUS_OK;
}

static status screen_mirrors(spline_context *ctx, spline_case *cases, size_t *count) {
    answer_places places = {0};
    size_t done = 0;
    for (double triples = 0; done < *count && triples < SCREENED_AT_ONCE; done++) {
        spline_case *given = &cases[done];
        screening *known;
        TRY(NEW(ctx->mem, known, 1, ctx->err));
        given->screened = known;
        for (size_t i = 0; i < given->count && given->count > 2; i++) {
            TRY(post_triples(ctx, given, i, &known->may_bounce[i], &places));
            triples += triples_around(given, i);
        }
    }
    *count = done;
    return screen_posted(ctx, &places);
}

/* Says which spans of the next mirror may follow those of mirror i and the one before. NULL stands
 * for all. */
static const bool *successors(const spline_case *given, const span_cycle *spans, size_t i) {
    const bool *table = ((const screening *)given->screened)->may_bounce[i];
    size_t pair = spans->of[index_near(given, i, 0)] * given->models[i]->spans + spans->of[i];
    return table ? table + pair * mirror_near(given, i, 2)->spans : NULL;
}

static bool may_bounce(const spline_case *given, const span_cycle *spans, size_t i) {
    const bool *may_follow = successors(given, spans, i);
    return !may_follow || may_follow[spans->of[index_near(given, i, 2)]];
}

/* Lists the cycles that start with the given spans of the mirrors before i. */
static void extend(const spline_case *given, span_cycle *spans, size_t i, buffer *items) {
    if (i == given->count) {
        bool closes = may_bounce(given, spans, MAX(i, 1) - 1) && may_bounce(given, spans, 0);
        buffer_put(items, spans, closes ? sizeof *spans : 0);
        return;
    }
    const bool *may_follow = i < 2 ? NULL : successors(given, spans, i - 1);
    for (uint32_t s = 0; s < given->models[i]->spans && items->size <= MOST_CYCLES * sizeof *spans;
         s++) {
        spans->of[i] = s;
        if ((!may_follow || may_follow[s]) &&
            !patch_is_collapsed(&given->models[i]->features.at[s])) {
            extend(given, spans, i + 1, items);
        }
    }
}

static status list_span_cycles(spline_context *ctx, const spline_case *given, buffer *items) {
    spline_case own = *given;
    assert(own.count >= 2);
    if (!own.screened) {
        TRY(screen_mirrors(ctx, &own, &(size_t){1}));
    }
    extend(&own, &(span_cycle){{0}}, 0, items);
    if (items->size > MOST_CYCLES * sizeof(span_cycle)) {
        return FAIL(ctx->err, STATUS_INPUT, "over %d sequences of spans may hold a trap",
                    MOST_CYCLES);
    }
    return STATUS_OK;
}

const spline_method RAYTRAP_METHOD = {sizeof(span_cycle), screen_mirrors, list_span_cycles, solve};

static double resolution(const spline_case *given, solution_kind kind) {
    return given->size * root_resolution(kind);
}

static vec3 direction_of(vec3 line) {
    return vec3_scale(line, 1 / vec3_length(line));
}

/* Returns whether the root is a trap. The equations also hold where a leg or a tangent is zero, and
 * for a ray along its mirror. */
static bool read_trap(const spline_case *given, const trap_record *found, ray_trap *out) {
    size_t k = given->count;
    vec3 tangents[SPLINE_MAX_MODELS];
    *out = (ray_trap){.kind = found->is.kind, .spans = found->spans.of};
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

static bool are_same(const void *state, const void *left, const void *right) {
    const spline_case *given = state;
    const ray_trap *a = left;
    const ray_trap *b = right;
    for (size_t i = 0; i < given->count; i++) {
        if (vec3_distance(a->points[i], b->points[i]) > resolution(given, MAX(a->kind, b->kind))) {
            return false;
        }
    }
    return true;
}

static int by_length(const void *left, const void *right) {
    const ray_trap *a = left;
    const ray_trap *b = right;
    return a->length != b->length ? COMPARE(a->length, b->length) : COMPARE(a->spans, b->spans);
}

/* Lists the roots that are traps. The first of one cycle that is not simple stands for the
 * others. */
static status collect(spline_context *ctx, const spline_case *given, const trap_record *all,
                      size_t count, ray_trap_list *traps, raytrap_answer *out) {
    ray_trap sample = {0};
    for (const trap_record *found = all; found < all + count; found++) {
        ray_trap next;
        bool seems_trap = read_trap(given, found, &next);
        bool is_trap = seems_trap && next.kind != SOLUTION_UNDECIDED;
        bool is_sampled = sample.spans && memcmp(sample.spans, next.spans, sizeof(span_cycle)) == 0;
        if (!is_trap) {
            out->may_miss_traps |=
                next.kind != SOLUTION_SIMPLE && (seems_trap || found->is.reach > SUSPECT_REACH);
        } else if (next.kind == SOLUTION_SIMPLE) {
            TRY(PUSH(ctx->mem, *traps, ctx->err, next));
        } else if (!is_sampled) {
            TRY(PUSH(ctx->mem, *traps, ctx->err, sample = next));
        } else {
            out->has_family |= !are_same(given, &sample, &next);
        }
    }
    return STATUS_OK;
}

status raytrap_read(spline_context *ctx, const spline_case *given, const void *records, size_t size,
                    raytrap_answer *out) {
    ray_trap_list all = {0};
    *out = (raytrap_answer){0};
    TRY(collect(ctx, given, records, size / sizeof(trap_record), &all, out));
    if (all.count > 0) {
        qsort(all.at, all.count, sizeof(ray_trap), by_length);
    }
    /* Moving one bounce by d changes the length of the path by at most 2 d. */
    double window = 2 * (double)given->count * resolution(given, SOLUTION_SINGULAR);
    root_comparison by = {sizeof(ray_trap), window, are_same, given};
    for (size_t i = 0; i < all.count; i++) {
        if (!find_equal_root(&by, all.at, i, &all.at[i])) {
            TRY(PUSH(ctx->mem, out->traps, ctx->err, all.at[i]));
        }
    }
    return STATUS_OK;
}

status find_ray_traps(spline_context *ctx, const spline_case *given, raytrap_answer *out) {
    item_chunk all;
    TRY(spline_list_items(ctx, &RAYTRAP_METHOD, given, &all));
    TRY(spline_solve_chunks(ctx, &RAYTRAP_METHOD, &all, 1));
    return raytrap_read(ctx, given, all.records->data, all.records->size, out);
}
