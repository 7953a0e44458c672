/* One step of the search: a bounded amount of subdivision on some instances of one system.
 *
 * A step gives *kept* cells, which go to assemble_solution, and *open subproblems*, each of which
 * needs another step on any device. What a step gives for an instance depends neither on the device
 * nor on the other instances in the step. */
#pragma once

#include "geometry/solver/singularity.h"

typedef struct {
    device *dev;
    solve_case *current;
    /* The number of cases in the whole batch; 0 means 1. While there are too few cells to fill a
     * device, each is halved several times at once. That applies if cases times parts is at most
     * 128, so a case may get other enclosures, and so other last bits, alone than in a batch. The
     * guarantees are the same. */
    size_t batch_size;
    /* The open subproblem to go on with, for one instance; or zeros to start from whole boxes. */
    search_history history;
    byte_view cells;
} search_request;

typedef struct {
    solver_instance of;
    search_history history; /* only an open subproblem has one */
    index_range cells;      /* within those of the step */
} instance_cells;

typedef struct {
    cell_list cells;
    LIST(instance_cells) kept, open; /* each in the order of the instances */
    double cost;                     /* the work done, in the units of host_plan.cost */
} search_step;

/* Searches as many of the first `*count` members as fit in memory, and sets `*count` to that
 * number. No member may be plainly empty (solve_case.is_empty). */
status search_instances(arena *mem, const search_request *request, const solver_instance *members,
                        size_t *count, search_step *out, error *err);
