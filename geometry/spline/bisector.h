/* The points that are as far from one surface, A, as from others, B.
 *
 * At a point P of A with normal n, the ball that touches A there and passes through Q has the
 * signed radius |d|^2 / (2 n.d), where d = Q - P. The ball touches B at Q if
 *
 *     n |d|^2 - 2 (n.d) d,
 *
 * which points from Q to the centre, is normal to B (Elber and Kim, "A computational model for
 * nonrational bisector surfaces"). A work item is a point of a grid on A:
 *
 *     find_points_on_both   gives radius 0 to the points that are on B
 *     post_grid_point       solves for Q on each patch of B that is near enough
 *     record_empty_balls    keeps the smallest ball of each side, unless A or an edge of B cuts it
 *     bisector_read         fits a surface to the centres of each side */
#pragma once

#include "geometry/spline/spline_case.h"
#include "geometry/spline/surface_fit.h"

/* A ball that touches both surfaces and cuts neither. It is also the record, and has no padding. */
typedef struct {
    uint64_t number; /* twice the grid point's, plus 1 on the side away from the normal */
    vec3 centre;
    double radius;
    double uv[2], st[2];   /* where it touches A and B */
    uint64_t face;         /* the surface of B */
    uint64_t is_undecided; /* only in records */
} bisector_ball;

typedef struct {
    const bisector_ball *balls; /* in order of number */
    size_t count;
    surface_fit fits[2]; /* along A's normal, and against it */
    double fit_error;    /* the greater of their errors, or NaN if neither side has a surface */
    bool has_undecided;  /* at some points of the grid the smallest ball could not be decided */
} bisector_answer;

/* The case has one surface A, a model of surfaces B, and `samples`. */
status find_bisector(spline_context *ctx, const spline_case *given, bisector_answer *out);

extern const spline_method BISECTOR_METHOD;

/* The answer's balls overwrite the records. */
status bisector_read(spline_context *ctx, const spline_case *given, void *records, size_t size,
                     bisector_answer *out);
