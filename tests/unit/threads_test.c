/* What a host program needs of the CPU device's threads: stopping, fork(), and a lack of threads.
 */
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "node/arrays.h"
#include "tests/unit/support.h"

enum { WORDS = 1 << 22, THREADS = 4 };

typedef struct {
    pthread_t caller;
    size_t calls, stop_at;
    bool was_called_elsewhere;
} stop_counter;

static bool stop_at_count(void *state) {
    stop_counter *counter = state;
    counter->was_called_elsewhere |= !pthread_equal(pthread_self(), counter->caller);
    return ++counter->calls == counter->stop_at;
}

static device *open_cpu(fixture *f, device_request request) {
    device *dev;
    request.kind = DEVICE_CPU;
    OK(device_open(&f->mem, &request, &dev, &f->err));
    return dev;
}

/* Whether a launch that adds 1 to each of many zeros reaches each of them exactly once. */
static bool counts_each_item_once(device *dev, size_t count) {
    arena mem = {0};
    error err;
    fill_args args = {.value = 1};
    bool is_right = DEVICE_FILLED(dev, &mem, args.words, count, 0, &err) == STATUS_OK &&
                    DEVICE_LAUNCH(dev, add_to_words, &args, count, &err) == STATUS_OK;
    for (size_t i = 0; is_right && i < count; i++) {
        is_right = args.words[i] == 1;
    }
    arena_free(&mem);
    return is_right;
}

TEST(launches_of_many_sizes_do_each_item_once) {
    stop_counter never = {.caller = pthread_self()};
    device *plain = open_cpu(f, (device_request){.threads = THREADS});
    device *stoppable =
        open_cpu(f, (device_request){.threads = THREADS, .stop = {stop_at_count, &never}});
    for (int round = 0; round < 2000; round++) {
        size_t count = random_bits(f) % 10000;
        assert_true(counts_each_item_once(plain, count));
        assert_true(counts_each_item_once(stoppable, count));
    }
    assert_false(never.was_called_elsewhere);
}

TEST(a_stop_ends_a_launch_early_and_leaves_the_device_usable) {
    stop_counter counter = {.caller = pthread_self()};
    device *dev = open_cpu(f, (device_request){.threads = 1, .stop = {stop_at_count, &counter}});
    fill_args args = {.value = 1};
    OK(DEVICE_FILLED(dev, &f->mem, args.words, WORDS, 0, &f->err));
    counter.stop_at = counter.calls + 3;
    assert_int_equal(DEVICE_LAUNCH(dev, add_to_words, &args, WORDS, &f->err), STATUS_STOPPED);
    assert_int_equal(args.words[0], 1);
    assert_int_equal(args.words[WORDS - 1], 0);

    uint64_t sum;
    counter.stop_at = counter.calls + 1;
    assert_int_equal(device_reduce(dev, REDUCE_SUM, &(uint64_t){1}, 1, &sum, &f->err),
                     STATUS_STOPPED);
    assert_true(counts_each_item_once(dev, WORDS));
}

TEST(a_forked_child_can_use_and_close_the_device) {
    device *dev = open_cpu(f, (device_request){.threads = THREADS});
    assert_true(counts_each_item_once(dev, WORDS));
    for (int uses = 0; uses < 2; uses++) {
        pid_t child = fork();
        if (child == 0) {
            alarm(60);
            bool is_right = uses == 0 || counts_each_item_once(dev, WORDS);
            arena_free(&f->mem);
            _exit(!is_right);
        }
        int ending = -1;
        assert_int_equal(waitpid(child, &ending, 0), child);
        assert_int_equal(ending, 0);
    }
    assert_true(counts_each_item_once(dev, WORDS));
}

TEST(the_caller_does_the_work_of_threads_that_cannot_start) {
    device *dev = open_cpu(f, (device_request){.threads = THREADS, .stack_bytes = (size_t)1 << 60});
    assert_true(counts_each_item_once(dev, WORDS));
}

RUN_TESTS(CASE(launches_of_many_sizes_do_each_item_once),
          CASE(a_stop_ends_a_launch_early_and_leaves_the_device_usable),
          CASE(a_forked_child_can_use_and_close_the_device),
          CASE(the_caller_does_the_work_of_threads_that_cannot_start))
