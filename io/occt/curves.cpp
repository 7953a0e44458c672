#include "io/occt/curves.h"

#include <algorithm>

#include <GeomAdaptor_Curve.hxx>
#include <GeomConvert.hxx>
#include <Geom_BezierCurve.hxx>
#include <Geom_TrimmedCurve.hxx>

#include "io/occt/model.h"

namespace {

/* The widest arc in one span, in radians: a little over a third of a turn, so that rounding adds no
 * span. Its middle control point is two radii out, and goes to infinity at half a turn. */
constexpr double WIDEST_ARC = 2.1;

/* A thread on one face may wind often. Beyond this, the parameters are damaged. */
constexpr double MOST_PERIODS = 1e4;

void check_periods(range wanted, double period) {
    if (!(wanted.width() < MOST_PERIODS * period)) {
        throw refusal("it winds over " + rounded(MOST_PERIODS) + " times");
    }
}

/* (cos a, sin a) or (cosh a, sinh a). The tangents at the ends of a span m - h to m + h meet at the
 * point for m, divided by the weight cos h or cosh h. */
exact_curve unit_conic(range angles, bool is_circle) {
    check_periods(angles, 2 * M_PI);
    auto point_at = [&](double a) {
        return is_circle ? gp_XYZ(cos(a), sin(a), 0) : gp_XYZ(cosh(a), sinh(a), 0);
    };
    int spans = std::max(1, static_cast<int>(ceil(angles.width() / WIDEST_ARC)));
    double half = angles.width() / (2 * spans);
    double weight = is_circle ? cos(half) : cosh(half);
    exact_curve made = {{2, {angles.low}, {}},
                        {is_circle ? parameter_map::CIRCULAR : parameter_map::HYPERBOLIC, {}}};
    for (int s = 0; s <= spans; s++) {
        double start = angles.at(static_cast<double>(s) / spans);
        made.map.breaks.push_back(start);
        made.shape.knots.insert(made.shape.knots.end(), 2, start);
        made.shape.points.push_back({point_at(start)});
        if (s < spans) {
            made.shape.points.push_back({point_at(start + half) / weight, weight});
        }
    }
    made.shape.knots.push_back(angles.high);
    return made;
}

exact_curve stretched(exact_curve unit, const gp_Ax2 &frame, double along_x, double along_y) {
    for (control_point &point : unit.shape.points) {
        point.place = frame.Location().XYZ() +
                      frame.XDirection().XYZ() * (along_x * point.place.X()) +
                      frame.YDirection().XYZ() * (along_y * point.place.Y());
    }
    return unit;
}

template <class conic> exact_curve on_axes_of(const conic &curve, const exact_curve &unit) {
    return stretched(unit, curve.Position(), curve.MajorRadius(), curve.MinorRadius());
}

spline parabola_over(const Geom_Curve &curve, range wanted) {
    gp_XYZ start = curve.Value(wanted.low).XYZ();
    gp_XYZ middle = start + curve.DN(wanted.low, 1).XYZ() * (wanted.width() / 2);
    return {2,
            {wanted.low, wanted.low, wanted.low, wanted.high, wanted.high, wanted.high},
            {{start}, {middle}, {curve.Value(wanted.high).XYZ()}}};
}

spline as_it_stands(const Geom_BSplineCurve &curve) {
    spline made = {static_cast<size_t>(curve.Degree()), {}, {}};
    made.knots.assign(curve.KnotSequence().begin(), curve.KnotSequence().end());
    /* A periodic curve has extra knots, for which its first control points are repeated. */
    for (size_t k = 0; k + made.degree + 1 < made.knots.size(); k++) {
        int pole = static_cast<int>(k) % curve.NbPoles() + 1;
        made.points.push_back({curve.Pole(pole).XYZ(), curve.Weight(pole)});
    }
    return made;
}

exact_curve spline_over(const Geom_BSplineCurve &curve, range wanted) {
    spline whole = unrolled(curve, wanted);
    if (wanted.high <= whole.domain().low || wanted.low >= whole.domain().high) {
        throw refusal("a curve is used outside its domain");
    }
    return {cut(whole, wanted), {}};
}

} // namespace

double parameter_map::operator()(double angle) const {
    if (kind == IDENTITY || angle <= breaks.front() || angle >= breaks.back()) {
        return angle;
    }
    auto end = std::upper_bound(breaks.begin(), breaks.end(), angle);
    if (angle == end[-1]) {
        return angle;
    }
    double middle = (end[-1] + *end) / 2;
    double half = (*end - end[-1]) / 2;
    double turn = (angle - middle) / 2;
    return middle +
           half * (kind == CIRCULAR ? tan(turn) / tan(half / 2) : tanh(turn) / tanh(half / 2));
}

exact_curve unit_arc(range angles) {
    return unit_conic(angles, true);
}

spline unrolled(const Geom_BSplineCurve &curve, range wanted) {
    spline once = as_it_stands(curve);
    if (!curve.IsPeriodic()) {
        return once;
    }
    double period = curve.Period();
    check_periods(wanted, period);
    double before = floor((wanted.low - curve.FirstParameter()) / period) - 1;
    auto poles = static_cast<size_t>(curve.NbPoles());
    size_t count = (static_cast<size_t>(wanted.width() / period) + 4) * poles + once.degree;
    spline made = {once.degree, {}, {}};
    for (size_t k = 0; k <= count + once.degree; k++) {
        size_t turn = k / poles;
        made.knots.push_back(once.knots[k % poles] + (before + static_cast<double>(turn)) * period);
        made.points.push_back(once.points[k % poles]);
    }
    made.points.resize(count);
    return made;
}

std::optional<exact_curve> exact_form(Handle(Geom_Curve) curve, range wanted) {
    while (auto trimmed = Handle(Geom_TrimmedCurve)::DownCast(curve)) {
        curve = trimmed->BasisCurve();
    }
    GeomAdaptor_Curve known(curve);
    switch (known.GetType()) {
    case GeomAbs_Line:
        return {{segment_between(curve->Value(wanted.low).XYZ(), curve->Value(wanted.high).XYZ(),
                                 wanted),
                 {}}};
    case GeomAbs_Circle:
        return stretched(unit_arc(wanted), known.Circle().Position(), known.Circle().Radius(),
                         known.Circle().Radius());
    case GeomAbs_Ellipse:
        return on_axes_of(known.Ellipse(), unit_arc(wanted));
    case GeomAbs_Hyperbola:
        return on_axes_of(known.Hyperbola(), unit_conic(wanted, false));
    case GeomAbs_Parabola:
        return {{parabola_over(*curve, wanted), {}}};
    case GeomAbs_BezierCurve:
        return spline_over(*GeomConvert::CurveToBSplineCurve(curve), wanted);
    case GeomAbs_BSplineCurve:
        return spline_over(*known.BSpline(), wanted);
    default:
        return std::nullopt;
    }
}
