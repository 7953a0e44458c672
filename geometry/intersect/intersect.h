/* Where two sets of NURBS surfaces meet, or one set meets itself.
 *
 *     intersect.c          lists the pairs of spans whose boxes meet, which are the work items
 *     pair_table.c         puts those pairs on the device
 *     subdivide.c          cuts them until each part is apart, a chart, an overlap or singular
 *     leaf_records.c       samples the arc of each chart, and writes those *leaves* as records
 *
 * The records of a case are then read on the host:
 *
 *     overlaps.c           confirms overlaps, and tells what is a part of one
 *     singular_regions.c   groups the leaves that are not charts
 *     singular_point.c     places the point of each singular region
 *     branches.c           hands the arcs and regions to geometry/curves, which joins and fits them
 *     geometry/trimming    does those steps for each pair of trimmed faces, and crops the curves
 *
 * docs/intersect.md states what is guaranteed, and why. */
#pragma once

#include "geometry/curves/curves.h"
#include "geometry/spline/spline_case.h"

/* The surfaces that a branch or a point is on. Each surface of an untrimmed model is one part. */
typedef struct {
    size_t faces[2], parts[2]; /* of A and of B */
    bool is_tangential;
} intersection_origin;

/* A box, with one pair of the faces in it. */
typedef struct {
    box3 bounds;
    size_t faces[2];
} face_region;

typedef LIST(face_region) face_region_list;

typedef struct {
    curve_set curves; /* a point has x, y and z, then u and v on A, and then s and t on B */
    intersection_origin *branch_origins, *point_origins;
    face_region_list overlaps;  /* each connected area in which the surfaces coincide */
    face_region_list undecided; /* where they are too close to tell, or a curve is lost */
    double bridged;             /* the widest gap between ends that were joined across faces */
    bool is_trimmed;
} intersection_answer;

/* The case has two models of surfaces, or one that is not trimmed. */
status intersect_surfaces(spline_context *ctx, const spline_case *given, intersection_answer *out);

extern const spline_method INTERSECTION_METHOD;

/* The records must be aligned. They are changed, and must last as long as the answer. */
status intersection_read(spline_context *ctx, const spline_case *given, void *records, size_t size,
                         intersection_answer *out);
