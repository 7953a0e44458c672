#include "io/occt/pcurves.h"

#include <algorithm>
#include <utility>

#include <BRep_Tool.hxx>
#include <Geom2dAdaptor_Curve.hxx>
#include <Geom2d_BSplineCurve.hxx>
#include <GeomAdaptor_Curve.hxx>
#include <GeomAdaptor_Surface.hxx>

#include "io/occt/fit.h"
#include "io/occt/model.h"

namespace {

/* A line or a conic within this fraction of the body's size from its 3D curve differs from it only
 * by the rounding of a file with nine digits. It is kept, since a fit would be no more exact. */
constexpr double ROUNDED_PCURVE = 1e-8;

/* A few hundred roundings of a coordinate, relative to it. No projection can get below this. */
constexpr double PROJECTION_NOISE = 1e-13;

/* A 3D curve that lies off its surface is an approximation, whose sideways error is of the same
 * order. A p-curve is kept within this multiple of that distance. */
constexpr double APPROXIMATE_EDGE = 2;

/* A fit gets this fraction of the allowed deviation. The curve is fitted twice, here and in the
 * parameters of the NURBS form, and the rest is left for the error between the points checked. */
constexpr double FIT_SHARE = 0.25;

/* No fit is coarser than this fraction of the body's size, a hundredth of the default tolerance of
 * a distance, since an approximate edge may be exact along most of its length. */
constexpr double COARSEST_FIT = 1e-8;

/* The error of an interpolant has one hump in a span, and the middle one of three points finds it.
 */
constexpr int CHECKS_IN_PCURVE_SPAN = 3, LEAST_PCURVE_CHECKS = 24;

/* Gauss-Newton converges in two or three steps from a p-curve, except beside a pole. */
constexpr int MOST_PROJECTION_STEPS = 24;

/* Damping, as a fraction of an axis's greatest speed. It keeps the longitude still at a pole. */
constexpr double POLE_DAMPING = 1e-10;

/* An edge's 3D curve as seen from one of its faces, over the parameters of its p-curve. */
class projected_edge {
  public:
    projected_edge(const pcurve_request &request, const trim &given)
        : path(given), speed(request.speed), box(request.box) {
        TopLoc_Location of_face;
        TopLoc_Location of_edge;
        carrier.Load(BRep_Tool::Surface(request.face, of_face));
        curve.Load(BRep_Tool::Curve(path.edge, of_edge, own.low, own.high));
        into_face = (of_face.Inverted() * of_edge).Transformation();
        domain = {range{carrier.FirstUParameter(), carrier.LastUParameter()},
                  range{carrier.FirstVParameter(), carrier.LastVParameter()}};
        for (size_t a = 0; a < 2; a++) {
            if (a == 0 ? carrier.IsUPeriodic() : carrier.IsVPeriodic()) {
                domain[a] = {-HUGE_VAL, HUGE_VAL};
            }
        }
        noise = PROJECTION_NOISE * (request.size + in_space(path.used.low).Modulus());
    }

    /* The least distance that the projection can resolve. */
    double noise = 0;

    gp_XYZ in_space(double t) const {
        double share = (t - path.used.low) / path.used.width();
        return curve.Value(own.at(share)).Transformed(into_face).XYZ();
    }

    gp_XYZ on_surface(const gp_XY &at) const {
        return carrier.Value(at.X(), at.Y()).XYZ();
    }

    /* The parameters of the point of the surface that is nearest to the 3D curve at t. */
    gp_XY projection(double t) const {
        gp_XYZ target = in_space(t);
        gp_XY at = within_domain(path.at(std::clamp(t, path.used.low, path.used.high)));
        for (int k = 0; k < MOST_PROJECTION_STEPS; k++) {
            gp_Pnt point;
            by_axis<gp_Vec> slope;
            carrier.D1(at.X(), at.Y(), point, slope[0], slope[1]);
            gp_XY step = step_within_domain(at, slope, target - point.XYZ());
            at = within_domain(at + step);
            if ((slope[0] * step.X() + slope[1] * step.Y()).Magnitude() <= noise) {
                break;
            }
        }
        return at;
    }

