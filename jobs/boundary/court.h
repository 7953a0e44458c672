/* Launching kernels whose signs must be exact.
 *
 * The court holds the table of points. It rules in MPFR on what a launch could not decide, and
 * launches again until nothing is open. A kernel must therefore give the same result when it is run
 * a second time. A sign that is truly zero ends in STATUS_DEGENERATE. */
#pragma once

#include "jobs/arrays.h"
#include "kernels/boundary/question.h"
#include "kernels/boundary/scene.h"

typedef struct {
    device *dev;
    const vec3
        *points; /* on the host; NULL until a ruling needs them, if they began on the device */
    size_t point_count;
    scene_list scenes; /* on the host; for the caller to set */
    bool is_full;      /* the caller wants the full arrangement of kernels/boundary/arrangement.h */
    judge bench;       /* what kernels are given */
    arena *mem, *for_rulings, *for_questions;
    LIST(ruling) rulings;
} court;

/* `points` must last as long as `mem`, and not change. */
status court_open(device *dev, arena *mem, const vec3 *points, size_t count, court **out,
                  error *err);

/* The same, for points that are on the device. */
status court_open_on_device(device *dev, arena *mem, const vec3 *points, size_t count, court **out,
                            error *err);

/* The pointers are to parts of the launch's arguments, which the court fills in. */
typedef struct {
    launch work;
    judge *bench;    /* or NULL */
    outbox *out;     /* or NULL; its capacity is a generous guess, and is exact afterwards */
    fill_args reset; /* words to set before each launch, one for each of `reset_count` */
    size_t reset_count;
} hearing;

/* `mem` gets the outbox. A kernel that has one takes its item from sampled_item. */
status court_hear(court *high, arena *mem, hearing matter, error *err);

#define HEAVY(name, arguments, count) ((launch){KERNEL_##name, arguments, count, .heavy = true})

/* The exact answer to a question. */
double rule_on(const vec3 *points, const question *asked);
