#include "io/occt/spline.h"

#include <algorithm>

namespace {

/* Files give parameters to about 12 digits. So a knot within this fraction of a range from its end
 * is meant to be that end, and the span between them would be a sliver. */
constexpr double SAME_PARAMETER = 1e-11;

/* Equal weights stay equal, and a coordinate that both points share stays as it is. */
control_point blend(const control_point &from, const control_point &to, double share) {
    if (share == 1) {
        return to;
    }
    double weight = from.weight + share * (to.weight - from.weight);
    return {from.place + (to.place - from.place) * (share * to.weight / weight), weight};
}

/* The index of the first knot of the span that holds t, which is in the domain. */
size_t span_at(const std::vector<double> &knots, size_t degree, double t) {
    auto first = knots.begin() + static_cast<ptrdiff_t>(degree);
    auto last = knots.end() - static_cast<ptrdiff_t>(degree) - 1;
    auto after = t < *last ? std::upper_bound(first, last, t) : std::lower_bound(first, last, t);
    return static_cast<size_t>(after - knots.begin()) - 1;
}

/* De Boor's algorithm, on the control points that `point_of` gives by their index. */
template <class source>
control_point de_boor(const std::vector<double> &knots, size_t degree, double t, source point_of) {
    t = std::clamp(t, knots[degree], knots[knots.size() - degree - 1]);
    size_t first = span_at(knots, degree, t) - degree;
    /* The heap would take most of the time at the degrees that files have. */
    constexpr size_t USUAL_POINTS = 8;
    control_point few[USUAL_POINTS];
    std::vector<control_point> many(degree < USUAL_POINTS ? 0 : degree + 1);
    control_point *points = many.empty() ? few : many.data();
    for (size_t k = 0; k <= degree; k++) {
        points[k] = point_of(first + k);
    }
    for (size_t level = 1; level <= degree; level++) {
        for (size_t k = degree; k >= level; k--) {
            range support = {knots[first + k], knots[first + k + degree + 1 - level]};
            points[k] = blend(points[k - 1], points[k], (t - support.low) / support.width());
        }
    }
    return points[degree];
}

/* Boehm's algorithm. */
void insert_knot(spline &curve, double t) {
    size_t span = span_at(curve.knots, curve.degree, t);
    control_point repeated = curve.points[span];
    curve.points.insert(curve.points.begin() + static_cast<ptrdiff_t>(span), repeated);
    for (size_t k = span; k > span - curve.degree; k--) {
        range support = {curve.knots[k], curve.knots[k + curve.degree]};
        curve.points[k] =
            blend(curve.points[k - 1], curve.points[k], (t - support.low) / support.width());
    }
    curve.knots.insert(curve.knots.begin() + static_cast<ptrdiff_t>(span) + 1, t);
}

/* Makes the curve pass through a control point at t, or at the knot that t stands for. */
double pin_at(spline &curve, double t, double slack) {
    for (double knot : curve.knots) {
        t = std::abs(knot - t) <= slack ? knot : t;
    }
    t = std::clamp(t, curve.domain().low, curve.domain().high);
    auto present = static_cast<size_t>(std::count(curve.knots.begin(), curve.knots.end(), t));
    for (; present < curve.degree; present++) {
        insert_knot(curve, t);
    }
    return t;
}

} // namespace

spline segment_between(const gp_XYZ &from, const gp_XYZ &to, range domain) {
    return {1, {domain.low, domain.low, domain.high, domain.high}, {{from}, {to}}};
}

control_point point_on(const spline &curve, double t) {
    return de_boor(curve.knots, curve.degree, t, [&](size_t k) { return curve.points[k]; });
}

gp_XYZ point_on(const surface &shape, double u, double v) {
    auto along_row = [&](size_t k) { return point_on(shape.rows[k], v); };
    return de_boor(shape.knots, shape.degree, u, along_row).place;
}

spline cut(spline curve, range kept) {
    double slack = SAME_PARAMETER * kept.width();
    kept = {pin_at(curve, kept.low, slack), pin_at(curve, kept.high, slack)};
    auto first = std::upper_bound(curve.knots.begin(), curve.knots.end(), kept.low);
    auto last = std::lower_bound(first, curve.knots.end(), kept.high);
    spline made = {curve.degree, std::vector<double>(curve.degree + 1, kept.low), {}};
    made.knots.insert(made.knots.end(), first, last);
    made.knots.insert(made.knots.end(), curve.degree + 1, kept.high);
    made.points.assign(curve.points.begin() +
                           (first - curve.knots.begin() - static_cast<ptrdiff_t>(curve.degree) - 1),
                       curve.points.begin() + (last - curve.knots.begin()));
    return made;
}

spline reversed(spline curve) {
    std::reverse(curve.points.begin(), curve.points.end());
    std::reverse(curve.knots.begin(), curve.knots.end());
    for (double &knot : curve.knots) {
        knot = -knot;
    }
    return curve;
}

std::vector<double> breaks_within(const std::vector<double> &knots, range within) {
    double slack = SAME_PARAMETER * within.width();
    std::vector<double> breaks = {within.low};
    for (double knot : knots) {
        if (knot > breaks.back() + slack && knot < within.high - slack) {
            breaks.push_back(knot);
        }
    }
    breaks.push_back(within.high);
    return breaks;
}
