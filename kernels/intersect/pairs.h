/* What the kernels of surface intersection work on.
 *
 * A *sheet* is a rectangle of a patch. The search keeps *pairs* of sheets, one of each surface,
 * that may meet. A pair has four axes: u and v of the first patch, and then of the second, all in
 * the patches' own coordinates. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/interval.h"
#include "kernels/vec4.h"

/* As core/patch.h has it, but each coefficient is a quad of three coordinates and the weight. */
typedef struct {
    uint32_t first; /* of its coefficients */
    uint32_t degree[2], is_rational;
    uint32_t borders;   /* bit 2 a + e is set if its surface ends at end e of axis a */
    double error_bound; /* of a point */
    interval range[2];
} patch_entry;

typedef struct {
    uint32_t patch[2];
    /* For two patches of one surface that are the same or neighbours: how many spans the second is
     * beyond the first, along each axis. */
    int32_t is_linked, step[2];
    double gap; /* surfaces this near touch */
    double
        small; /* sheets below this size are too small to show a curve of tangency or an overlap */
    double tiny;      /* and below this, to be cut */
    double edge_gap;  /* by which a trimmed model's surfaces may miss their edges, or 0 */
    double tolerance; /* of the fits, or 0 */
} patch_pair;

typedef struct {
    const patch_entry *patches;
    const vec4 *coefficients;
    const patch_pair *pairs;
} patch_tables;

typedef enum {
    PAIR_APART,
    PAIR_OPEN,
    /* Charts. The sheets meet in one arc, which is a graph over the range of `free_axis`. The other
     * ranges hold it. */
    PAIR_CROSSING,
    PAIR_GLANCING, /* they cross at an angle that is small against their bending */
    PAIR_TANGENT,
    /* They meet only along `sides` of the first patch: bit 2 a + e for end e of axis a. */
    PAIR_ABUTTING,
    PAIR_OVERLAPPING,
    /* Spots. */
    PAIR_TINY,     /* as at a pole */
    PAIR_TOUCHING, /* they are small, and within the gap of each other */
    PAIR_UNDECIDED,
} pair_kind;

typedef struct {
    uint32_t owner; /* its patch_pair */
    uint8_t kind;
    uint8_t cuts; /* of an open one: a bit for each axis to halve */
    uint8_t free_axis, sides;
    double lower[4], upper[4];
} sheet_pair;

typedef struct {
    uint32_t patch;
    double lower[2], upper[2];
} sheet;

/* A sheet is modelled on a rectangle this much wider, on which its arcs overlap the next. */
#define SHEET_ENLARGEMENT 1.5
#define SHEET_REACH (1 / SHEET_ENLARGEMENT + 0x1p-40)

/* An affine form of the point, whose two noise symbols are the coordinates (s, t) of the wider
 * rectangle and are common to x, y and z. Their three products are kept apart from the rest:
 *
 *     point = centre + linear[0] s + linear[1] t
 *             + square[0] s^2 + square[1] s t + square[2] t^2 + R */
typedef struct {
    vec3 centre, linear[2], square[3];
    vec3 normal; /* at the centre: a unit vector, or zero */
    /* Bounds on R, and on the sums of its first and of its second derivatives, in length and along
     * the normal. Rounding is left to the pair's gap, which is well above it. They are infinite if
     * the weight may vanish. */
    double rest[3], normal_rest[3];
    double bend[3];   /* all nonlinear terms, charged to s^2, s t and t^2 */
    double length[2]; /* of the linear terms */
} sheet_form;

typedef struct {
    patch_tables tables;
    const sheet *sheets;
    sheet_form *forms;
    uint32_t count;
} form_args;

typedef struct {
    uint32_t owner, sheets[2];
} pair_trial;

/* One item per trial. Only pairs that are not apart are written. */
typedef struct {
    patch_tables tables;
    const sheet *sheets;
    const sheet_form *forms;
    const pair_trial *trials;
    sheet_pair *pairs;
    uint8_t *is_kept;
} judge_args;

typedef struct {
    const sheet_pair *from;
    const uint32_t *chosen;
    sheet_pair *to;
} pair_gather_args;

/* A point of a curve: its place, and its parameters on both surfaces. */
enum { POINT_UV = 3, POINT_ST = 5, POINT_WIDTH = 7, SAMPLE_SIZE = 1 + 2 * POINT_WIDTH };

/* An arc is this, followed by its samples. One that could not be followed has none. */
typedef struct {
    uint64_t count;
    double error, error_bound[POINT_WIDTH], slack[POINT_WIDTH]; /* as in kernels/curves/steps.h */
} arc_head;

KERNEL_FN double *samples_of_arc(arc_head *head) {
    return (double *)(head + 1);
}

/* In doubles. */
KERNEL_FN size_t size_of_arc(const arc_head *head) {
    return sizeof *head / sizeof(double) + head->count * SAMPLE_SIZE;
}

/* One item per chart. One that abuts has one side, and its free axis runs along that. */
typedef struct {
    patch_tables tables;
    const sheet_pair *charts;
    /* The samples grow in a pool. If more is `used` than it has, some arcs were given up. */
    double *pool;
    uint64_t *used, capacity;
    arc_head *heads;
    uint64_t *places; /* in the pool */
    uint64_t *sizes;  /* of the arcs; for packing, their running sums */
    double *packed;
} sampling_args;
