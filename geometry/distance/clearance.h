/* The clearance of two placed models, or the pairs of parts that are near each other.
 *
 *     list       one query for the whole models, or one for each two near parts    pair_queries.c
 *     begin      tests whether one side lies inside the other                      pair_queries.c
 *     search     bounds and halves pairs of BVH nodes and cells, level by level    pair_levels.c
 *     split      a query with too many open pairs goes on in pieces                pair_levels.c
 *     conclude   joins the pieces, and classifies the contact                      clearance.c
 *
 * pair_queries.h declares these steps, for a caller that spreads them over several devices.
 * docs/distance.md states what is guaranteed, and why. */
#pragma once

#include "geometry/distance/model.h"

/* Models reach at most 1e18, and their bounds multiply up to six lengths. */
#define CLEARANCE_LONGEST_SHIFT 1e18

typedef struct {
    const distance_model *a, *b; /* without `b`, the near pairs of parts of `a` are listed */
    placement pose;              /* of `b`; the identity if there is none */
    bool lists_pairs;            /* list every two parts that are at most `within` apart */
    double within;
    double tolerance; /* as for distance_tolerance */
} clearance_request;

typedef enum {
    CLEARANCE_APART,
    CLEARANCE_TOUCHING,
    CLEARANCE_OVERLAPPING,
    CLEARANCE_A_INSIDE_B,
    CLEARANCE_B_INSIDE_A,
    CLEARANCE_MEETING, /* in contact, where a side is a sheet or an overlap was not ruled out */
    CLEARANCE_UNDECIDED,
} clearance_contact;

typedef struct {
    double distance, lower_bound;
    clearance_contact contact;
    face_point points[2]; /* in the frame of `a` */
    bool is_on_faces;     /* if not, both are one point inside both parts, with no face or `uv` */
} clearance_pair;

/* What a search had to leave open. */
typedef enum {
    CLEARANCE_COMPLETE,
    CLEARANCE_MAY_ALSO_MEET,  /* one side is inside the other, and their boundaries may meet */
    CLEARANCE_MAY_OVERLAP,    /* the sides are in contact, and may overlap */
    CLEARANCE_MAY_BE_INSIDE,  /* the gaps of the faces hide whether one side is inside the other */
    CLEARANCE_BOUND_TOO_WEAK, /* the lower bound is 0, or not within the tolerance */
} clearance_shortfall;

typedef struct {
    LIST(clearance_pair) pairs; /* one for whole models; a list is in the order of the parts */
    clearance_shortfall shortfall;
} clearance_result;

status find_clearance(device *dev, arena *mem, const clearance_request *request,
                      clearance_result *out, error *err);
