#include "geometry/boundary/exact_predicates.h"

#include <stdlib.h>

enum {
    /* Most launches leave no query open, so the room for queries starts small, and grows on demand.
     */
    FIRST_QUERIES = 16,
    /* The answers to one launch may raise new queries, but only a few levels deep. A kernel that
     * reaches this limit counts as degenerate. */
    MOST_LAUNCHES = 200,
    /* An append buffer whose size is a guess takes at most 1 / GUESS_SHARE of the free memory. */
    GUESS_SHARE = 8,
    /* On a CPU, the unused part of an append buffer takes no memory, but it takes address space,
     * which may be limited too. A guess of more records than this is checked by a sample. */
    MOST_UNCHECKED = (32 << 20) / sizeof(append_record),
    /* A sample is one item in this many. The number is prime, since neighbouring items come in
     * patterns. */
    SAMPLE_STRIDE = 61,
};

static status make_room_for_queries(exact_predicates *exact, size_t count, error *err) {
    arena_free(exact->for_queries);
    exact->cache.capacity = 0;
    TRY(DEVICE_NEW(exact->dev, exact->for_queries, exact->cache.unanswered, count, err));
    exact->cache.capacity = count;
    return STATUS_OK;
}

status exact_predicates_new(device *dev, arena *mem, const vec3 *points, size_t count,
                            attempt_outcome *outcome, exact_predicates **out, error *err) {
    exact_predicates *exact;
    TRY(NEW(mem, exact, 1, err));
    *exact =
        (exact_predicates){.dev = dev, .point_count = count, .cache.points = points, .mem = mem};
    exact->outcome = outcome;
    TRY(arena_within(mem, &exact->for_answers, err));
    TRY(arena_within(mem, &exact->for_queries, err));
    TRY(DEVICE_NEW(dev, mem, exact->cache.report, 1, err));
    *out = exact;
    return make_room_for_queries(exact, FIRST_QUERIES, err);
}

static int by_hash(const void *left, const void *right) {
    uint64_t a = ((const predicate_answer *)left)->hash;
    uint64_t b = ((const predicate_answer *)right)->hash;
    return (a > b) - (a < b);
}

static status publish_answers(exact_predicates *exact, error *err) {
    qsort(exact->answers.at, exact->answers.count, sizeof(predicate_answer), by_hash);
    arena_free(exact->for_answers);
    exact->cache.answer_count = 0;
    exact->cache.answers = exact->answers.at;
    TRY(DEVICE_COPY_IN(exact->dev, exact->for_answers, exact->cache.answers, exact->answers.count,
                       err));
    exact->cache.answer_count = exact->answers.count;
    return STATUS_OK;
}

static status answer_queries(exact_predicates *exact, size_t unanswered, error *err) {
    size_t count = MIN(unanswered, exact->cache.capacity);
    const predicate_query *asked = exact->cache.unanswered;
    TRY(DEVICE_FETCH(exact->dev, exact->for_answers, asked, count, err));
    if (!exact->points) {
        const vec3 *points = exact->cache.points;
        TRY(DEVICE_FETCH(exact->dev, exact->mem, points, exact->point_count, err));
        exact->points = points;
    }
    for (size_t q = 0; q < count; q++) {
        predicate_answer given = {query_hash(&asked[q]), evaluate_exactly(exact->points, &asked[q]),
                                  asked[q]};
        TRY(PUSH(exact->mem, exact->answers, err, given));
    }
    TRY(publish_answers(exact, err));
    if (unanswered > count) {
        TRY(make_room_for_queries(exact, 2 * unanswered, err));
    }
    return STATUS_OK;
}

static status launch_once(const exact_predicates *exact, const exact_launch *given,
                          launch_report *report, error *err) {
    *report = (launch_report){0};
    if (given->cache) {
        *given->cache = exact->cache;
    }
    TRY(device_upload(exact->dev, exact->cache.report, report, sizeof *report, err));
    TRY(DEVICE_LAUNCH(exact->dev, fill_words, &given->reset, given->reset_count, err));
    TRY(device_launch(exact->dev, given->work, err));
    return device_download(exact->dev, report, exact->cache.report, sizeof *report, err);
}

static status open_append_buffer(const exact_predicates *exact, arena *mem, append_buffer *out,
                                 size_t capacity, error *err) {
    arena_free(mem);
    *out = (append_buffer){.count = &exact->cache.report->posted, .capacity = capacity};
    return DEVICE_NEW(exact->dev, mem, out->at, capacity, err);
}

/* Lowers a guess to what a sample of the items predicts, plus a quarter. The sample only counts
 * records, so the predicates that it leaves open do not matter. */
static status check_guess(const exact_predicates *exact, exact_launch given, size_t *guess,
                          error *err) {
    launch_report report;
    *given.out =
        (append_buffer){.count = &exact->cache.report->posted, .skipped = SAMPLE_STRIDE - 1};
    given.work.items = (given.work.items + SAMPLE_STRIDE - 1) / SAMPLE_STRIDE;
    TRY(launch_once(exact, &given, &report, err));
    size_t predicted = report.posted * SAMPLE_STRIDE;
    *guess = MIN(*guess, MAX(predicted + predicted / 4, MOST_UNCHECKED));
    return STATUS_OK;
}

status launch_exact(exact_predicates *exact, arena *mem, exact_launch given, error *err) {
    arena *for_append_buffer = NULL;
    append_buffer *out = given.out;
    if (out) {
        size_t most = device_memory_left(exact->dev) / GUESS_SHARE / sizeof(append_record);
        size_t guess = MIN(out->capacity, most);
        if (guess > MOST_UNCHECKED && !device_is_gpu(exact->dev)) {
            TRY(check_guess(exact, given, &guess, err));
        }
        TRY(arena_within(mem, &for_append_buffer, err));
        TRY(open_append_buffer(exact, for_append_buffer, out, guess, err));
    }
    for (int launches = 0; launches < MOST_LAUNCHES; launches++) {
        launch_report report;
        TRY(launch_once(exact, &given, &report, err));
        bool overflows = out && report.posted > out->capacity;
        if (overflows) {
            TRY(open_append_buffer(exact, for_append_buffer, out, report.posted, err));
        }
        if (report.unanswered > 0) {
            TRY(answer_queries(exact, report.unanswered, err));
        } else if (report.degenerate > 0) {
            break;
        } else if (!overflows) {
            if (out) {
                out->capacity = report.posted;
            }
            return STATUS_OK;
        }
    }
    *exact->outcome = ATTEMPT_DEGENERATE;
    if (out) {
        out->capacity = 0;
    }
    return STATUS_OK;
}
