/* The kernels as loops. The build compiles this file once for each value of SUNDER_LANES, with the
 * instruction set that goes with it. */
#include "kernels/all.h"
#include "node/cpu/cpu.h"

#define WIDE_LOOP(name, args_type)                                                                 \
    static void run_##name(const void *args, size_t begin, size_t end, void *scratch) {            \
        for (size_t first = begin; first < end; first += SUNDER_LANES) {                           \
            name(args, first, scratch);                                                            \
        }                                                                                          \
    }

/* The local copy tells the compiler that no store changes the arguments. */
#define PLAIN_LOOP(name, args_type)                                                                \
    static void run_##name(const void *args, size_t begin, size_t end, void *scratch) {            \
        (void)scratch;                                                                             \
        const args_type local = *(const args_type *)args;                                          \
        for (size_t i = begin; i < end; i++) {                                                     \
            name(&local, i);                                                                       \
        }                                                                                          \
    }

WIDE_KERNELS(WIDE_LOOP)
PLAIN_KERNELS(PLAIN_LOOP)

#define ENTRY(name, args_type) run_##name,
#define PASTE(a, b) a##b
#define TABLE_FOR(lanes) PASTE(CPU_KERNELS_, lanes)

const cpu_kernels TABLE_FOR(SUNDER_LANES) = {
    .lanes = SUNDER_LANES,
    .name = SUNDER_INSTRUCTION_SET,
    .run = {WIDE_KERNELS(ENTRY) PLAIN_KERNELS(ENTRY)},
};
