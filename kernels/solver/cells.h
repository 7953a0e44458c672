/* The cells of the subdivision, and the arguments of the kernels that work on them.
 *
 * A cell is a closed box and the instance that it belongs to, and nothing else: its coefficients
 * are formed anew, on the device, each time it is classified. So rounding errors do not pile up
 * with depth, a cell can move to another rank as a few numbers, and its outcome does not depend on
 * where it went. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernels/solver/plan.h"

typedef enum {
    CELL_OPEN,      /* to be classified */
    CELL_REGULAR,   /* open, and Newton's method is converging on it */
    CELL_EMPTY,     /* holds no root */
    CELL_ROOT,      /* holds one simple root; the box three times as wide holds no other */
    CELL_CANDIDATE, /* as CELL_ROOT, but an inequality or a surplus equation may yet fail */
    CELL_UNDECIDED, /* can be neither excluded nor split */
    /* Only the host gives the next state. */
    CELL_ON_CURVE, /* abandoned, because roots that are not isolated pass through or near it */
    /* State CELL_CHART + j: a curve of roots is the graph of a function over axis j (chart.h). */
    CELL_CHART,
} cell_state;

/* Cells as a structure of arrays. The cells of one instance are adjacent. */
typedef struct {
    size_t capacity;
    double *lower, *upper; /* [axis][capacity] */
    uint32_t *owner;       /* the instance */
    uint8_t *state;
} cell_array;

typedef enum { PRECISION_DOUBLE, PRECISION_DOUBLE_DOUBLE } solver_precision;

/* A cell is cut by up to MAX_HALVINGS halvings at once. A `cut` holds their number in its low byte,
 * and above that the axis of each, a byte apiece. */
enum { MAX_HALVINGS = 3 };

/* A cell's *yield* counts its open children in the low half of a word, and its retirement in the
 * high half, so that one scan places both kinds. */
#define YIELD_OPEN ((uint64_t)1)
#define YIELD_RETIRED ((uint64_t)1 << 32)

/* What classifying a level decided, by cell. */
typedef struct {
    uint8_t *retry; /* 1: classify the cell again in a higher precision */
    uint32_t *cut;
    uint64_t *yield;
} cell_outcomes;

/* Decides for each instance how often its cells are halved at this level, or that they wait for a
 * later step. There is one item per cell, and the first cell of each instance does the work. */
typedef struct {
    const uint32_t *owner;
    uint32_t cell_count;
    uint32_t fill;                /* halve several times while there are fewer cells than this */
    uint32_t max_width, max_work; /* the most cells on one level, and on all levels */
    uint32_t *work;               /* by instance: the cells so far */
    uint8_t *halvings;            /* by instance; 0 defers its cells */
} budget_args;

/* Tests and narrows cells in place, and says what becomes of each. One item per cell. */
typedef struct {
    system_plan plan;
    instance_data data;
    cell_array cells;
    cell_outcomes outcomes;
    const uint8_t *halvings;
    const uint32_t *chosen; /* the cells to classify, or NULL for the first `count` */
    uint32_t count;
    solver_precision arithmetic;
    bool expect_dependence; /* set along a curve of roots, where more precision does not help */
    bool signs_only;        /* a cell that its Bernstein coefficients do not exclude is undecided */
} classify_args;

/* Writes the children of open cells to `next`, and finished or deferred cells to `retired`. One
 * item per cell. */
typedef struct {
    uint32_t unknowns;
    cell_array cells, next, retired;
    cell_outcomes outcomes;
    const uint64_t *place; /* the exclusive sum of the yields */
} branch_args;

/* Copies the chosen cells and their outcomes into short arrays, or back. One item per choice. */
typedef struct {
    uint32_t unknowns;
    bool back;
    const uint32_t *chosen;
    cell_array cells, few;
    cell_outcomes outcomes, few_outcomes;
} exchange_args;

/* Signs that a cell is part of a cluster that halving will not clear. */
enum {
    INDICATOR_DEPENDENT = 1,     /* its equations are nearly dependent */
    INDICATOR_SINGULAR_ROOT = 2, /* Newton's method finds a singular root in or beside it */
    INDICATOR_NEARLY_LINEAR = 4, /* its equations are too linear to have other roots too */
};

/* Finds each cell's indicators, which prove nothing. One item per cell. */
typedef struct {
    system_plan plan;
    instance_data data;
    cell_array cells;
    uint32_t count;
    uint8_t *indicators;
} descend_args;

/* What Newton's method finds from a cell. */
typedef enum {
    WITNESS_NONE,
    WITNESS_SINGULAR, /* a root in or beside it that is singular, or that rounding hides as well */
    WITNESS_SIMPLE,   /* a root that is alone in a box which holds the cell */
} witness_kind;

/* Newton's method from a point near each cell. One item per cell. */
typedef struct {
    system_plan plan;
    instance_data data;
    cell_array cells;
    const uint32_t *chosen; /* the cells to work on, or NULL for the first `count` */
    uint32_t count;
    solver_precision arithmetic;
    /* [axis][capacity], and then a row for each inequality. `point` holds the start, too. */
    double *point;
    /* Only project_points writes the next three. */
    double *slope, *error_bound; /* laid out as `point` */
    uint8_t *retry;
    /* Only find_witnesses writes this: a witness_kind for each point. */
    uint8_t *witness;
} project_args;
