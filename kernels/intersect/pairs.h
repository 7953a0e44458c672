/* What the kernels of surface intersection work on.
 *
 * A *sheet* is a rectangle of a patch. The search keeps *pairs* of sheets, one of each surface,
 * that may meet. A pair has four axes: u and v of the first patch, and then of the second, all in
 * the patches' own coordinates. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/vec3.h"

/* As core/patch.h has it, with three coordinates. */
typedef struct {
    uint32_t first; /* of its coefficients */
    uint32_t degree[2], is_rational;
    double doubt; /* of a point */
} patch_entry;

typedef struct {
    uint32_t patch[2];
    /* For two patches of one surface that are the same or neighbours: how many spans the second is
     * beyond the first, along each axis. */
    int32_t is_linked, step[2];
    double gap; /* surfaces this near touch */
    double
        small; /* sheets below this size are too small to show a curve of tangency or an overlap */
    double tiny; /* and below this, to be cut */
} patch_pair;

typedef struct {
    const patch_entry *patches;
    const double *coefficients;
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
 *     point = centre + linear[0] s + linear[1] t + square[0] s^2 + square[1] s t + square[2] t^2 +
 * R */
typedef struct {
    vec3 centre, linear[2], square[3];
    vec3 normal; /* at the centre: a unit vector, or zero */
    /* Bounds on R, and on the sums of its first and of its second derivatives, in length and along
     * the normal. Rounding is left to the pair's gap, which is well above it. They are infinite if
     * the weight may vanish. */
    double rest[3], normal_rest[3];
    double bend[3]; /* all nonlinear terms, charged to s^2, s t and t^2 */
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

/* A point of the arc of a chart or a side. `at` starts as a guess, with the free axis in place. */
typedef struct {
    uint32_t owner;
    uint8_t kind, free_axis;
    double at[4];
    double last_step[4]; /* after one this short, the next would be lost in rounding */
    /* Slopes are against the free axis. */
    double slope[4], doubt[4];
    vec3 point, velocity;
    double point_doubt;
} arc_point;

typedef struct {
    patch_tables tables;
    arc_point *points;
} arc_point_args;
