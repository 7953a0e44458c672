/* Instances of one system, loaded on a device so that they share launches. */
#pragma once

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"
#include "geometry/solver/precise.h"

/* One part of one case (see compiled_system). */
typedef struct {
    size_t index, part;
} solver_instance;

typedef struct {
    device *dev;
    arena *mem;
    size_t count; /* a cell's owner is one of these */

    /* Where exact coefficients come from. A slice of doubtful ones has none of this. */
    const solver_instance *members;
    case_range *cases;
    solve_case *current;
    precise_model *precise; /* made on first use */

    /* Filled in by instance_batch_load. */
    size_t n;
    double cost;      /* see host_plan */
    system_plan plan; /* with pointers to device memory, as in `data` */
    instance_data data;
    size_t scratch_slots;
    cell_list boxes; /* each member's whole box */
} instance_batch;

status instance_batch_load(instance_batch *loaded, error *err);

/* The part of that which does not depend on the members. It leaves `data` and `boxes` empty. */
status instance_batch_load_plan(instance_batch *loaded, const host_plan *host, error *err);

/* Points `current` to a member. */
status instance_batch_select(instance_batch *loaded, size_t owner, error *err);

/* The multiple-precision model, set to a member. */
status instance_batch_precise(instance_batch *loaded, size_t owner, precise_model **out,
                              error *err);