    /* The distance from a point near the p-curve's point at t to the p-curve, on the surface. */
    double distance_from_pcurve(const gp_XYZ &target, double t) const {
        double least = HUGE_VAL;
        for (int k = 0; k < MOST_PROJECTION_STEPS; k++) {
            gp_Pnt2d at;
            gp_Vec2d heading;
            gp_Pnt point;
            by_axis<gp_Vec> slope;
            path.curve->D1(t, at, heading);
            carrier.D1(at.X(), at.Y(), point, slope[0], slope[1]);
            gp_XYZ miss = target - point.XYZ();
            bool has_gained = miss.Modulus() < least / 2;
            least = std::min(least, miss.Modulus());
            gp_XYZ tangent = (slope[0] * heading.X() + slope[1] * heading.Y()).XYZ();
            if (!has_gained || least <= noise || !(tangent.SquareModulus() > 0)) {
                break;
            }
            t = std::clamp(t + miss.Dot(tangent) / tangent.SquareModulus(), path.used.low,
                           path.used.high);
        }
        return least;
    }

    /* The ends of `over`, and between them the knots of the 3D curve. */
    std::vector<double> breaks(range over) const {
        std::vector<double> knots;
        if (curve.GetType() == GeomAbs_BSplineCurve) {
            for (double knot : unrolled(*curve.BSpline(), own).knots) {
                knots.push_back(path.used.at((knot - own.low) / own.width()));
            }
        }
        return breaks_within(knots, over);
    }

  private:
    trim path;
    by_axis<double> speed;
    by_axis<range> box, domain;
    GeomAdaptor_Surface carrier;
    GeomAdaptor_Curve curve;
    range own; /* the range of the 3D curve's parameter */
    gp_Trsf into_face;

    gp_XY within_domain(const gp_XY &at) const {
        return {std::clamp(at.X(), domain[0].low, domain[0].high),
                std::clamp(at.Y(), domain[1].low, domain[1].high)};
    }

