#include "driver/schedule.h"

#include "tests/unit/support.h"

enum { PACKS = 5, CASES_PER_PACK = 2, DEPTH = 3, MOST_IN_FLIGHT = 7 };

/* A job whose every task finds its own name, and leaves tasks named by one more letter. */
static void answer(fixture *f, schedule *plan, message task) {
    buffer *pending;
    OK(buffer_new(&f->mem, 1, &pending, &f->err));
    for (char letter = 'a'; letter <= 'b' && task.body.size < DEPTH - 1; letter++) {
        char *name = arena_printf(&f->mem, "%.*s%c", (int)task.body.size, task.body.data, letter);
        size_t last = task.cases.first + task.cases.count - 1;
        job_leave(&(job_task){.pending = pending}, letter == 'a' ? task.cases.first : last, 1,
                  span_of(name));
    }
    task.kind = REPLY_PARTIAL;
    task.pending = buffer_span(pending);
    OK(schedule_absorb(plan, &task, &f->err));
}

static void check_merge(message merge) {
    static const char *const TREE_ORDER[] = {"", "a", "aa", "ab", "b", "ba", "bb"};
    assert_int_equal(merge.cases.first, merge.pack * CASES_PER_PACK);
    assert_int_equal(merge.cases.count, CASES_PER_PACK);
    for (size_t i = 0; i < COUNT_OF(TREE_ORDER); i++) {
        span found = span_get_span(&merge.body);
        assert_int_equal(found.size, strlen(TREE_ORDER[i]));
        assert_memory_equal(found.data, TREE_ORDER[i], found.size);
    }
    assert_int_equal(merge.body.size, 0);
}

static message take(fixture *f, schedule *plan) {
    buffer *bytes;
    OK(buffer_new(&f->mem, 1, &bytes, &f->err));
    OK(schedule_take(plan, bytes, &f->err));
    message task = message_unpack(buffer_span(bytes));
    assert_int_equal(task.rows.size, 2 * task.cases.count);
    assert_int_equal(task.rows.data[0], '0' + task.cases.first);
    return task;
}

TEST(in_any_order_of_replies_each_unfinished_pack_is_merged_once_in_tree_order) {
    static const char ROWS[] = {'0', 0, '1', 0, '2', 0, '3', 0, '4', 0,
                                '5', 0, '6', 0, '7', 0, '8', 0, '9', 0};
    static const uint64_t DONE_BEFORE[PACKS] = {0, 1, 0, 1, 0};
    batch cases = {.rows = (size_t)PACKS * CASES_PER_PACK, .grid = 1};
    OK(batch_add_column(&f->mem, &cases, "digit", &f->err));
    workload work = {&cases, {.data = ROWS, .size = sizeof ROWS}, PACKS, DONE_BEFORE};
    for (int trial = 0; trial < 50; trial++) {
        schedule *plan;
        OK(schedule_new(&f->mem, &work, &plan, &f->err));
        message in_flight[MOST_IN_FLIGHT];
        size_t count = 0;
        uint64_t merges[PACKS] = {0};
        while (count > 0 || schedule_ready(plan) > 0) {
            while (count < MOST_IN_FLIGHT && schedule_ready(plan) > 0) {
                in_flight[count++] = take(f, plan);
            }
            size_t chosen = random_bits(f) % MAX(count, 1);
            message task = in_flight[chosen];
            in_flight[chosen] = in_flight[--count];
            if (task.kind == TASK_MERGE) {
                check_merge(task);
                merges[task.pack]++;
            } else {
                answer(f, plan, task);
            }
        }
        for (size_t p = 0; p < PACKS; p++) {
            assert_int_equal(merges[p], 1 - DONE_BEFORE[p]);
        }
        assert_true(schedule_progress(plan) == 1);
    }
}

RUN_TESTS(CASE(in_any_order_of_replies_each_unfinished_pack_is_merged_once_in_tree_order))
