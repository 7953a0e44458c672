/* Counts what a process asks of its GPU, and appends that to STANDIN_REPORT as a line of JSON. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/standin/standin.h"

static const char *const NAMES[TALLIES] = {
    [TALLY_LAUNCHES] = "launches",
    [TALLY_THREADS] = "threads",
    [TALLY_WIDE_THREADS] = "threads_in_wide_launches",
    [TALLY_SYNCHRONISATIONS] = "synchronisations",
    [TALLY_ALLOCATIONS] = "allocations",
    [TALLY_COPIES] = "copies",
    [TALLY_OVERLAPPING_COPIES] = "overlapping_copies",
    [TALLY_BYTES] = "bytes",
};

static atomic_size_t tallies[TALLIES];

void standin_count(tally which, size_t amount) {
    tallies[which] += amount;
}

void standin_count_launch(size_t threads) {
    standin_count(TALLY_LAUNCHES, 1);
    standin_count(TALLY_THREADS, threads);
    standin_count(TALLY_WIDE_THREADS, threads >= STANDIN_WIDE_LAUNCH ? threads : 0);
}

__attribute__((destructor)) static void report(void) {
    const char *path = getenv("STANDIN_REPORT");
    FILE *file = path && tallies[TALLY_ALLOCATIONS] > 0 ? fopen(path, "a") : NULL;
    if (!file) {
        return;
    }
    for (tally t = 0; t < TALLIES; t++) {
        (void)fprintf(file, "%s\"%s\": %zu", t == 0 ? "{" : ", ", NAMES[t], (size_t)tallies[t]);
    }
    (void)fputs("}\n", file);
    (void)fclose(file);
}

__attribute__((constructor)) static void report_workers_too(void) {
    (void)at_quick_exit(report);
}