    /* A Gauss-Newton step, which slides along a border of the domain that it would cross. */
    gp_XY step_within_domain(const gp_XY &at, const by_axis<gp_Vec> &slope,
                             const gp_Vec &miss) const {
        by_axis<double> square;
        by_axis<double> pull;
        for (size_t a = 0; a < 2; a++) {
            square[a] = slope[a].SquareMagnitude() + pow(POLE_DAMPING * speed[a], 2);
            pull[a] = slope[a].Dot(miss);
        }
        double skew = slope[0].Dot(slope[1]);
        double determinant = square[0] * square[1] - skew * skew;
        if (!(determinant > 0)) {
            return {0, 0};
        }
        gp_XY step((pull[0] * square[1] - pull[1] * skew) / determinant,
                   (pull[1] * square[0] - pull[0] * skew) / determinant);
        gp_XY reached = within_domain(at + step);
        if (reached.X() != (at + step).X()) {
            step = {reached.X() - at.X(), (pull[1] - skew * (reached.X() - at.X())) / square[1]};
        } else if (reached.Y() != (at + step).Y()) {
            step = {(pull[0] - skew * (reached.Y() - at.Y())) / square[0], reached.Y() - at.Y()};
        }
        /* Beside a pole, a whole step could go round it. */
        double excess =
            8 * std::max(std::abs(step.X()) / box[0].width(), std::abs(step.Y()) / box[1].width());
        return excess > 1 ? step / excess : step;
    }
};

/* A seam has the same surface on both sides, so an error in it moves no point of the face. */
bool has_checkable_curve(const trim &path) {
    range own;
    TopLoc_Location unused;
    return !path.is_seam && BRep_Tool::Curve(path.edge, unused, own.low, own.high) &&
           own.width() > 0;
}

bool is_line_or_conic(const trim &path) {
    Geom2dAdaptor_Curve known(path.curve);
    return known.GetType() != GeomAbs_BSplineCurve || known.IsRational() || known.NbPoles() == 2;
}

struct pcurve_check {
    double deviation = 0; /* from the p-curve to the projection of the 3D curve */
    double allowed = 0;
};

pcurve_check check_pcurve(const projected_edge &edge, const trim &path, double size) {
    std::vector<double> breaks = breaks_of(path);
    std::vector<double> of_edge = edge.breaks(path.used);
    breaks = of_edge.size() > breaks.size() ? of_edge : breaks;
    int checks =
        std::max(CHECKS_IN_PCURVE_SPAN, LEAST_PCURVE_CHECKS / static_cast<int>(breaks.size() - 1));
    pcurve_check found = {0, std::max(TRIM_TOLERANCE * size, edge.noise / FIT_SHARE)};
    for (size_t b = 1; b < breaks.size(); b++) {
        for (int k = 0; k < checks; k++) {
            double t = range{breaks[b - 1], breaks[b]}.at((k + 0.5) / checks);
            gp_XYZ foot = edge.on_surface(edge.projection(t));
            found.deviation = std::max(found.deviation, edge.distance_from_pcurve(foot, t));
            found.allowed =
                std::max(found.allowed, APPROXIMATE_EDGE * (foot - edge.in_space(t)).Modulus());
        }
    }
    return found;
}

Handle(Geom2d_Curve) as_pcurve(const spline &curve) {
    NCollection_Array1<gp_Pnt2d> poles(1, static_cast<int>(curve.points.size()));
    for (int k = 1; k <= poles.Length(); k++) {
        const gp_XYZ &place = curve.points[static_cast<size_t>(k) - 1].place;
        poles(k) = {place.X(), place.Y()};
    }
    std::vector<double> distinct = curve.knots;
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    NCollection_Array1<double> knots(1, static_cast<int>(distinct.size()));
    NCollection_Array1<int> repeats(1, knots.Length());
    for (int k = 1; k <= knots.Length(); k++) {
        knots(k) = distinct[static_cast<size_t>(k) - 1];
        auto [first, last] = std::equal_range(curve.knots.begin(), curve.knots.end(), knots(k));
        repeats(k) = static_cast<int>(last - first);
    }
    return new Geom2d_BSplineCurve(poles, knots, repeats, static_cast<int>(curve.degree));
}

/* The axis, from 1, whose parameter is constant along a seam; 0 if the trim is no such seam. */
int constant_axis_of_seam(const trim &path, const by_axis<range> &box) {
    constexpr double CONSTANT_PARAMETER = 1e-9; /* as a share of the face's range */
    gp_XY middle = path.at(path.used.at(0.5));
    for (int axis = 1; axis <= 2 && path.is_seam; axis++) {
        double spread = std::abs(path.start().Coord(axis) - middle.Coord(axis)) +
                        std::abs(path.end().Coord(axis) - middle.Coord(axis));
        if (spread <= CONSTANT_PARAMETER * box[static_cast<size_t>(axis) - 1].width()) {
            return axis;
        }
    }
    return 0;
}

/* The parameter near `end` at which the projected edge crosses a seam, by the chord method. It is
 * `end` itself if the two do not cross within `reach` of there. */
double crossing_of_seam(const projected_edge &edge, const trim &path, double end, const trim &seam,
                        int axis, double reach) {
    constexpr double CHORD = 1e-3; /* as a share of the edge */
    double inner = end + CHORD * (path.used.at(0.5) - end);
    double level = seam.start().Coord(axis);
    double slope = (edge.projection(inner) - edge.projection(end)).Coord(axis) / (inner - end);
    double t = end;
    for (int k = 0; k < MOST_PROJECTION_STEPS; k++) {
        double next = t - (edge.projection(t).Coord(axis) - level) / slope;
        if (!(std::abs(next - end) < path.used.width() / 4) ||
            !((edge.in_space(next) - edge.in_space(end)).Modulus() <= reach)) {
            return end;
        }
        if (std::exchange(t, next) == next) {
            break;
        }
    }
    return t;
}

/* Moves the start or the end of a seam along it, to the level of `point`. */
void slide_seam(trim &seam, int axis, bool moves_start, gp_XY point) {
    point.SetCoord(axis, seam.start().Coord(axis));
    gp_XY start = moves_start ? point : seam.start();
    gp_XY end = moves_start ? seam.end() : point;
    seam.used = {0, 1};
    seam.is_reversed = false;
    seam.curve =
        as_pcurve(segment_between({start.X(), start.Y(), 0}, {end.X(), end.Y(), 0}, seam.used));
}

/* Open CASCADE ends a seam where it crosses the old p-curve, which is not on the edge. So the new
 * p-curve ends where it crosses the seam, and the seam's end is moved there. */
void refit(const pcurve_request &request, const projected_edge &edge, const pcurve_check &found,
           std::vector<trim> &chain, size_t index) {
    constexpr double SEAM_REACH = 16; /* in deviations, enough for a crossing at 4 degrees */
    trim &path = chain[index];
    trim *neighbours[2] = {&chain[(index + chain.size() - 1) % chain.size()],
                           &chain[(index + 1) % chain.size()]};
    int axes[2];
    range used = path.used;
    for (int k = 0; k < 2; k++) {
        double &end = path.is_reversed == (k == 1) ? used.low : used.high;
        axes[k] = constant_axis_of_seam(*neighbours[k], request.box);
        if (axes[k] != 0) {
            end = crossing_of_seam(edge, path, end, *neighbours[k], axes[k],
                                   SEAM_REACH * found.deviation);
        }
    }
    auto projection = [&](double t) {
        gp_XY at = edge.projection(t);
        return gp_XYZ(at.X(), at.Y(), 0);
    };
    double tolerance = FIT_SHARE * std::min(found.allowed, COARSEST_FIT * request.size);
    tolerance = std::max(tolerance, edge.noise);
    auto is_near = [&](const gp_XYZ &fitted, const gp_XYZ &wanted) {
        gp_XYZ miss =
            edge.on_surface({fitted.X(), fitted.Y()}) - edge.on_surface({wanted.X(), wanted.Y()});
        return miss.Modulus() <= tolerance;
    };
    path.curve = as_pcurve(fit_curve({projection, edge.breaks(used), is_near}));
    path.used = used;
    path.fit_tolerance = tolerance;
    for (int k = 0; k < 2; k++) {
        if (axes[k] != 0) {
            slide_seam(*neighbours[k], axes[k], k == 1, k == 0 ? path.start() : path.end());
        }
    }
}

} // namespace

pcurve_report refit_pcurves(const pcurve_request &request, std::vector<std::vector<trim>> &loops) {
    pcurve_report report;
    for (std::vector<trim> &chain : loops) {
        for (size_t index = 0; index < chain.size(); index++) {
            const trim &path = chain[index];
            if (!has_checkable_curve(path)) {
                continue;
            }
            projected_edge edge(request, path);
            pcurve_check found = check_pcurve(edge, path, request.size);
            double rounding = is_line_or_conic(path) ? ROUNDED_PCURVE * request.size : 0;
            if (found.deviation <= std::max(found.allowed, rounding)) {
                continue;
            }
            try {
                refit(request, edge, found, chain, index);
                report.has_refitted = true;
            } catch (const refusal &) {
                /* The projection jumps, as it can across a crease of the surface. */
                report.error = std::max(report.error, found.deviation);
            }
        }
    }
    return report;
}
