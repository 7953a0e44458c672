/* A set of curves, or of surfaces, cut into patches.
 *
 * A nearest point or a first contact may lie inside a span, on an edge, or at a corner, so a model
 * has patches of all those *features*. Edges and corners are at the ends of the domain, and at
 * knots where the tangent may jump: those that repeat, and those at which control points do.
 *
 * A span with very unequal weights or a high degree is cut into several, to keep its digits. */
#pragma once

#include "core/box_tree.h"
#include "core/patch.h"
#include "core/placement.h"

typedef struct face_set face_set;

typedef struct {
    size_t axes;
    nurbs_list shapes;
    LIST(patch) features; /* the `spans` of full dimension come first */
    size_t spans;
    box_tree tree; /* of the features */
    box3 bounds;
    const face_set *faces; /* of geometry/brep/faces.h, or NULL if the shapes are not trimmed */
} spline_model;

typedef LIST(interval) span_list;

/* The ranges of a shape's patches along one axis, in order. `out` starts as {0}. */
status list_spans(arena *mem, const nurbs *shape, size_t axis, span_list *out, error *err);

/* The model borrows the shapes. A curve whose points all have z = 0 loses that coordinate. */
status model_of_shapes(arena *mem, nurbs_list shapes, spline_model *out, error *err);

/* These copy shapes, with each point scaled about the origin and then placed. */
status shape_placed(arena *mem, const nurbs *given, double scale, const placement *placed,
                    nurbs *out, error *err);
status shapes_placed(arena *mem, nurbs_list shapes, double scale, const placement *placed,
                     nurbs_list *out, error *err);

/* A moved copy of a model, which shares the original's trims. */
status model_placed(arena *mem, const spline_model *given, const placement *placed,
                    spline_model *out, error *err);

/* The span of a model of one shape that holds these parameters, and their coordinates in it. */
const patch *model_locate(const spline_model *of, const double *parameters, double *at);

/* The part of a feature over a range of its first axis, in its own coordinate. */
status model_subpatch(arena *mem, const spline_model *of, const patch *whole, interval part,
                      patch *out, error *err);
