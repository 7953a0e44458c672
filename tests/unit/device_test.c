/* The device's memory and primitives. The build runs this on the CPU, and on CUDA: through the
 * stand-in, and on a real GPU if there is one. */
#include "node/device.h"

#include "tests/unit/support.h"

/* Empty, small, and large enough for several threads and several pieces of a copy. */
static const size_t COUNTS[] = {0, 1, 33, 600001};

static device *open_device(fixture *f) {
    device *dev;
    device_request request = {.kind = TESTED_DEVICE, .threads = 3, .turn = 1};
    status outcome = device_open(&f->mem, &request, &dev, &f->err);
    if (outcome == STATUS_INPUT) {
        print_message("%s\n", f->err.message);
        _Exit(SKIP_STATUS);
    }
    OK(outcome);
    return dev;
}

static uint64_t *random_values(fixture *f, size_t count, uint64_t mask) {
    uint64_t *values;
    OK(NEW(&f->mem, values, count + 1, &f->err));
    for (size_t i = 0; i < count; i++) {
        values[i] = random_bits(f) & mask;
    }
    return values;
}

static void *mirrored(fixture *f, device *dev, void *host, size_t bytes) {
    OK(device_copy_in(dev, &f->mem, bytes, (void *)&host, &f->err));
    return host;
}

static void *fetched(fixture *f, device *dev, const void *on_device, size_t bytes) {
    char *host;
    OK(NEW(&f->mem, host, bytes, &f->err));
    OK(device_download(dev, host, on_device, bytes, &f->err));
    return host;
}

TEST(a_scan_gives_the_sum_of_what_comes_before) {
    device *dev = open_device(f);
    for (const size_t *count = COUNTS; count < COUNTS + COUNT_OF(COUNTS); count++) {
        uint64_t *values = random_values(f, *count, 0xFFFFFFFFFF);
        uint64_t *sums;
        uint64_t total;
        OK(DEVICE_NEW(dev, &f->mem, sums, *count + 1, &f->err));
        OK(device_scan(dev, mirrored(f, dev, values, *count * 8), *count, sums, &total, &f->err));
        sums = fetched(f, dev, sums, (*count + 1) * 8);
        uint64_t expected = 0;
        for (size_t i = 0; i <= *count; expected += values[i++]) {
            assert_int_equal(sums[i], expected);
        }
        assert_int_equal(total, expected);
    }
}

TEST(a_selection_lists_the_set_flags_in_order) {
    device *dev = open_device(f);
    for (const size_t *count = COUNTS; count < COUNTS + COUNT_OF(COUNTS); count++) {
        uint8_t *flags = (uint8_t *)random_values(f, *count, 0x0101010102020202);
        uint32_t *indices;
        size_t selected;
        OK(DEVICE_NEW(dev, &f->mem, indices, *count, &f->err));
        OK(device_select(dev, mirrored(f, dev, flags, *count), *count, indices, &selected,
                         &f->err));
        indices = fetched(f, dev, indices, selected * 4);
        size_t seen = 0;
        for (size_t i = 0; i < *count; i++) {
            if (flags[i]) {
                assert_int_equal(indices[seen++], i);
            }
        }
        assert_int_equal(selected, seen);
    }
}

static void check_sort(fixture *f, device *dev, size_t count, uint64_t mask) {
    uint64_t *keys = random_values(f, count, mask);
    uint32_t *places;
    OK(NEW(&f->mem, places, count, &f->err));
    for (size_t i = 0; i < count; i++) {
        places[i] = (uint32_t)i;
    }
    pair_array pairs = {mirrored(f, dev, keys, count * 8), mirrored(f, dev, places, count * 4)};
    pair_array sorted;
    OK(DEVICE_NEW(dev, &f->mem, sorted.keys, count, &f->err));
    OK(DEVICE_NEW(dev, &f->mem, sorted.values, count, &f->err));
    OK(device_sort(dev, pairs, count, sorted, &f->err));
    const uint64_t *key = fetched(f, dev, sorted.keys, count * 8);
    const uint32_t *place = fetched(f, dev, sorted.values, count * 4);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(key[i], keys[place[i]]);
        assert_true(i == 0 || key[i - 1] < key[i] ||
                    (key[i - 1] == key[i] && place[i - 1] < place[i]));
    }
}

TEST(a_sort_orders_by_key_and_keeps_the_order_of_equals) {
    device *dev = open_device(f);
    for (const size_t *count = COUNTS; count < COUNTS + COUNT_OF(COUNTS); count++) {
        check_sort(f, dev, *count, 0x8001000000000103);
        check_sort(f, dev, *count, 0x30303);
    }
}

TEST(reductions_give_the_sum_the_least_and_the_greatest) {
    device *dev = open_device(f);
    for (const size_t *count = COUNTS; count < COUNTS + COUNT_OF(COUNTS); count++) {
        uint64_t *values = random_values(f, *count, UINT64_MAX);
        uint64_t expected[] = {[REDUCE_SUM] = 0, [REDUCE_MIN] = UINT64_MAX, [REDUCE_MAX] = 0};
        for (size_t i = 0; i < *count; i++) {
            expected[REDUCE_SUM] += values[i];
            expected[REDUCE_MIN] = MIN(expected[REDUCE_MIN], values[i]);
            expected[REDUCE_MAX] = MAX(expected[REDUCE_MAX], values[i]);
        }
        values = mirrored(f, dev, values, *count * 8);
        for (reduction kind = REDUCE_SUM; kind <= REDUCE_MAX; kind++) {
            uint64_t result;
            OK(device_reduce(dev, kind, values, *count, &result, &f->err));
            assert_int_equal(result, expected[kind]);
        }
    }
}

TEST(an_upload_takes_the_data_at_once_even_if_it_runs_later) {
    enum { UPLOADS = 50, WORDS = 30000 };
    device *dev = open_device(f);
    uint64_t *source = random_values(f, WORDS, 0);
    uint64_t *copies[UPLOADS];
    for (size_t k = 0; k < UPLOADS; k++) {
        source[WORDS - 1] = k;
        copies[k] = mirrored(f, dev, source, sizeof(uint64_t[WORDS]));
    }
    for (size_t k = 0; k < UPLOADS; k++) {
        assert_int_equal(*(uint64_t *)fetched(f, dev, copies[k] + WORDS - 1, 8), k);
    }
}

TEST(freed_memory_is_used_again_and_too_much_is_an_error) {
    device *dev = open_device(f);
    char *blocks[2];
    for (int round = 0; round < 2; round++) {
        arena task = {0};
        OK(DEVICE_NEW(dev, &task, blocks[round], 100000 - (size_t)round, &f->err));
        arena_free(&task);
    }
    assert_ptr_equal(blocks[0], blocks[1]);
    assert_int_equal(DEVICE_NEW(dev, &f->mem, blocks[0], SIZE_MAX - 1, &f->err), STATUS_MEMORY);
}

RUN_TESTS(CASE(a_scan_gives_the_sum_of_what_comes_before),
          CASE(a_selection_lists_the_set_flags_in_order),
          CASE(a_sort_orders_by_key_and_keeps_the_order_of_equals),
          CASE(reductions_give_the_sum_the_least_and_the_greatest),
          CASE(an_upload_takes_the_data_at_once_even_if_it_runs_later),
          CASE(freed_memory_is_used_again_and_too_much_is_an_error))
