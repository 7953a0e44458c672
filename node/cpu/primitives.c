/* Scan, compaction, sort and reduction on the CPU. Each cuts its array into one stretch per thread,
 * counts within the stretches, adds up the counts, and then fills. */
#include <string.h>

#include "node/cpu/cpu.h"

/* These passes take about a nanosecond an item, so short arrays stay on one thread. */
enum { ITEMS_PER_PASS = 1 << 15, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

static int stretches_for(const device *dev, size_t count) {
    return count < ITEMS_PER_PASS ? 1 : cpu_threads_for(dev, SIZE_MAX, 1);
}

static size_t stretch_start(size_t count, int stretches, int s) {
    return count * (size_t)s / (size_t)stretches;
}

#define EACH_STRETCH(s)                                                                            \
    _Pragma("omp parallel for num_threads(stretches) if(stretches > 1)") for (int s = 0;           \
                                                                              s < stretches; s++)

#define EACH_ITEM(i, s)                                                                            \
    for (size_t i = stretch_start(count, stretches, s),                                            \
                end = stretch_start(count, stretches, (s) + 1);                                    \
         i < end; i++)

/* Replaces counts by the sum of those before each, and returns the total. */
static uint64_t accumulate(uint64_t *counts, size_t count) {
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t own = counts[i];
        counts[i] = total;
        total += own;
    }
    return total;
}

static uint64_t combine(reduction kind, uint64_t a, uint64_t b) {
    if (kind == REDUCE_SUM) {
        return a + b;
    }
    return kind == REDUCE_MIN ? MIN(a, b) : MAX(a, b);
}

static void reduce_stretches(reduction kind, const uint64_t *values, size_t count, int stretches,
                             uint64_t *results) {
    EACH_STRETCH(s) {
        uint64_t result = reduction_identity(kind);
        EACH_ITEM(i, s) {
            result = combine(kind, result, values[i]);
        }
        results[s] = result;
    }
}

status cpu_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                  uint64_t *result, error *err) {
    (void)err;
    int stretches = stretches_for(dev, count);
    uint64_t parts[DEVICE_MAX_THREADS];
    reduce_stretches(kind, values, count, stretches, parts);
    reduce_stretches(kind, parts, (size_t)stretches, 1, result);
    return STATUS_OK;
}

status cpu_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums, error *err) {
    (void)err;
    int stretches = stretches_for(dev, count);
    uint64_t before[DEVICE_MAX_THREADS];
    reduce_stretches(REDUCE_SUM, values, count, stretches, before);
    sums[count] = accumulate(before, (size_t)stretches);
    EACH_STRETCH(s) {
        uint64_t sum = before[s];
        EACH_ITEM(i, s) {
            sums[i] = sum;
            sum += values[i];
        }
    }
    return STATUS_OK;
}

status cpu_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                  size_t *selected, error *err) {
    (void)err;
    int stretches = stretches_for(dev, count);
    uint64_t before[DEVICE_MAX_THREADS];
    EACH_STRETCH(s) {
        uint64_t set = 0;
        EACH_ITEM(i, s) {
            set += flags[i] != 0;
        }
        before[s] = set;
    }
    *selected = accumulate(before, (size_t)stretches);
    if (*selected == 0) {
        return STATUS_OK;
    }
    EACH_STRETCH(s) {
        uint64_t next = before[s];
        EACH_ITEM(i, s) {
            if (flags[i] != 0) {
                indices[next++] = (uint32_t)i;
            }
        }
    }
    return STATUS_OK;
}

/* One stable pass of a radix sort. `places` has an entry for each digit of each stretch. */
static void sort_by_digit(pair_array from, pair_array to, size_t count, int shift, int stretches,
                          uint64_t *places) {
    EACH_STRETCH(s) {
        uint64_t counts[DIGITS] = {0};
        EACH_ITEM(i, s) {
            counts[(from.keys[i] >> shift) % DIGITS]++;
        }
        for (int digit = 0; digit < DIGITS; digit++) {
            places[digit * stretches + s] = counts[digit];
        }
    }
    accumulate(places, (size_t)DIGITS * (size_t)stretches);
    EACH_STRETCH(s) {
        uint64_t next[DIGITS];
        for (int digit = 0; digit < DIGITS; digit++) {
            next[digit] = places[digit * stretches + s];
        }
        EACH_ITEM(i, s) {
            uint64_t place = next[(from.keys[i] >> shift) % DIGITS]++;
            to.keys[place] = from.keys[i];
            to.values[place] = from.values[i];
        }
    }
}

static status radix_sort(device *dev, arena *mem, pair_array pairs, size_t count, pair_array sorted,
                         error *err) {
    int stretches = stretches_for(dev, count);
    uint64_t *places;
    pair_array spare;
    TRY(NEW(mem, places, (size_t)DIGITS * (size_t)stretches, err));
    TRY(DEVICE_NEW(dev, mem, spare.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, spare.values, count, err));
    uint64_t largest;
    TRY(cpu_reduce(dev, REDUCE_MAX, pairs.keys, count, &largest, err));
    int passes = 1;
    while ((largest >>= DIGIT_BITS) != 0) {
        passes++;
    }
    for (int pass = 0; pass < passes; pass++) {
        pair_array to = (passes - pass) % 2 == 1 ? sorted : spare;
        sort_by_digit(pairs, to, count, pass * DIGIT_BITS, stretches, places);
        pairs = to;
    }
    return STATUS_OK;
}

status cpu_sort(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err) {
    arena mem = {0};
    status outcome = radix_sort(dev, &mem, pairs, count, sorted, err);
    arena_free(&mem);
    return outcome;
}
