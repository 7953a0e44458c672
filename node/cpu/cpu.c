/* The CPU back end: kernels as threaded loops over vectors. */
#include "node/cpu/cpu.h"

#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/pages.h"

/* These trade the cost of coordination against balance and latency. No result depends on them. */
enum {
    /* Two cache lines: enough for any vector, and threads' scratch spaces share no prefetch. */
    ALIGNMENT = 128,
    /* Pieces of a launch are handed out on demand, this many to a thread, as costs are uneven. */
    PIECES_PER_THREAD = 8,
    /* The grain is the work that takes about as long as waking a thread: so many groups of lanes of
     * a wide kernel, or so many items of a plain one. */
    GRAIN_GROUPS = 4,
    GRAIN_HEAVY_ITEMS = 32,
    GRAIN_LIGHT_ITEMS = 1024,
    /* The longest piece of a launch that can be stopped. It bounds the delay when cheap items are
     * followed by costly ones. */
    MOST_GRAINS_PER_PIECE = 32,
};

/* The pieces of a launch that can be stopped are sized to take about this long. That is far below
 * the delay that a user notices, and far above the cost of reading the clock. */
#define STOPPABLE_PIECE_SECONDS 0.01

/* Fewer threads run if their scratch spaces together would pass this many bytes. */
static const size_t SCRATCH_BUDGET = (size_t)2 << 30;

static status cpu_allocate(device *dev, size_t bytes, void **out, error *err) {
    (void)dev;
    return HAVE(*out = in_huge_pages(aligned_alloc(ALIGNMENT, bytes), bytes), err);
}

static void cpu_release(device *dev, void *memory) {
    (void)dev;
    free(memory);
}

static status cpu_copy(device *dev, void *to, const void *from, size_t bytes, error *err) {
    (void)dev;
    (void)err;
    memcpy(to, from, bytes);
    return STATUS_OK;
}

/* What the threads of one launch share. Every length of a piece is a multiple of `lanes`. */
typedef struct {
    const device *dev;
    cpu_kernel *run;
    const launch *work;
    size_t lanes, longest_piece;
    char *scratch;
    size_t scratch_each;
    atomic_size_t next_item;
    bool is_stopped;
} shared_launch;

/* Runs the next `length` items that no thread has taken. Returns false if none are left after. */
static bool run_piece(shared_launch *shared, size_t self, size_t length) {
    size_t items = shared->work->items;
    size_t begin = atomic_fetch_add(&shared->next_item, length);
    if (begin < items) {
        shared->run(shared->work->args, begin, MIN(begin + length, items),
                    shared->scratch + self * shared->scratch_each);
    }
    return begin + length < items;
}

static void run_pieces(void *given, size_t self) {
    shared_launch *shared = given;
    while (run_piece(shared, self, shared->longest_piece)) {
    }
}

/* An item may take nanoseconds or milliseconds, so each thread sizes its next piece by the time of
 * its last. Only the calling thread asks whether to stop. */
static void run_stoppable_pieces(void *given, size_t self) {
    shared_launch *shared = given;
    size_t groups = 1;
    double began = clock_seconds();
    while (run_piece(shared, self, groups * shared->lanes)) {
        double now = clock_seconds();
        double fitting = (double)groups * STOPPABLE_PIECE_SECONDS / MAX(now - began, 1e-9);
        size_t most = MIN(8 * groups, shared->longest_piece / shared->lanes);
        groups = (size_t)MAX(MIN(fitting, (double)most), 1);
        began = now;
        if (self == 0 && shared->dev->stop.should_stop(shared->dev->stop.state)) {
            shared->is_stopped = true;
            shared->next_item = shared->work->items;
        }
    }
}

static status cpu_launch(device *dev, const launch *work, error *err) {
    const cpu_state *cpu = dev->state;
    size_t lanes = cpu->kernels->lanes;
    size_t each = (work->scratch_slots * lanes * sizeof(double) / ALIGNMENT + 1) * ALIGNMENT;
    size_t plain_grain = work->heavy ? GRAIN_HEAVY_ITEMS : GRAIN_LIGHT_ITEMS;
    size_t grain = work->scratch_slots > 0 ? GRAIN_GROUPS * lanes : plain_grain;
    size_t threads =
        MAX(MIN(cpu_free_threads(cpu), MIN(work->items / grain, SCRATCH_BUDGET / each)), 1);
    size_t pieces = threads == 1 ? 1 : threads * PIECES_PER_THREAD;
    size_t piece = (work->items / (pieces * lanes) + 1) * lanes;
    pool_block scratch;
    TRY(memory_pool_take(dev, threads * each, &scratch, err));
    shared_launch shared = {
        .dev = dev,
        .run = cpu->kernels->run[work->kernel],
        .work = work,
        .lanes = lanes,
        .longest_piece = dev->stop.should_stop ? MIN(piece, MOST_GRAINS_PER_PIECE * grain) : piece,
        .scratch = scratch.memory,
        .scratch_each = each,
    };
    thread_pool_run(cpu->helpers, threads,
                    dev->stop.should_stop ? run_stoppable_pieces : run_pieces, &shared);
    memory_pool_give(dev, scratch);
    return shared.is_stopped ? DEVICE_STOPPED(err) : STATUS_OK;
}

static const backend CPU_BACKEND = {
    .allocate = cpu_allocate,
    .release = cpu_release,
    .upload = cpu_copy,
    .download = cpu_copy,
    .launch = cpu_launch,
    .scan = cpu_scan,
    .select = cpu_select,
    .sort = cpu_sort,
    .reduce = cpu_reduce,
};

/* The widest kernels that this CPU runs, of at most `most` lanes. */
static const cpu_kernels *widest_kernels(size_t most) {
#ifdef SUNDER_X86_VECTORS
    if (most >= 8 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
        return &CPU_KERNELS_8;
    }
    if (most >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return &CPU_KERNELS_4;
    }
#endif
    return most >= 2 ? &CPU_KERNELS_2 : &CPU_KERNELS_1;
}

status cpu_open(arena *mem, const device_request *request, device *dev, error *err) {
    cpu_state *cpu;
    TRY(NEW(mem, cpu, 1, err));
    cpu->kernels = widest_kernels(request->lanes > 0 ? request->lanes : SIZE_MAX);
    cpu->threads = MIN(MAX(request->threads, 1), DEVICE_MAX_THREADS);
    cpu->sharers = request->sharers;
    TRY(thread_pool_new(mem, cpu->threads, request->stack_bytes, &cpu->helpers, err));
    size_t lanes = cpu->kernels->lanes;
    dev->ops = &CPU_BACKEND;
    dev->state = cpu;
    dev->name = arena_printf(mem, "CPU, %zu thread%s, %zu lane%s (%s)", cpu->threads,
                             PLURAL(cpu->threads), lanes, PLURAL(lanes), cpu->kernels->name);
    return HAVE(dev->name, err);
}
