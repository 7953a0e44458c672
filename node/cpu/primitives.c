/* Scan, compaction, sort and reduction on the CPU. Each cuts its array into one part per thread,
 * counts within the parts, adds up the counts, and then fills. */
#include "node/cpu/cpu.h"

/* These passes take about a nanosecond an item, so short arrays stay on one thread. A
 * digit of 11 bits keeps the counts of a part, 16 KB, in the first-level cache. */
enum { LEAST_THREADED_ITEMS = 1 << 15, DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

/* The arrays of one primitive; each primitive sets only the ones that it needs. */
typedef struct {
    thread_pool *helpers;
    size_t count, parts;
    uint64_t *counts; /* by part; in a sort, by digit and then by part */
    reduction kind;
    const uint64_t *values;
    uint64_t *sums;
    const uint8_t *flags;
    uint32_t *indices;
    pair_array from, to;
    int shift;
} pass;

/* Does part s of a pass, which is items [begin, end). */
typedef void part_work(pass p, size_t s, size_t begin, size_t end);

static pass pass_over(const device *dev, size_t count) {
    const cpu_state *cpu = dev->state;
    return (pass){.helpers = cpu->helpers,
                  .count = count,
                  .parts = count < LEAST_THREADED_ITEMS ? 1 : cpu_free_threads(cpu)};
}

typedef struct {
    pass arrays;
    part_work *work;
    atomic_size_t next_part;
} shared_pass;

static void take_parts(void *given, size_t self) {
    (void)self;
    shared_pass *shared = given;
    pass p = shared->arrays;
    for (size_t s = shared->next_part++; s < p.parts; s = shared->next_part++) {
        shared->work(p, s, p.count * s / p.parts, p.count * (s + 1) / p.parts);
    }
}

static void each_part(pass p, part_work *work) {
    thread_pool_run(p.helpers, p.parts, take_parts, &(shared_pass){.arrays = p, .work = work});
}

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

static void reduce_part(pass p, size_t s, size_t begin, size_t end) {
    uint64_t result = reduction_identity(p.kind);
    for (size_t i = begin; i < end; i++) {
        if (p.kind == REDUCE_SUM) {
            result += p.values[i];
        } else {
            result = p.kind == REDUCE_MIN ? MIN(result, p.values[i]) : MAX(result, p.values[i]);
        }
    }
    p.counts[s] = result;
}

status cpu_reduce(device *dev, reduction kind, const uint64_t *values, size_t count,
                  uint64_t *result, error *err) {
    (void)err;
    uint64_t partial[DEVICE_MAX_THREADS];
    pass p = pass_over(dev, count);
    p.counts = partial;
    p.kind = kind;
    p.values = values;
    each_part(p, reduce_part);
    p.values = partial;
    p.counts = result;
    reduce_part(p, 0, 0, p.parts);
    return STATUS_OK;
}

static void fill_sums(pass p, size_t s, size_t begin, size_t end) {
    uint64_t sum = p.counts[s];
    for (size_t i = begin; i < end; i++) {
        p.sums[i] = sum;
        sum += p.values[i];
    }
}

status cpu_scan(device *dev, const uint64_t *values, size_t count, uint64_t *sums, error *err) {
    (void)err;
    uint64_t before[DEVICE_MAX_THREADS];
    pass p = pass_over(dev, count);
    p.counts = before;
    p.kind = REDUCE_SUM;
    p.values = values;
    p.sums = sums;
    each_part(p, reduce_part);
    sums[count] = accumulate(before, p.parts);
    each_part(p, fill_sums);
    return STATUS_OK;
}

static void count_flags(pass p, size_t s, size_t begin, size_t end) {
    uint64_t set = 0;
    for (size_t i = begin; i < end; i++) {
        set += p.flags[i] != 0;
    }
    p.counts[s] = set;
}

static void fill_indices(pass p, size_t s, size_t begin, size_t end) {
    uint64_t next = p.counts[s];
    for (size_t i = begin; i < end; i++) {
        if (p.flags[i] != 0) {
            p.indices[next++] = (uint32_t)i;
        }
    }
}

status cpu_select(device *dev, const uint8_t *flags, size_t count, uint32_t *indices,
                  size_t *selected, error *err) {
    (void)err;
    uint64_t before[DEVICE_MAX_THREADS];
    pass p = pass_over(dev, count);
    p.counts = before;
    p.flags = flags;
    p.indices = indices;
    each_part(p, count_flags);
    *selected = accumulate(before, p.parts);
    if (*selected > 0) {
        each_part(p, fill_indices);
    }
    return STATUS_OK;
}

static void count_digits(pass p, size_t s, size_t begin, size_t end) {
    uint64_t counts[DIGITS] = {0};
    for (size_t i = begin; i < end; i++) {
        counts[(p.from.keys[i] >> p.shift) % DIGITS]++;
    }
    for (size_t digit = 0; digit < DIGITS; digit++) {
        p.counts[digit * p.parts + s] = counts[digit];
    }
}

static void place_by_digit(pass p, size_t s, size_t begin, size_t end) {
    uint64_t next[DIGITS];
    for (size_t digit = 0; digit < DIGITS; digit++) {
        next[digit] = p.counts[digit * p.parts + s];
    }
    for (size_t i = begin; i < end; i++) {
        uint64_t place = next[(p.from.keys[i] >> p.shift) % DIGITS]++;
        p.to.keys[place] = p.from.keys[i];
        p.to.values[place] = p.from.values[i];
    }
}

/* Sorts by the least significant digit first, and by only as many digits as the largest key has. */
static status radix_sort(device *dev, arena *mem, pair_array pairs, size_t count, pair_array sorted,
                         error *err) {
    pass p = pass_over(dev, count);
    pair_array spare;
    uint64_t largest;
    TRY(NEW(mem, p.counts, DIGITS * p.parts, err));
    TRY(DEVICE_NEW(dev, mem, spare.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, spare.values, count, err));
    TRY(cpu_reduce(dev, REDUCE_MAX, pairs.keys, count, &largest, err));
    int digits = 1;
    while ((largest >>= DIGIT_BITS) != 0) {
        digits++;
    }
    for (p.from = pairs; digits > 0; digits--, p.shift += DIGIT_BITS, p.from = p.to) {
        TRY(device_check_stop(dev, err));
        p.to = digits % 2 == 1 ? sorted : spare;
        each_part(p, count_digits);
        accumulate(p.counts, DIGITS * p.parts);
        each_part(p, place_by_digit);
    }
    return STATUS_OK;
}

status cpu_sort(device *dev, pair_array pairs, size_t count, pair_array sorted, error *err) {
    arena mem = {0};
    status outcome = radix_sort(dev, &mem, pairs, count, sorted, err);
    arena_free(&mem);
    return outcome;
}
