/* The Hausdorff distance between two sets of curves, A and B, by branch and bound.
 *
 * A work item is a span or a corner of either set. Its intervals go through these steps, level by
 * level:
 *
 *     raise_bounds     the distance of each midpoint from the other set is a lower bound
 *     post_matchings   a cubic matches each interval to the other set, point for point
 *     cut_unmatched    an interval is cut, unless the solver shows that its matching is nowhere
 *                      longer than the bound plus the tolerance
 *
 * Last, `sharpen` moves a smooth maximum onto its common normal. This finds a maximum of any kind:
 * at an end, a corner or a point with two nearest points. It is as quick where the distance is the
 * same all along. Each chunk has its own lower bound, so the point that is chosen among those
 * within the tolerance depends on how the items are chunked. */
#pragma once

#include "geometry/spline/spline_case.h"

/* The point of one set that is farthest from the other, and a nearest point of the other to it. */
typedef struct {
    double distance;
    /* These three have the point on A, and then the point on B. */
    vec3 points[2];
    double parameters[2];
    size_t curves[2];
} directed_distance;

typedef struct {
    double distance;
    directed_distance from[2]; /* A to B, and B to A */
    /* The distances are always attained. This says that none is greater by the tolerance. */
    bool is_proved;
} hausdorff_answer;

/* The case has two models of planar or space curves. */
status hausdorff_distance(spline_context *ctx, const spline_case *given, hausdorff_answer *out);

extern const spline_method HAUSDORFF_METHOD;
void hausdorff_read(const spline_case *given, const void *records, size_t size,
                    hausdorff_answer *out);
