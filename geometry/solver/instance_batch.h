/* Instances of one system, loaded on a device so that they share launches. */
#pragma once

#include "geometry/solver/precise.h"

typedef struct {
    device *dev;
    arena *mem;
    size_t count; /* of instances; a cell's `owner` is the index of one */

    /* The source of exact coefficients. A batch with inexact coefficients has none. */
    const solver_instance *members;
    solve_case *current;
    precise_model *precise; /* made on first use */

    /* instance_batch_load fills in the rest. */
    size_t n;
    double cost;      /* see host_plan */
    system_plan plan; /* this and `data` point to device memory */
    instance_data data;
    size_t scratch_slots;
    cell_list boxes; /* each member's whole box */
} instance_batch;

status instance_batch_load(instance_batch *loaded, error *err);

/* Loads only what does not depend on the members, and leaves `data` and `boxes` empty. */
status instance_batch_load_plan(instance_batch *loaded, const host_plan *host, error *err);

/* Selects a member, and gives its multiple-precision model. */
status instance_batch_precise(instance_batch *loaded, size_t owner, precise_model **out,
                              error *err);
