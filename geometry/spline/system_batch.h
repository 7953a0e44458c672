/* A batch of small systems on patches, which are solved together so that they share launches.
 *
 * Post instances of any equations, solve them all, and read the solutions of each. They are solved
 * by the solver's own search (geometry/solver/subdivide.h), in double precision, with the rounding
 * of their coefficients in its bounds: nothing that solves the exact equations is excluded. The
 * solutions of an instance do not depend on the others in the batch. */
#pragma once

#include "geometry/spline/algebra.h"
#include "node/device.h"

typedef enum {
    SOLUTION_SIMPLE,    /* proved to be there, and alone in a small box */
    SOLUTION_SINGULAR,  /* a point of a multiple root or a family, found by Newton's method */
    SOLUTION_UNDECIDED, /* the middle of a box that could be neither solved nor excluded */
} solution_kind;

typedef struct {
    solution_kind kind;
    double reach; /* the width of its box, in which a root that is not simple may have others */
    double at[ALGEBRA_MAX_AXES]; /* the coordinates of the operands, in order */
} solution;

typedef struct system_batch system_batch;

status system_batch_new(arena *mem, device *dev, system_batch **out, error *err);

/* Instances are numbered from 0 since the batch was last cleared. The operands are copied. */
status system_batch_post(system_batch *to, equation_builder *builder, const patch *const *operands,
                         size_t count, error *err);

status system_batch_solve(system_batch *all, error *err);

/* Screens the instances instead of solving them. An instance survives unless the signs of its
 * Bernstein coefficients exclude it. The list lasts until the batch is cleared. */
status system_batch_screen(system_batch *all, const bool **survives, error *err);

typedef struct {
    const solution *at;
    size_t count;
} solution_list;

solution_list system_batch_solutions(const system_batch *of, size_t number);

/* Forgets the instances, and keeps what it has compiled. */
void system_batch_clear(system_batch *all);
