/* The cycles of spans that may hold a trap: every three in a row may hold a bounce. */
#include "jobs/applications/raytrap.h"

/* The first two keep the table of triples and the list of cycles to a few hundred megabytes. */
enum { MOST_TRIPLES = 1 << 27, MOST_KEYS = 1 << 23, SCREENED_AT_ONCE = 1 << 16 };

/* For each mirror, which triples of spans around it may hold a bounce. Two mirrors have none. */
typedef struct {
    bool *may_bounce[JOB_MAX_INPUTS];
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

static status screen_posted(workbench *bench, answer_places *places) {
    const bool *survives;
    TRY(system_batch_screen(bench->systems, &survives, bench->err));
    for (size_t k = 0; k < places->count; k++) {
        *places->at[k] = survives[k];
    }
    places->count = 0;
    system_batch_clear(bench->systems);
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

static status post_triples(workbench *bench, const spline_case *given, size_t i, bool **out,
                           answer_places *places) {
    if (triples_around(given, i) > MOST_TRIPLES) {
        return FAIL(bench->err, STATUS_INPUT,
                    "three mirrors in a row have over %d triples of spans", MOST_TRIPLES);
    }
    size_t count = (size_t)triples_around(given, i);
    TRY(NEW(bench->mem, *out, count, bench->err));
    const spline_model *mirrors[3];
    const patch *operands[3];
    for (size_t step = 0; step < 3; step++) {
        mirrors[step] = mirror_near(given, i, step);
        operands[step] = mirrors[step]->features.at;
    }
    for (size_t t = 0; t < count; t++, next_triple(mirrors, operands)) {
        TRY(system_batch_post(bench->systems, one_bounce, operands, 3, bench->err));
        TRY(PUSH(bench->mem, *places, bench->err, &(*out)[t]));
        TRY(places->count == SCREENED_AT_ONCE ? screen_posted(bench, places) : STATUS_OK);
    }
    return STATUS_OK;
}

status screen_mirrors(workbench *bench, spline_case *const *spline_cases, size_t *count) {
    answer_places places = {0};
    size_t done = 0;
    for (double triples = 0; done < *count && triples < SCREENED_AT_ONCE; done++) {
        spline_case *given = spline_cases[done];
        screening *known;
        TRY(NEW(bench->mem, known, 1, bench->err));
        given->screened = known;
        for (size_t i = 0; i < given->count && given->count > 2; i++) {
            TRY(post_triples(bench, given, i, &known->may_bounce[i], &places));
            triples += triples_around(given, i);
        }
    }
    *count = done;
    return screen_posted(bench, &places);
}

/* For the spans of mirror i and the one before: which spans of the next may follow. NULL for all.
 */
static const bool *sequels(const spline_case *given, const span_cycle *spans, size_t i) {
    const bool *table = ((const screening *)given->screened)->may_bounce[i];
    size_t pair = spans->of[index_near(given, i, 0)] * given->models[i]->spans + spans->of[i];
    return table ? table + pair * mirror_near(given, i, 2)->spans : NULL;
}

static bool may_bounce(const spline_case *given, const span_cycle *spans, size_t i) {
    const bool *may_follow = sequels(given, spans, i);
    return !may_follow || may_follow[spans->of[index_near(given, i, 2)]];
}

/* Lists the keys that go on from the spans of the mirrors before i. */
static void extend(const spline_case *given, span_cycle *spans, size_t i, buffer *keys) {
    if (i == given->count) {
        bool closes = may_bounce(given, spans, MAX(i, 1) - 1) && may_bounce(given, spans, 0);
        buffer_put(keys, spans, closes ? sizeof *spans : 0);
        return;
    }
    const bool *may_follow = i < 2 ? NULL : sequels(given, spans, i - 1);
    for (uint32_t s = 0; s < given->models[i]->spans && keys->size <= MOST_KEYS * sizeof *spans;
         s++) {
        spans->of[i] = s;
        if ((!may_follow || may_follow[s]) &&
            !patch_is_collapsed(&given->models[i]->features.at[s])) {
            extend(given, spans, i + 1, keys);
        }
    }
}

status list_span_cycles(workbench *bench, const spline_case *given, buffer *keys) {
    extend(given, &(span_cycle){{0}}, 0, keys);
    return keys->size <= MOST_KEYS * sizeof(span_cycle)
               ? STATUS_OK
               : FAIL(bench->err, STATUS_INPUT, "over %d sequences of spans may hold a trap",
                      MOST_KEYS);
}
