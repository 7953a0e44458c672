#include "node/cores.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>

#include "core/arena.h"

static void add_place(core_set *cores, int place) {
    int members[CORE_SET_WORDS * 64];
    int count = omp_get_place_num_procs(place);
    if (count > (int)COUNT_OF(members)) {
        return;
    }
    omp_get_place_proc_ids(place, members);
    for (int i = 0; i < count; i++) {
        CPU_SET_S((size_t)members[i], sizeof *cores, (cpu_set_t *)cores);
    }
}

/* Under OMP_PROC_BIND, OpenMP has already narrowed this thread to the first of its places. */
core_set cores_allowed(void) {
    core_set cores = {0};
    if (sched_getaffinity(0, sizeof cores, (cpu_set_t *)&cores) != 0) {
        cores.words[0] = 1;
    }
    for (int place = 0; place < omp_get_num_places(); place++) {
        add_place(&cores, place);
    }
    return cores;
}

size_t cores_share(const core_set *ranks, size_t count, size_t self) {
    double share = 0;
    for (size_t word = 0; word < CORE_SET_WORDS; word++) {
        for (uint64_t left = ranks[self].words[word]; left != 0; left &= left - 1) {
            uint64_t core = left & -left;
            size_t others = 0;
            for (size_t r = 0; r < count; r++) {
                others += r != self && (ranks[r].words[word] & core) != 0;
            }
            share += 1 / (double)(1 + others);
        }
    }
    size_t threads = MAX((size_t)(share + 1e-9), 1);
    const char *setting = getenv("OMP_NUM_THREADS");
    size_t limit = setting ? strtoul(setting, NULL, 10) : 0;
    return limit > 0 ? MIN(threads, limit) : threads;
}
