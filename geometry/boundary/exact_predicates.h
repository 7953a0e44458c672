/* Launching kernels whose signs must be exact.
 *
 * exact_predicates holds the table of points. It evaluates in MPFR the predicates that a launch
 * could not decide, and launches again until none is open. A kernel must therefore give the same
 * result when it is run a second time. A sign that is truly zero ends in STATUS_DEGENERATE. */
#pragma once

#include "kernels/boundary/fused_case.h"
#include "kernels/boundary/predicate_query.h"
#include "node/arrays.h"

typedef struct {
    device *dev;
    const vec3
        *points; /* on the host; NULL until an answer needs them, if they began on the device */
    size_t point_count;
    fused_case_list fused_cases; /* on the host; for the caller to set */
    bool is_full; /* the caller wants the full arrangement of kernels/boundary/arrangement.h */
    predicate_cache cache; /* what kernels are given */
    arena *mem, *for_answers, *for_queries;
    LIST(predicate_answer) answers;
} exact_predicates;

/* `points` must last as long as `mem`, and not change. */
status exact_predicates_new(device *dev, arena *mem, const vec3 *points, size_t count,
                            exact_predicates **out, error *err);

/* The same, for points that are on the device. */
status exact_predicates_new_on_device(device *dev, arena *mem, const vec3 *points, size_t count,
                                      exact_predicates **out, error *err);

/* The pointers are to parts of the launch's arguments, which launch_exact fills in. */
typedef struct {
    launch work;
    predicate_cache *cache; /* or NULL */
    append_buffer *out;     /* or NULL; its capacity is a generous guess, and is exact afterwards */
    fill_args reset;        /* words to set before each launch, one for each of `reset_count` */
    size_t reset_count;
} exact_launch;

/* `mem` gets the outbox. A kernel that has one takes its item from sampled_item. */
status launch_exact(exact_predicates *exact, arena *mem, exact_launch given, error *err);

#define HEAVY_LAUNCH(name, arguments, count)                                                       \
    ((launch){KERNEL_##name, arguments, count, .heavy = true})

/* The exact answer to a query. */
double evaluate_exactly(const vec3 *points, const predicate_query *asked);
