#include "io/occt/fit.h"

#include <algorithm>

#include "io/occt/model.h"

namespace {

/* A higher degree saves too few pieces to pay for the cost of subdividing them. */
constexpr size_t FIT_DEGREE = 7;

/* The interpolation error has as many humps as the degree, and each hump gets two checks. */
constexpr int CHECKS_IN_SPAN = 2 * FIT_DEGREE;

/* After this many bisections, a piece is within an eighth of the longest that would do. */
constexpr int LENGTHENING_STEPS = 3;

/* Even a jump in the tangent is below any tolerance over so short a share of a piece. */
constexpr int MOST_HALVINGS = 44;

/* The Chebyshev-Lobatto nodes in [0, 1]. */
double node(size_t k, size_t degree) {
    return (1 - cos(M_PI * static_cast<double>(k) / static_cast<double>(degree))) / 2;
}

/* The Bezier curve through the points at the nodes: Newton's form, by Horner's rule. */
spline interpolant(const fit_request &request, range over, size_t degree) {
    std::vector<gp_XYZ> differences(degree + 1);
    for (size_t k = 0; k <= degree; k++) {
        differences[k] = request.curve(over.at(node(k, degree)));
    }
    gp_XYZ last = differences[degree];
    for (size_t level = 1; level <= degree; level++) {
        for (size_t k = degree; k >= level; k--) {
            differences[k] =
                (differences[k] - differences[k - 1]) / (node(k, degree) - node(k - level, degree));
        }
    }
    spline made = {degree, std::vector<double>(degree + 1, over.low), {{differences[degree]}}};
    made.knots.insert(made.knots.end(), degree + 1, over.high);
    for (size_t reached = 1; reached <= degree; reached++) {
        double root = node(degree - reached, degree);
        made.points.emplace_back();
        for (size_t k = reached + 1; k-- > 0;) {
            double share = static_cast<double>(k) / static_cast<double>(reached);
            gp_XYZ before = k > 0 ? made.points[k - 1].place : gp_XYZ();
            made.points[k].place = differences[degree - reached] + before * (share * (1 - root)) -
                                   made.points[k].place * ((1 - share) * root);
        }
    }
    made.points.back().place = last;
    return made;
}

bool follows(const fit_request &request, range over, size_t degree) {
    spline piece = interpolant(request, over, degree);
    std::vector<double> breaks = breaks_within(request.kinks, over);
    for (size_t b = 1; b < breaks.size(); b++) {
        for (size_t k = 1; k <= CHECKS_IN_SPAN; k++) {
            double t = range{breaks[b - 1], breaks[b]}.at(node(k, CHECKS_IN_SPAN));
            if (!request.is_near(point_on(piece, t).place, request.curve(t))) {
                return false;
            }
        }
    }
    return true;
}

/* The end of a piece that cannot reach to the end of `over`. */
double end_short_of(const fit_request &request, range over) {
    range reach = {0.5, 1};
    for (int halvings = 0; !follows(request, {over.low, over.at(reach.low)}, FIT_DEGREE);) {
        reach = {reach.low / 2, reach.low};
        if (++halvings > MOST_HALVINGS || !(over.at(reach.low) > over.low)) {
            throw refusal("a trim curve is not continuous");
        }
    }
    for (int step = 0; step < LENGTHENING_STEPS; step++) {
        double middle = reach.at(0.5);
        bool is_good = follows(request, {over.low, over.at(middle)}, FIT_DEGREE);
        (is_good ? reach.low : reach.high) = middle;
    }
    return over.at(reach.low);
}

double end_of_piece(const fit_request &request, double start) {
    auto next = std::upper_bound(request.kinks.begin(), request.kinks.end(), start);
    if (!follows(request, {start, *next}, FIT_DEGREE)) {
        return end_short_of(request, {start, *next});
    }
    for (ptrdiff_t stride = 1; stride > 0;) {
        bool is_good = stride < request.kinks.end() - next &&
                       follows(request, {start, next[stride]}, FIT_DEGREE);
        next += is_good ? stride : 0;
        stride = is_good ? 2 * stride : stride / 2;
    }
    return *next;
}

size_t least_degree(const fit_request &request, const std::vector<range> &pieces) {
    size_t degree = 1;
    auto is_followed = [&](range over) { return follows(request, over, degree); };
    while (degree < FIT_DEGREE && !std::all_of(pieces.begin(), pieces.end(), is_followed)) {
        degree++;
    }
    return degree;
}

} // namespace

spline fit_curve(const fit_request &request) {
    std::vector<range> pieces;
    double start = request.kinks[0];
    while (start < request.kinks.back()) {
        pieces.push_back({start, end_of_piece(request, start)});
        start = pieces.back().high;
    }
    size_t degree = least_degree(request, pieces);
    spline made = {degree, std::vector<double>(degree + 1, pieces[0].low), {}};
    made.points.push_back({request.curve(pieces[0].low)});
    for (range over : pieces) {
        spline piece = interpolant(request, over, degree);
        made.points.insert(made.points.end(), piece.points.begin() + 1, piece.points.end());
        made.knots.insert(made.knots.end(), degree, over.high);
    }
    made.knots.push_back(pieces.back().high);
    return made;
}
