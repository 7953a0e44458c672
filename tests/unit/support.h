/* What the unit tests share: cmocka, and an arena and an error for each test. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/buffer.h"

#include <cmocka.h>

typedef struct {
    arena mem;
    error err;
    uint64_t seed;
} fixture;

static inline int set_up(void **state) {
    fixture *fresh = calloc(1, sizeof *fresh);
    *state = fresh;
    return fresh ? 0 : -1;
}

static inline int tear_down(void **state) {
    fixture *used = *state;
    arena_free(&used->mem);
    free(used);
    return 0;
}

/* Defines a test whose body sees its fixture as `f`. */
#define TEST(name)                                                                                 \
    static void name##_body(fixture *f);                                                           \
    static void name(void **state) {                                                               \
        name##_body(*state);                                                                       \
    }                                                                                              \
    static void name##_body(__attribute__((unused)) fixture *f)

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

#define RUN_TESTS(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

static inline void expect_ok(const fixture *f, status outcome, const char *file, int line) {
    if (outcome != STATUS_OK) {
        print_error("%s\n", f->err.message);
        _fail(file, line);
        abort();
    }
}

#define OK(call) expect_ok(f, call, __FILE__, __LINE__)

#define REFUSED(call, words)                                                                       \
    do {                                                                                           \
        assert_int_not_equal(call, STATUS_OK);                                                     \
        if (!strstr(f->err.message, words)) {                                                      \
            fail_msg("'%s' is not in '%s'", words, f->err.message);                                \
        }                                                                                          \
    } while (0)

static inline byte_view span_of(const char *text) {
    return (byte_view){.data = text, .size = strlen(text)};
}

/* Steele, Lea and Flood's SplitMix64. */
static inline uint64_t random_bits(fixture *f) {
    uint64_t z = f->seed += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
}

static inline double random_between(fixture *f, double lower, double upper) {
    return lower + (upper - lower) * (double)(random_bits(f) >> 11) * 0x1p-53;
}
