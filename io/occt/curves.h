/* Open CASCADE's curves as exact NURBS. */
#pragma once

#include <optional>

#include <Geom_BSplineCurve.hxx>

#include "io/occt/spline.h"

/* The increasing map from a curve's own parameter to that of its NURBS form. It fixes each knot. */
struct parameter_map {
    enum { IDENTITY, CIRCULAR, HYPERBOLIC } kind = IDENTITY;
    std::vector<double> breaks; /* the ends of the spans, unless it is the identity */

    double operator()(double angle) const;
};

struct exact_curve {
    spline shape;
    parameter_map map;
};

/* The NURBS form of as much of `wanted` as the curve has. An offset curve has no exact form. */
std::optional<exact_curve> exact_form(Handle(Geom_Curve) curve, range wanted);

/* The unit circle about the origin in the xy plane, over any range of angles. */
exact_curve unit_arc(range angles);

/* A spline whose domain holds as much of `wanted` as the curve has, in as many periods as that
 * takes. It need not be clamped. */
spline unrolled(const Geom_BSplineCurve &curve, range wanted);
