#include "io/occt/trims.h"

#include <algorithm>

#include <GeomLib.hxx>
#include <gp.hxx>

#include "io/occt/fit.h"

namespace {

/* So many samples bracket each extremum in a span, at the degrees that files have. */
constexpr int SAMPLES_IN_SPAN = 12;

/* Each step of a ternary search keeps two thirds, and the value's error is the square of the
 * rest. */
constexpr int TERNARY_STEPS = 48;

constexpr int BISECTION_STEPS = 60;

double coordinate(const trim &path, double t, size_t axis) {
    return path.at(t).Coord(static_cast<int>(axis) + 1);
}

std::optional<exact_curve> exact_trim(const trim &path) {
    return exact_form(GeomLib::To3d(gp::XOY(), path.curve), path.used);
}

/* The greatest value of the coordinate times `sign`, which has one peak in the bracket. */
double peak_within(const trim &path, size_t axis, double sign, range bracket) {
    for (int step = 0; step < TERNARY_STEPS; step++) {
        range middle = {bracket.at(1.0 / 3), bracket.at(2.0 / 3)};
        if (sign * coordinate(path, middle.low, axis) <
            sign * coordinate(path, middle.high, axis)) {
            bracket.low = middle.low;
        } else {
            bracket.high = middle.high;
        }
    }
    return sign * coordinate(path, bracket.at(0.5), axis);
}

double farthest(const trim &path, const std::vector<double> &samples, size_t axis, double sign) {
    std::vector<double> values(samples.size());
    for (size_t k = 0; k < samples.size(); k++) {
        values[k] = sign * coordinate(path, samples[k], axis);
    }
    double best = *std::max_element(values.begin(), values.end());
    for (size_t k = 0; k < samples.size(); k++) {
        size_t before = k - (k > 0 ? 1 : 0);
        size_t after = std::min(k + 1, samples.size() - 1);
        /* A parabola rises less above its highest sample than that is above the lower neighbour. */
        double rise = values[k] - std::min(values[before], values[after]);
        if (values[k] >= std::max(values[before], values[after]) && values[k] + rise > best) {
            best = std::max(best, peak_within(path, axis, sign, {samples[before], samples[after]}));
        }
    }
    return sign * best;
}

/* Whether the control points, and so the curve, stay by the segment between its ends. A map bends
 * every such segment but those along a parameter line. */
bool stays_straight(const spline &curve, bool is_mapped, by_axis<double> tolerance) {
    auto offset = [&](const control_point &point) {
        gp_XYZ from_start = point.place - curve.points[0].place;
        return gp_XY(from_start.X() / tolerance[0], from_start.Y() / tolerance[1]);
    };
    gp_XY chord = offset(curve.points.back());
    if (is_mapped && std::min(std::abs(chord.X()), std::abs(chord.Y())) > 1) {
        return false;
    }
    double square = std::max(chord.SquareModulus(), gp::Resolution());
    return std::all_of(curve.points.begin(), curve.points.end(), [&](const control_point &point) {
        double share = std::clamp(offset(point).Dot(chord) / square, 0.0, 1.0);
        return (offset(point) - chord * share).Modulus() <= 1;
    });
}

double crossing_within(const trim &path, size_t axis, double level, range bracket) {
    bool starts_below = coordinate(path, bracket.low, axis) < level;
    for (int step = 0; step < BISECTION_STEPS; step++) {
        double middle = bracket.at(0.5);
        bool is_below = coordinate(path, middle, axis) < level;
        (is_below == starts_below ? bracket.low : bracket.high) = middle;
    }
    return bracket.high;
}

/* Where the mapped curve is not smooth: at its own knots, and where it crosses those of a map. */
std::vector<double> kinks_of(const trim &path, const converted_surface &onto) {
    std::vector<double> kinks = breaks_of(path);
    std::vector<double> samples = samples_of(path);
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t k = 1; k < samples.size(); k++) {
            double from = coordinate(path, samples[k - 1], axis);
            double to = coordinate(path, samples[k], axis);
            for (double level : onto.maps[axis].breaks) {
                if ((from < level) != (to < level)) {
                    kinks.push_back(
                        crossing_within(path, axis, level, {samples[k - 1], samples[k]}));
                }
            }
        }
    }
    std::sort(kinks.begin(), kinks.end());
    return breaks_within(kinks, path.used);
}

spline forward_trim(const trim &path, const converted_surface &onto, by_axis<double> tolerance) {
    auto image = [&](double t) { return onto.mapped(path.at(t)); };
    bool is_mapped = onto.maps[0].kind != parameter_map::IDENTITY ||
                     onto.maps[1].kind != parameter_map::IDENTITY;
    std::optional<exact_curve> exact = exact_trim(path);
    if (exact && stays_straight(exact->shape, is_mapped, tolerance)) {
        return segment_between(image(path.used.low), image(path.used.high), {0, 1});
    }
    if (exact && !is_mapped) {
        return exact->shape;
    }
    auto is_near = [&](const gp_XYZ &fitted, const gp_XYZ &wanted) {
        if (std::abs(fitted.X() - wanted.X()) <= tolerance[0] &&
            std::abs(fitted.Y() - wanted.Y()) <= tolerance[1]) {
            return true;
        }
        /* A projected curve can swing round a pole, where its longitude hardly matters. */
        return path.fit_tolerance > 0 && (point_on(onto.shape, fitted.X(), fitted.Y()) -
                                          point_on(onto.shape, wanted.X(), wanted.Y()))
                                                 .Modulus() <= path.fit_tolerance;
    };
    return fit_curve({image, kinks_of(path, onto), is_near});
}

} // namespace

std::vector<double> breaks_of(const trim &path) {
    std::optional<exact_curve> exact = exact_trim(path);
    return breaks_within(exact ? exact->shape.knots : std::vector<double>(), path.used);
}

std::vector<double> samples_of(const trim &path) {
    std::vector<double> breaks = breaks_of(path);
    std::vector<double> samples = {breaks[0]};
    for (size_t b = 1; b < breaks.size(); b++) {
        for (int k = 1; k <= SAMPLES_IN_SPAN; k++) {
            samples.push_back(range{breaks[b - 1], breaks[b]}.at(1.0 * k / SAMPLES_IN_SPAN));
        }
    }
    return samples;
}

range extent_of(const trim &path, size_t axis) {
    std::vector<double> samples = samples_of(path);
    return {farthest(path, samples, axis, -1), farthest(path, samples, axis, 1)};
}

spline convert_trim(const trim &path, const converted_surface &onto, by_axis<double> tolerance) {
    spline forward = forward_trim(path, onto, tolerance);
    return path.is_reversed ? reversed(forward) : forward;
}
