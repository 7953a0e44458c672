/* The schedule with pretend ranks, which answer in random order. */
#include "driver/cluster/schedule.h"

#include <math.h>

#include "driver/cluster/worker_process.h"
#include "tests/unit/support.h"

enum {
    CHUNKS = 4,
    CASES_PER_CHUNK = 10,
    CASES = CHUNKS * CASES_PER_CHUNK,
    RANKS = 3,
    TRIALS = 100
};

/* Each task of a case reports its own name, and leaves tasks named by one more letter. */
static const char *const TREE_ORDER[] = {"", "a", "aa", "ab", "b", "ba", "bb"};

/* The cases that go wrong, in a trial with faults. */
enum { CRASHES_AT_START = 3, CRASHES_DEEP = 14, REFUSES_MERGE = 17, IS_SLOW = 25, FILLS_GPU = 31 };
#define TIME_LIMIT 2.5

typedef struct {
    fixture *f;
    bool has_faults;
    batch cases;
    spool rows;
    schedule *plan;
    task held[RANKS][TASKS_PER_RANK];
    size_t count[RANKS];
    size_t runs; /* that were answered */

    /* What outlives a kill. A case's result is one byte: its status. */
    bool is_finished[CHUNKS];
    size_t finished;
    uint8_t results[CASES];
    buffer *checkpoints;
} cluster;

static buffer *new_buffer(fixture *f) {
    buffer *made;
    OK(buffer_new(&f->mem, 1, &made, &f->err));
    return made;
}

static bool has_finished(const void *state, size_t chunk) {
    return ((const cluster *)state)->is_finished[chunk];
}

static status restore(void *state, open_chunk *chunk, error *err) {
    byte_view saved = buffer_view(&((cluster *)state)->checkpoints[chunk->number]);
    TRY(chunk_restore(chunk, saved, err));
    return saved.size > 0 ? chunk_resume(chunk, err) : STATUS_OK;
}

static void start(cluster *c) {
    fixture *f = c->f;
    history earlier = {c, c->finished, has_finished, restore};
    workload work = {&c->cases, {0, CASES}, &c->rows, CHUNKS, RANKS, TIME_LIMIT, earlier};
    OK(schedule_new(&f->mem, &work, &c->plan, &f->err));
    memset(c->count, 0, sizeof c->count);
}

/* A case's row is one letter. */
static void prepare(fixture *f, cluster *c) {
    buffer *rows = new_buffer(f);
    for (size_t i = 0; i < CASES; i++) {
        buffer_put(rows, (char[]){(char)('0' + i), 0}, 2);
    }
    c->f = f;
    c->rows = (spool){.bytes = buffer_view(rows)};
    c->cases = (batch){.rows = CASES, .grid = 1};
    OK(batch_add_column(&f->mem, &c->cases, "letter", &f->err));
    OK(buffer_new(&f->mem, CHUNKS, &c->checkpoints, &f->err));
    start(c);
}

static size_t hand_out(cluster *c) {
    fixture *f = c->f;
    for (size_t rank;;) {
        buffer *bytes = new_buffer(f);
        OK(schedule_take(c->plan, &rank, bytes, &f->err));
        if (rank == NO_RANK) {
            return c->count[0] + c->count[1] + c->count[2];
        }
        task given = task_unpack(buffer_view(bytes));
        assert_int_equal(given.rows.size, 2 * given.cases.count);
        assert_int_equal(given.rows.data[0], '0' + given.cases.first);
        assert_in_range(c->count[rank], 0, TASKS_PER_RANK - 1);
        c->held[rank][c->count[rank]++] = given;
    }
}

static reply run(cluster *c, task given) {
    fixture *f = c->f;
    job_task work = {.cases = {.first = given.cases.first, .count = given.cases.count},
                     .reports = new_buffer(f),
                     .subtasks = new_buffer(f)};
    for (size_t i = given.cases.first; i < given.cases.first + given.cases.count; i++) {
        task_report(&work, i, NO_BYTES, given.body);
        for (char letter = 'a'; letter <= 'b' && given.body.size < 2; letter++) {
            const char *name =
                arena_printf(&f->mem, "%.*s%c", (int)given.body.size, given.body.data, letter);
            task_spawn(&work, i, NO_BYTES, span_of(name));
        }
    }
    c->runs++;
    bool is_slow = c->has_faults && given.cases.first == IS_SLOW;
    return (reply){REPLY_REPORTS, is_slow, buffer_view(work.reports),
                   .subtasks = buffer_view(work.subtasks)};
}

static reply merge(cluster *c, task given) {
    static const char ALL_OK[CASES_PER_CHUNK] = {CASE_OK};
    size_t seen[CASES_PER_CHUNK] = {0};
    while (given.body.size > 0) {
        size_t own = bytes_get_u64(&given.body) - given.cases.first;
        byte_view name = bytes_get_view(&given.body);
        assert_in_range(own, 0, given.cases.count - 1);
        assert_in_range(seen[own], 0, COUNT_OF(TREE_ORDER) - 1);
        assert_string_equal(arena_text(&c->f->mem, name.data, name.size), TREE_ORDER[seen[own]++]);
    }
    for (size_t own = 0; own < given.cases.count; own++) {
        assert_int_equal(seen[own], COUNT_OF(TREE_ORDER));
    }
    return (reply){REPLY_RESULT, .body = {.data = ALL_OK, .size = given.cases.count}};
}

