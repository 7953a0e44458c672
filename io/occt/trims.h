/* A trim curve, carried from a surface's own parameters to those of its NURBS form. */
#pragma once

#include <Geom2d_Curve.hxx>
#include <TopoDS_Edge.hxx>

#include "io/occt/surfaces.h"

/* The error of a fitted trim, as a fraction of the body's size: far less than any answer needs. */
constexpr double TRIM_TOLERANCE = 1e-10;

struct trim {
    Handle(Geom2d_Curve) curve;
    range used;
    bool is_reversed = false;
    TopoDS_Edge edge;
    bool is_seam = false;     /* the face is on both sides of the edge */
    double fit_tolerance = 0; /* in millimetres, if the curve was fitted to its edge */

    gp_XY at(double t) const {
        return curve->Value(t).XY();
    }

    gp_XY start() const {
        return at(is_reversed ? used.high : used.low);
    }

    gp_XY end() const {
        return at(is_reversed ? used.low : used.high);
    }
};

/* The ends of the trim, and between them the knots of its curve. */
std::vector<double> breaks_of(const trim &path);

/* Rising parameters that include both ends, with several in each of the curve's spans. */
std::vector<double> samples_of(const trim &path);

/* The least and greatest u, or v. */
range extent_of(const trim &path, size_t axis);

/* The trim in the NURBS form's parameters and its own direction: exact, or within `tolerance`. */
spline convert_trim(const trim &path, const converted_surface &onto, by_axis<double> tolerance);
