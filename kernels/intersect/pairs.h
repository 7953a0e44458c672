/* The data of the kernels of surface intersection.
 *
 * A *subpatch* is a rectangle in the coordinates of a patch. The search keeps pairs of subpatches,
 * one of each surface, that may meet. A pair has four axes: u and v of the first patch, and then of
 * the second, all in the patches' own coordinates, which run over [-1,1]. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/interval.h"
#include "kernels/vec4.h"

/* A patch as in core/patch.h, except that each coefficient is a vec4 of x, y, z and the weight. */
typedef struct {
    uint32_t first; /* the index of its first coefficient */
    uint32_t degree[2], is_rational;
    uint32_t borders;   /* bit 2 a + e is set if its surface ends at end e of axis a */
    double error_bound; /* on the rounding error of a point of the patch */
    interval range[2];
} patch_entry;

typedef struct {
    uint32_t patch[2];
    /* For two patches of one surface that are the same or neighbours: how many spans the second is
     * beyond the first, along each axis. */
    int32_t is_linked, step[2];
    double gap; /* surfaces this near touch */
    double
        /* A subpatch below this size is too small to show a curve of tangency or an overlap. */
        small;
    double tiny;      /* a subpatch below this size is not cut again */
    double edge_gap;  /* how far a trimmed model's surfaces may miss their edges, or 0 */
    double tolerance; /* of the fitted curves, or 0 for the default */
} patch_pair;

typedef struct {
    const patch_entry *patches;
    const vec4 *coefficients;
    const patch_pair *pairs;
} patch_tables;

typedef enum {
    PAIR_APART,
    PAIR_OPEN,
    /* Charts: the subpatches meet in one arc, which is a graph over the range of `free_axis`. The
     * ranges of the other three axes enclose the arc. */
    PAIR_CROSSING,
    PAIR_GLANCING, /* a crossing at an angle that is small against the curvature */
    PAIR_TANGENT,
    /* The subpatches meet only along `sides` of the first patch: bit 2 a + e for end e of axis
     * a. */
    PAIR_ABUTTING,
    PAIR_OVERLAPPING,
    /* The remaining kinds are grouped into singular regions. */
    PAIR_TINY,     /* too small to cut, as at a pole */
    PAIR_TOUCHING, /* small, and within a few gaps of each other all over */
    PAIR_UNDECIDED,
} pair_kind;

typedef struct {
    uint32_t owner; /* the index of its patch_pair */
    uint8_t kind;
    uint8_t cuts; /* for PAIR_OPEN: a bit for each axis to halve */
    uint8_t free_axis, sides;
    double lower[4], upper[4];
} subpatch_pair;

typedef struct {
    uint32_t patch;
    double lower[2], upper[2];
} subpatch;

/* A subpatch is modelled on a rectangle this much wider, so that its arcs overlap those of its
 * neighbours. A larger factor loosens the bounds, and a smaller one leaves arcs less room, so fewer
 * pairs become charts. The proofs hold for any factor above 1. */
#define SUBPATCH_ENLARGEMENT 1.5
/* Bounds in the coordinates of a Taylor model are rounded to nearest. Each takes a few dozen
 * operations that err by 2^-53 of their results, so a relative margin of 2^13 such errors covers
 * them. The rounding of points in space is covered by the pair's gap instead. */
#define TAYLOR_ROUNDING_MARGIN 0x1p-40

/* The half-width of the subpatch itself, in the coordinates of its Taylor model. */
#define SUBPATCH_REACH (1 / SUBPATCH_ENLARGEMENT + TAYLOR_ROUNDING_MARGIN)

/* A second-order Taylor model of a subpatch, in coordinates (s, t) that run over [-1,1] on the
 * wider rectangle. x, y and z are polynomials in the same s and t, so a projection on any direction
 * keeps their correlation, as affine arithmetic does:
 *
 *     point = centre + linear[0] s + linear[1] t
 *             + square[0] s^2 + square[1] s t + square[2] t^2 + R */
typedef struct {
    vec3 centre, linear[2], square[3];
    vec3 normal; /* at the centre: a unit vector, or zero */
    /* Bounds on R, and on the sums of its first and of its second derivatives, in length and along
     * the normal. Rounding is left to the pair's gap, which is well above it. They are infinite if
     * the weight may vanish. */
    double remainder[3], normal_remainder[3];
    double nonlinear[3]; /* the sizes of all nonlinear terms, charged to s^2, s t and t^2 */
    double length[2];    /* of the linear terms */
} taylor_model;

typedef struct {
    patch_tables tables;
    const subpatch *subpatches;
    taylor_model *taylor;
    uint32_t count;
} taylor_args;

typedef struct {
    uint32_t owner, subpatches[2];
} pair_candidate;

/* One item per candidate. Only pairs that are not apart are written. */
typedef struct {
    patch_tables tables;
    const subpatch *subpatches;
    const taylor_model *taylor;
    const pair_candidate *candidates;
    subpatch_pair *pairs;
    uint8_t *is_kept;
} classify_pairs_args;

typedef struct {
    const subpatch_pair *from;
    const uint32_t *chosen;
    subpatch_pair *to;
} pair_gather_args;

/* A point of a curve: its place, and its parameters on both surfaces. */
enum { POINT_UV = 3, POINT_ST = 5, POINT_WIDTH = 7, SAMPLE_SIZE = 1 + 2 * POINT_WIDTH };

/* The header of an arc, which its samples follow. An arc that could not be traced has no
 * samples. */
typedef struct {
    uint64_t count;
    double error, error_bound[POINT_WIDTH], slack[POINT_WIDTH]; /* as in kernels/curves/steps.h */
} arc_head;

KERNEL_FN double *samples_of_arc(arc_head *head) {
    return (double *)(head + 1);
}

/* The size of an arc with its samples, in doubles. */
KERNEL_FN size_t size_of_arc(const arc_head *head) {
    return sizeof *head / sizeof(double) + head->count * SAMPLE_SIZE;
}

/* One item per chart. An abutting chart has exactly one side, along which its free axis runs. */
typedef struct {
    patch_tables tables;
    const subpatch_pair *charts;
    /* The samples grow in a pool. If more is `used` than it has, some arcs were given up. */
    double *pool;
    uint64_t *used, capacity;
    arc_head *heads;
    uint64_t *places; /* by arc: the offset of its samples in the pool */
    uint64_t *sizes;  /* of the arcs; for packing, their running sums */
    double *packed;
} sampling_args;
