/* The cycles of spans that may hold a trap: every three in a row may hold a bounce. */
#include "jobs/applications/raytrap.h"

/* The first two keep the table of triples and the list of cycles to a few hundred megabytes. */
enum { MOST_TRIPLES = 1 << 27, MOST_KEYS = 1 << 23, SCREENED_AT_ONCE = 1 << 16 };

/* For each mirror, which triples of spans around it may hold a bounce. Two mirrors have none. */
typedef struct {
    const scene *given;
    bool *may_bounce[JOB_MAX_INPUTS];
    buffer *keys;
} screening;

/* Steps 0, 1 and 2 are the mirror before i, itself, and the one after. */
static size_t index_near(const scene *given, size_t i, size_t step) {
    return i + step == 0 ? given->count - 1 : i + step > given->count ? 0 : i + step - 1;
}

static const spline_model *mirror_near(const scene *given, size_t i, size_t step) {
    return given->models[index_near(given, i, step)];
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

static bool may_bounce(const screening *known, const span_cycle *spans, size_t i) {
    if (!known->may_bounce[i]) {
        return true;
    }
    size_t triple = 0;
    for (size_t step = 0; step < 3; step++) {
        size_t near = index_near(known->given, i, step);
        triple = triple * known->given->models[near]->spans + spans->of[near];
    }
    return known->may_bounce[i][triple];
}

/* Lists the keys that go on from the spans of the mirrors before i. */
static void extend(const screening *known, span_cycle *spans, size_t i) {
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

status list_span_cycles(workbench *bench, const scene *given, buffer *keys) {
    screening known = {given, .keys = keys};
    for (size_t i = 0; i < given->count && given->count > 2; i++) {
        TRY(screen_mirror(bench, given, i, &known.may_bounce[i]));
    }
    extend(&known, &(span_cycle){{0}}, 0);
    return keys->size <= MOST_KEYS * sizeof(span_cycle)
               ? STATUS_OK
               : FAIL(bench->err, STATUS_INPUT, "over %d sequences of spans may hold a trap",
                      MOST_KEYS);
}
