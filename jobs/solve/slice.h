/* Consecutive cases of one system, loaded on a device so that they share launches. */
#pragma once

#include "jobs/solve/case.h"
#include "jobs/solve/cell_list.h"
#include "jobs/solve/precise.h"
#include "partition/stretch.h"

typedef struct {
    device *dev;
    arena *mem;
    case_range *cases;
    solve_case *current;
    stretch members; /* a cell's owner counts from the first of these */

    /* Filled in by slice_load. */
    const solve_system *system;
    size_t n;
    system_plan plan; /* with pointers to device memory, as in `data` */
    case_data data;
    size_t scratch_slots;
    cell_list boxes; /* each case's whole box */

    precise_model *precise; /* made on first use */
} slice;

status slice_load(slice *part, error *err);

/* The multiple-precision model, set to one of the slice's cases. */
status slice_precise(slice *part, size_t owner, precise_model **out, error *err);
