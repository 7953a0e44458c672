/* The CPU back end: kernels as threaded loops over vectors. */
#include "node/cpu/cpu.h"

#include <link.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/pages.h"

enum {
    /* Two cache lines: enough for any vector, and threads' scratch spaces share no prefetch. */
    ALIGNMENT = 128,
    /* Pieces of a launch are handed out on demand, this many to a thread, as costs are uneven. */
    PIECES_PER_THREAD = 8,
    /* Work that takes about as long as waking a thread: for a wide kernel, and for plain ones. */
    GROUPS_PER_THREAD = 4,
    HEAVY_ITEMS_PER_THREAD = 32,
    LIGHT_ITEMS_PER_THREAD = 1024,
    /* Kernels do not recurse, and the deepest needs about 20 KB of stack. */
    KERNEL_STACK_BYTES = 128 << 10,
};

/* Fewer threads run if their scratch spaces together would pass this. */
static const size_t SCRATCH_BUDGET = (size_t)2 << 30;

/* By default OpenMP's threads spin for milliseconds at the end of each launch. That burns a core
 * during serial work, and makes a run many times slower as soon as another program wants one. There
 * is no call to change it. GCC's runtime reads the environment in a constructor, which this one
 * comes before if the runtime is linked statically (see cmake/dependencies.cmake). */
__attribute__((constructor(101))) static void wait_briefly(void) {
    if (!getenv("OMP_WAIT_POLICY")) {
        setenv("GOMP_SPINCOUNT", "1000", 0);
        setenv("KMP_BLOCKTIME", "0", 0);
    }
}

static int add_thread_local_bytes(struct dl_phdr_info *object, size_t size, void *total) {
    (void)size;
    for (size_t h = 0; h < object->dlpi_phnum; h++) {
        if (object->dlpi_phdr[h].p_type == PT_TLS) {
            *(size_t *)total += object->dlpi_phdr[h].p_memsz + object->dlpi_phdr[h].p_align;
        }
    }
    return 0;
}

/* By default each of OpenMP's threads reserves a stack of `ulimit -s`, which is 8 MB or more of
 * address space. glibc takes the thread-local variables of all libraries from that stack, so they
 * come on top of what kernels need. The runtime reads this setting when it reads those above. */
__attribute__((constructor(101))) static void keep_stacks_small(void) {
    if (!getenv("GOMP_STACKSIZE") && !getenv("KMP_STACKSIZE")) {
        size_t bytes = KERNEL_STACK_BYTES;
        char setting[32];
        dl_iterate_phdr(add_thread_local_bytes, &bytes);
        (void)snprintf(setting, sizeof setting, "%zuK", bytes / 1024 + 1);
        setenv("OMP_STACKSIZE", setting, 0);
    }
}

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

typedef struct {
    cpu_kernel *run;
    const launch *work;
    size_t threads, piece;
    char *scratch;
    size_t scratch_each;
} shared_launch;

/* A team of one size for all launches spares OpenMP from ending and starting threads. */
static void run_in_pieces(const cpu_state *cpu, shared_launch shared) {
    size_t items = shared.work->items;
    size_t next = 0;
#pragma omp parallel num_threads((int)cpu->threads)
    for (size_t self = (size_t)omp_get_thread_num(); self < shared.threads;) {
        size_t piece;
#pragma omp atomic capture
        piece = next++;
        size_t begin = piece * shared.piece;
        if (begin >= items) {
            break;
        }
        shared.run(shared.work->args, begin, MIN(begin + shared.piece, items),
                   shared.scratch + self * shared.scratch_each);
    }
}

static status cpu_launch(device *dev, const launch *work, error *err) {
    const cpu_state *cpu = dev->state;
    size_t lanes = cpu->kernels->lanes;
    size_t each = (work->scratch_slots * lanes * sizeof(double) / ALIGNMENT + 1) * ALIGNMENT;
    size_t plain = work->heavy ? HEAVY_ITEMS_PER_THREAD : LIGHT_ITEMS_PER_THREAD;
    size_t least = work->scratch_slots > 0 ? GROUPS_PER_THREAD * lanes : plain;
    size_t threads =
        MAX(MIN(cpu_free_threads(cpu), MIN(work->items / least, SCRATCH_BUDGET / each)), 1);
    pool_block scratch;
    TRY(pool_take(dev, threads * each, &scratch, err));
    cpu_kernel *run = cpu->kernels->run[work->kernel];
    if (threads == 1) {
        run(work->args, 0, work->items, scratch.memory);
    } else {
        size_t piece = (work->items / (threads * PIECES_PER_THREAD * lanes) + 1) * lanes;
        run_in_pieces(cpu, (shared_launch){run, work, threads, piece, scratch.memory, each});
    }
    pool_give(dev, scratch);
    return STATUS_OK;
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
    size_t lanes = cpu->kernels->lanes;
    dev->ops = &CPU_BACKEND;
    dev->state = cpu;
    dev->name = arena_printf(mem, "CPU, %zu thread%s, %zu lane%s (%s)", cpu->threads,
                             PLURAL(cpu->threads), lanes, PLURAL(lanes), cpu->kernels->name);
    return HAVE(dev->name, err);
}
