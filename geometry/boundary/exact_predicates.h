/* Launching kernels whose predicates must be exact.
 *
 * A kernel records the predicates that its floating-point filters cannot decide
 * (kernels/boundary/predicate_query.h). launch_exact evaluates those in MPFR, and launches the
 * kernel again with the answers until none is left open, or the limit on launches fails the
 * attempt. Such a kernel must therefore be safe to run twice. A side test that is exactly zero
 * makes the attempt degenerate. A test of order or of turning may be zero. */
#pragma once

#include "kernels/boundary/predicate_query.h"
#include "node/arrays.h"

/* How an attempt (boundary.h) stands. Except for the first and the last, each value asks for
 * another perturbation. */
typedef enum {
    ATTEMPT_VALID,            /* no step has failed so far */
    ATTEMPT_DEGENERATE,       /* a sign that general position forbids to be zero was zero */
    ATTEMPT_NO_PROBE,         /* a component to test has no point that is surely inside a face */
    ATTEMPT_OPEN_SHELL,       /* a component with no solid in front is not closed */
    ATTEMPT_OPEN_OUTER_SHELL, /* a bounded solid has no closed outer shell */
    ATTEMPT_NOT_MANIFOLD,     /* the mesh failed its final check */
    ATTEMPT_DECLINED,         /* the source expects another algorithm to be faster */
} attempt_outcome;

/* A table of points, and the exact answers to the queries on them so far. */
typedef struct {
    device *dev;
    const vec3 *points; /* on the host; if NULL, they are fetched when an answer needs them */
    size_t point_count;
    attempt_outcome *outcome; /* where a degenerate launch is recorded */
    predicate_cache cache;    /* what kernels are given */
    arena *mem, *for_answers, *for_queries;
    LIST(predicate_answer) answers;
} exact_predicates;

/* `points` are on the device. They must last as long as `mem`, and not change. */
status exact_predicates_new(device *dev, arena *mem, const vec3 *points, size_t count,
                            attempt_outcome *outcome, exact_predicates **out, error *err);

/* `cache` and `out` point into the kernel's arguments, and launch_exact fills them in. */
typedef struct {
    launch work;
    predicate_cache *cache; /* NULL if the kernel has no exact predicate */
    /* May be NULL. The caller sets `capacity` to a guess, and the launch replaces it by the number
     * of records that were appended. */
    append_buffer *out;
    fill_args reset; /* `reset_count` words to set before each launch */
    size_t reset_count;
} exact_launch;

/* The append buffer goes in `mem`, and a kernel that has one takes its item from sampled_item.
 * After a degenerate launch that buffer is empty, and other output rests on guessed signs. */
status launch_exact(exact_predicates *exact, arena *mem, exact_launch given, error *err);

#define HEAVY_LAUNCH(name, arguments, count)                                                       \
    ((launch){.kernel = KERNEL_##name, .args = (arguments), .items = (count), .heavy = true})

/* Evaluates a query in MPFR. The answer is a sign, or for ASK_COORDINATE the nearest double. */
double evaluate_exactly(const vec3 *points, const predicate_query *asked);
