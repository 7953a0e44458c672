/* Instances of one system, loaded on a device so that they share launches. */
#pragma once

#include "geometry/solver/case.h"
#include "geometry/solver/cell_list.h"
#include "geometry/solver/precise.h"

/* One part of one case (see solve_system). */
typedef struct {
    size_t index, part;
} instance;

typedef struct {
    device *dev;
    arena *mem;
    size_t count; /* a cell's owner is one of these */

    /* Where exact coefficients come from. A slice of doubtful ones has none of this. */
    const instance *members;
    case_range *cases;
    solve_case *current;
    precise_model *precise; /* made on first use */

    /* Filled in by slice_load. */
    size_t n;
    double cost;      /* see host_plan */
    system_plan plan; /* with pointers to device memory, as in `data` */
    case_data data;
    size_t scratch_slots;
    cell_list boxes; /* each member's whole box */
} slice;

status slice_load(slice *part, error *err);

/* The part of that which does not depend on the members. It leaves `data` and `boxes` empty. */
status slice_load_plan(slice *part, const host_plan *host, error *err);

/* Points `current` to a member. */
status slice_select(slice *part, size_t owner, error *err);

/* The multiple-precision model, set to a member. */
status slice_precise(slice *part, size_t owner, precise_model **out, error *err);
