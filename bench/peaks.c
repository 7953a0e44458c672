/* Prints how many AVX2 operations of each kind one core does in a second at best. Each loop has
 * enough independent work to hide every latency, and its memory is in the first cache. */
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#include "core/portable.h"

typedef double vector __attribute__((vector_size(32)));

enum { AT_ONCE = 14, ROUNDS = 1 << 20, TRIES = 50 };

typedef struct {
    volatile vector vectors[AT_ONCE];
    volatile uint64_t words[AT_ONCE];
} cached;

#define EACH(k) UNROLLED for (int k = 0; k < AT_ONCE; k++)

/* Half are sums and half are products, as some processors have units for each. */
static void arithmetic(cached *memory) {
    vector one = memory->vectors[0] * 0 + 1;
    vector chains[AT_ONCE];
    EACH(k) {
        chains[k] = memory->vectors[k];
    }
    for (int round = 0; round < ROUNDS; round++) {
        EACH(k) {
            chains[k] = k % 2 ? chains[k] * one : chains[k] + one;
        }
    }
    EACH(k) {
        memory->vectors[k] = chains[k];
    }
}

/* Of words, of which no processor loads fewer than of vectors. */
static void loads(cached *memory) {
    for (int round = 0; round < ROUNDS; round++) {
        EACH(k) {
            (void)memory->words[k];
        }
    }
}

static void stores(cached *memory) {
    for (int round = 0; round < ROUNDS; round++) {
        EACH(k) {
            memory->vectors[k] = (vector){0};
        }
    }
}

static double best_rate(void (*loop)(cached *)) {
    cached memory = {0};
    double best = 0;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        clock_t began = clock();
        loop(&memory);
        double rate = (double)AT_ONCE * ROUNDS * CLOCKS_PER_SEC / (double)(clock() - began);
        best = rate > best ? rate : best;
    }
    return best;
}

int main(void) {
    printf("%g %g %g\n", best_rate(arithmetic), best_rate(loads), best_rate(stores));
    return 0;
}
