#include "jobs/boundary/court.h"

#include <stdlib.h>

enum {
    FIRST_QUESTIONS = 16,
    /* Each launch settles questions whose answers may raise others, but only a few deep. */
    MOST_LAUNCHES = 200,
    /* An outbox whose size is a guess takes at most this part of the memory that is left. */
    GUESS_SHARE = 8,
    /* On a CPU, the part of an outbox that stays empty takes no memory, but it takes address space,
     * which may be limited too. A guess of more packets than this is checked by a sample. */
    MOST_UNCHECKED = (32 << 20) / sizeof(packet),
    /* A sample is one item in this many. It is a prime, since neighbouring items come in patterns.
     */
    SAMPLE_STRIDE = 61,
};

static status make_room_for_questions(court *high, size_t count, error *err) {
    arena_free(high->for_questions);
    high->bench.capacity = 0;
    TRY(DEVICE_NEW(high->dev, high->for_questions, high->bench.unanswered, count, err));
    high->bench.capacity = count;
    return STATUS_OK;
}

status court_open_on_device(device *dev, arena *mem, const vec3 *points, size_t count, court **out,
                            error *err) {
    court *high;
    TRY(NEW(mem, high, 1, err));
    *high = (court){dev, .point_count = count, .bench.points = points, .mem = mem};
    TRY(arena_within(mem, &high->for_rulings, err));
    TRY(arena_within(mem, &high->for_questions, err));
    TRY(DEVICE_NEW(dev, mem, high->bench.report, 1, err));
    *out = high;
    return make_room_for_questions(high, FIRST_QUESTIONS, err);
}

status court_open(device *dev, arena *mem, const vec3 *points, size_t count, court **out,
                  error *err) {
    const vec3 *on_device = points;
    TRY(DEVICE_LEND(dev, mem, on_device, count, err));
    TRY(court_open_on_device(dev, mem, on_device, count, out, err));
    (*out)->points = points;
    return STATUS_OK;
}

static int by_hash(const void *left, const void *right) {
    uint64_t a = ((const ruling *)left)->hash;
    uint64_t b = ((const ruling *)right)->hash;
    return (a > b) - (a < b);
}

static status publish_rulings(court *high, error *err) {
    qsort(high->rulings.at, high->rulings.count, sizeof(ruling), by_hash);
    arena_free(high->for_rulings);
    high->bench.ruling_count = 0;
    high->bench.rulings = high->rulings.at;
    TRY(DEVICE_MIRROR(high->dev, high->for_rulings, high->bench.rulings, high->rulings.count, err));
    high->bench.ruling_count = high->rulings.count;
    return STATUS_OK;
}

static status answer_questions(court *high, size_t unanswered, error *err) {
    size_t count = MIN(unanswered, high->bench.capacity);
    const question *asked = high->bench.unanswered;
    TRY(DEVICE_FETCH(high->dev, high->for_rulings, asked, count, err));
    if (!high->points) {
        const vec3 *points = high->bench.points;
        TRY(DEVICE_FETCH(high->dev, high->mem, points, high->point_count, err));
        high->points = points;
    }
    for (size_t q = 0; q < count; q++) {
        ruling given = {question_hash(&asked[q]), rule_on(high->points, &asked[q]), asked[q]};
        TRY(PUSH(high->mem, high->rulings, err, given));
    }
    TRY(publish_rulings(high, err));
    return unanswered > count ? make_room_for_questions(high, 2 * unanswered, err) : STATUS_OK;
}

static status launch_once(const court *high, const hearing *matter, docket *report, error *err) {
    *report = (docket){0};
    if (matter->bench) {
        *matter->bench = high->bench;
    }
    TRY(device_upload(high->dev, high->bench.report, report, sizeof *report, err));
    TRY(DEVICE_LAUNCH(high->dev, fill_words, &matter->reset, matter->reset_count, err));
    TRY(device_launch(high->dev, matter->work, err));
    return device_download(high->dev, report, high->bench.report, sizeof *report, err);
}

static status open_outbox(const court *high, arena *mem, outbox *out, size_t capacity, error *err) {
    arena_free(mem);
    *out = (outbox){.count = &high->bench.report->posted, .capacity = capacity};
    return DEVICE_NEW(high->dev, mem, out->at, capacity, err);
}

/* Lowers a guess to what a sample of the items predicts, with a margin of a quarter. The sample
 * only counts, so what it leaves undecided does not matter. */
static status check_guess(const court *high, hearing matter, size_t *guess, error *err) {
    docket report;
    *matter.out = (outbox){.count = &high->bench.report->posted, .skipped = SAMPLE_STRIDE - 1};
    matter.work.items = (matter.work.items + SAMPLE_STRIDE - 1) / SAMPLE_STRIDE;
    TRY(launch_once(high, &matter, &report, err));
    size_t predicted = report.posted * SAMPLE_STRIDE;
    *guess = MIN(*guess, MAX(predicted + predicted / 4, MOST_UNCHECKED));
    return STATUS_OK;
}

status court_hear(court *high, arena *mem, hearing matter, error *err) {
    arena *for_outbox = NULL;
    outbox *out = matter.out;
    if (out) {
        size_t most = device_memory_left(high->dev) / GUESS_SHARE / sizeof(packet);
        size_t guess = MIN(out->capacity, most);
        if (guess > MOST_UNCHECKED && !device_is_gpu(high->dev)) {
            TRY(check_guess(high, matter, &guess, err));
        }
        TRY(arena_within(mem, &for_outbox, err));
        TRY(open_outbox(high, for_outbox, out, guess, err));
    }
    for (int launches = 0; launches < MOST_LAUNCHES; launches++) {
        docket report;
        TRY(launch_once(high, &matter, &report, err));
        bool overflows = out && report.posted > out->capacity;
        TRY(overflows ? open_outbox(high, for_outbox, out, report.posted, err) : STATUS_OK);
        if (report.unanswered > 0) {
            TRY(answer_questions(high, report.unanswered, err));
        } else if (report.degenerate > 0) {
            break;
        } else if (!overflows) {
            if (out) {
                out->capacity = report.posted;
            }
            return STATUS_OK;
        }
    }
    return FAIL(err, STATUS_DEGENERATE, "the facets are not in general position");
}
