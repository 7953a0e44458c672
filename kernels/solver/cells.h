/* The cells of the subdivision, and the arguments of the kernels that work on them.
 *
 * A cell is a closed box and the case it belongs to, and nothing else: its coefficients are formed
 * anew, on the device, each time it is examined. So rounding errors do not pile up with depth, a
 * cell can move to another rank as a few numbers, and its fate does not depend on where it went. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernels/solver/plan.h"

typedef enum {
    CELL_OPEN,      /* to be examined */
    CELL_REGULAR,   /* the same, and Newton's method is converging on it */
    CELL_EMPTY,     /* holds no root */
    CELL_ROOT,      /* holds one simple root; the box three times as wide holds no other */
    CELL_CANDIDATE, /* the same, if it meets inequalities or surplus equations that are in doubt */
    CELL_UNDECIDED, /* can be neither excluded nor split */
    /* The host alone gives this one. */
    CELL_ON_CURVE, /* given up, because roots that are not isolated pass through or near it */
    /* This plus an axis: a curve of roots is the graph of a function over that axis (chart.h). */
    CELL_CHART,
} cell_state;

/* Structure of arrays. Cells of one case are adjacent. */
typedef struct {
    size_t capacity;
    double *lower, *upper; /* [axis][capacity] */
    uint32_t *owner;       /* the case */
    uint8_t *state;
} cell_array;

typedef enum { PRECISION_DOUBLE, PRECISION_DOUBLE_DOUBLE } solver_precision;

/* A cell is cut by up to MAX_HALVINGS halvings at once. A `cut` holds their number in its low byte,
 * and above that the axis of each, a byte apiece. */
enum { MAX_HALVINGS = 3 };

/* What a cell turns into is counted in one word, so that one scan places both kinds. */
#define YIELD_OPEN ((uint64_t)1)
#define YIELD_RETIRED ((uint64_t)1 << 32)

/* What examining a level decided, by cell. */
typedef struct {
    uint8_t *retry; /* 1: examine it again in a higher precision */
    uint32_t *cut;
    uint64_t *yield;
} cell_outcomes;

/* Decides for each case how its cells are treated at this level. One item per cell, of which each
 * case's first does the work. */
typedef struct {
    const uint32_t *owner;
    uint32_t cell_count;
    uint32_t fill;                /* cut many ways while a case has fewer cells than this */
    uint32_t max_width, max_work; /* defer a case with more cells at once, or so far */
    uint32_t *work;               /* [case] */
    uint8_t *halvings;            /* [case]: 0 defers its cells */
} budget_args;

/* Tests and narrows cells in place, and says what becomes of each. One item per cell. */
typedef struct {
    system_plan plan;
    instance_data data;
    cell_array cells;
    cell_outcomes outcomes;
    const uint8_t *halvings;
    const uint32_t *chosen; /* the cells to examine, or NULL for the first `count` */
    uint32_t count;
    solver_precision arithmetic;
    bool expect_dependence; /* as along a curve of roots, where more precision does not help */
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

/* Copies the chosen cells and their verdicts into short arrays, or back. One item per choice. */
typedef struct {
    uint32_t unknowns;
    bool back;
    const uint32_t *chosen;
    cell_array cells, few;
    cell_outcomes outcomes, few_outcomes;
} exchange_args;

/* Signs that a cell is one of a crowd that cutting will not clear. */
enum {
    INDICATOR_DEPENDENT = 1,     /* its equations are nearly dependent */
    INDICATOR_SINGULAR_ROOT = 2, /* Newton's method finds a singular root in or beside it */
    INDICATOR_NEARLY_LINEAR =
        4, /* its equations are too nearly linear to have other roots as well */
};

/* Finds each cell's symptoms. They prove nothing. One item per cell. */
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
    /* Of project_points. */
    double *slope, *error_bound; /* laid out likewise */
    uint8_t *retry;
    /* Of find_witnesses: a witness_kind for each point. */
    uint8_t *witness;
} project_args;
