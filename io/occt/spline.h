/* NURBS curves and surfaces that are not periodic. A curve in a plane has z = 0. */
#pragma once

#include <vector>

#include <gp_XYZ.hxx>

struct range {
    double low = 0, high = 0;

    double width() const {
        return high - low;
    }

    /* Exact at both ends. */
    double at(double share) const {
        return (1 - share) * low + share * high;
    }
};

struct control_point {
    gp_XYZ place; /* not multiplied by the weight */
    double weight = 1;
};

struct spline {
    size_t degree = 0;
    std::vector<double> knots;
    std::vector<control_point> points;

    range domain() const {
        return {knots[degree], knots[points.size()]};
    }
};

/* A spline along u, whose control points are splines along v with the same knots. */
struct surface {
    size_t degree = 0;
    std::vector<double> knots;
    std::vector<spline> rows;
};

spline segment_between(const gp_XYZ &from, const gp_XYZ &to, range domain);

/* Outside the domain, these give the point at the nearest parameters within it. */
control_point point_on(const spline &curve, double t);
gp_XYZ point_on(const surface &shape, double u, double v);

/* The same curve, clamped, over a part of its domain. */
spline cut(spline curve, range kept);

spline reversed(spline curve);

/* The ends of `within`, and between them each distinct knot that is not next to an end. */
std::vector<double> breaks_within(const std::vector<double> &knots, range within);