static reply_kind fault_of(cluster *c, task given) {
    bool is_deep = given.kind == TASK_RUN && given.body.size == 2;
    if (!given.is_cpu_only && random_bits(c->f) % 8 == 0) {
        return REPLY_GPU_FAILED;
    }
    if (range_has(given.cases, CRASHES_AT_START) ||
        (range_has(given.cases, CRASHES_DEEP) && is_deep)) {
        return REPLY_CRASHED;
    }
    if (range_has(given.cases, FILLS_GPU) && !given.is_cpu_only) {
        return REPLY_GPU_FULL;
    }
    bool is_refused = range_has(given.cases, REFUSES_MERGE) && given.kind == TASK_MERGE;
    return is_refused ? REPLY_REFUSED : REPLY_RESULT;
}

static reply perform(cluster *c, task given) {
    if (given.kind == TASK_GIVE_UP) {
        const char *given_status = arena_printf(&c->f->mem, "%c", given.given_status);
        return (reply){REPLY_RESULT, .body = span_of(given_status)};
    }
    reply_kind fault = c->has_faults ? fault_of(c, given) : REPLY_RESULT;
    if (fault != REPLY_RESULT) {
        return (reply){fault, .body = span_of("a fault")};
    }
    return given.kind == TASK_RUN ? run(c, given) : merge(c, given);
}

static void answer_one(cluster *c) {
    fixture *f = c->f;
    size_t rank = random_bits(f) % RANKS;
    if (c->count[rank] == 0) {
        return;
    }
    reply answer = perform(c, c->held[rank][0]);
    c->held[rank][0] = c->held[rank][1];
    c->count[rank]--;
    progress_made made;
    OK(schedule_absorb(c->plan, rank, &answer, &made, &f->err));
    if (made.results.size > 0) {
        assert_false(c->is_finished[made.chunk]);
        assert_int_equal(made.results.size, CASES_PER_CHUNK);
        memcpy(&c->results[made.chunk * CASES_PER_CHUNK], made.results.data, CASES_PER_CHUNK);
        c->is_finished[made.chunk] = true;
        c->finished++;
    }
}

static void save(cluster *c) {
    fixture *f = c->f;
    buffer *changes = new_buffer(f);
    for (open_chunk *chunk = schedule_open_chunks(c->plan); chunk; chunk = chunk->older) {
        OK(chunk_save(chunk, changes, &f->err));
        buffer_put(&c->checkpoints[chunk->number], changes->data, changes->size);
    }
}

static void assert_outcome(const cluster *c) {
    uint8_t expected[CASES] = {CASE_OK};
    if (c->has_faults) {
        expected[CRASHES_AT_START] = expected[CRASHES_DEEP] = expected[REFUSES_MERGE] = CASE_FAILED;
        expected[IS_SLOW] = CASE_TIMED_OUT;
    }
    assert_int_equal(c->finished, CHUNKS);
    assert_memory_equal(c->results, expected, CASES);
    assert_true(fabs(schedule_progress(c->plan) - 1) < 1e-12);
}

TEST(in_any_order_of_replies_only_the_guilty_fail_and_the_rest_are_merged_in_tree_order) {
    for (int trial = 0; trial < TRIALS; trial++) {
        cluster c = {.has_faults = trial % 2};
        for (prepare(f, &c); hand_out(&c) > 0;) {
            answer_one(&c);
        }
        assert_outcome(&c);
    }
}

TEST(a_kill_at_any_time_after_a_checkpoint_changes_no_outcome) {
    for (int trial = 0; trial < TRIALS; trial++) {
        cluster c = {.has_faults = trial % 2};
        for (prepare(f, &c); hand_out(&c) > 0;) {
            answer_one(&c);
            if (random_bits(f) % 10 == 0) {
                save(&c);
            } else if (random_bits(f) % 20 == 0) {
                start(&c);
            }
        }
        assert_outcome(&c);
    }
}

TEST(a_task_that_was_saved_is_not_done_again) {
    cluster c = {0};
    for (prepare(f, &c); hand_out(&c) > 0; start(&c)) {
        answer_one(&c);
        save(&c);
    }
    assert_outcome(&c);
    assert_int_equal(c.runs, CHUNKS + CASES * (COUNT_OF(TREE_ORDER) - 1));
}

TEST(a_rank_that_retires_gets_no_more_tasks_and_the_last_one_ends_the_run) {
    cluster c = {0};
    reply retired = {REPLY_RETIRED, .body = span_of("its GPU is gone")};
    progress_made made;
    prepare(f, &c);
    for (size_t rank = 0; rank + 1 < RANKS; rank++) {
        while (hand_out(&c) > 0 && c.count[rank] > 0) {
            OK(schedule_absorb(c.plan, rank, &retired, &made, &f->err));
            c.count[rank]--;
        }
    }
    assert_int_equal(c.count[0] + c.count[1], 0);
    REFUSED(schedule_absorb(c.plan, RANKS - 1, &retired, &made, &f->err), "its GPU is gone");
}

RUN_TESTS(CASE(in_any_order_of_replies_only_the_guilty_fail_and_the_rest_are_merged_in_tree_order),
          CASE(a_kill_at_any_time_after_a_checkpoint_changes_no_outcome),
          CASE(a_task_that_was_saved_is_not_done_again),
          CASE(a_rank_that_retires_gets_no_more_tasks_and_the_last_one_ends_the_run))
