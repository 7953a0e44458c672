#include "node/cores.h"

#include <sched.h>

#include "core/arena.h"

core_set cores_allowed(void) {
    core_set cores = {0};
    if (sched_getaffinity(0, sizeof cores, (cpu_set_t *)&cores) != 0) {
        cores.words[0] = 1;
    }
    return cores;
}

size_t cores_available(void) {
    core_set own = cores_allowed();
    return cores_share(&own, 1, 0);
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
    /* Fractions that add up to a whole number may be rounded to just below it. */
    return MAX((size_t)(share + 1e-9), 1);
}
