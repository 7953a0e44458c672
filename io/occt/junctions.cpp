#include "io/occt/junctions.h"

#include <algorithm>

#include "io/occt/edge_index.h"

namespace {

/* Where a trim is sampled: fractions of its range at which no other body is likely to have a
 * vertex. */
constexpr double JUNCTION_PLACES[] = {0.173, 0.519, 0.841};

/* The cosine of 25 degrees. Trims that meet at a wider angle cross, and do not run alongside. */
constexpr double ALONGSIDE = 0.9;

/* The step of a finite difference, as a fraction of a parameter range. */
constexpr double DIFFERENCE_STEP = 1e-5;

/* A face's angle about an edge is that of a chord into it, of this fraction of the edge's length.
 * So faces that are tangent along the edge are told apart by their curvature. */
constexpr double CHORD_INTO_FACE = 0.01;

/* A trim shorter than this fraction of the coordinates is a pole, or closes a loop within
 * rounding. */
constexpr double POINTLIKE = 1e-9;

gp_XYZ unit_or_zero(const gp_XYZ &given) {
    return given.Modulus() > 0 ? given / given.Modulus() : given;
}

gp_XYZ tangent_of(const indexed_trim &path, double t) {
    double step = DIFFERENCE_STEP * path.curve->domain().width();
    return unit_or_zero(path.at(t + step) - path.at(t - step));
}

/* A chord of about the given length from a point of a trim into its face, which is on its left. */
gp_XYZ chord_into_face(const indexed_trim &path, double t, const gp_XYZ &tangent, double length) {
    const surface &shape = *path.shape;
    gp_XYZ at = point_on(*path.curve, t).place;
    double du = DIFFERENCE_STEP * (shape.knots.back() - shape.knots.front());
    double dv = DIFFERENCE_STEP * shape.rows[0].domain().width();
    /* Parameters are clamped to the domain, so on its border these differences are one-sided. */
    auto width = [](double x, double step, double low, double high) {
        return std::max(std::min(x + step, high) - std::max(x - step, low), step);
    };
    gp_XYZ along_u = (point_on(shape, at.X() + du, at.Y()) - point_on(shape, at.X() - du, at.Y())) /
                     width(at.X(), du, shape.knots.front(), shape.knots.back());
    gp_XYZ along_v = (point_on(shape, at.X(), at.Y() + dv) - point_on(shape, at.X(), at.Y() - dv)) /
                     width(at.Y(), dv, shape.rows[0].domain().low, shape.rows[0].domain().high);
    double area = along_u.Crossed(along_v).Modulus();
    if (!(area > 0)) {
        return {};
    }
    /* This step in (u, v) is at a right angle to the tangent in space, and has unit length. */
    gp_XYZ step(-along_v.Dot(tangent) / area, along_u.Dot(tangent) / area, 0);
    gp_XYZ reached = at + step * length;
    return point_on(shape, reached.X(), reached.Y()) - point_on(shape, at.X(), at.Y());
}

/* The nearest foot on each trim that passes the point, and does not merely end near it. */
std::vector<trim_foot> feet_alongside(const edge_index &edges, const trim_foot &own, double reach) {
    std::vector<trim_foot> feet = {own};
    edges.visit_near(edges.trims[own.trim].at(own.t), reach, own.trim, [&](const trim_foot &foot) {
        auto known = std::find_if(feet.begin(), feet.end(),
                                  [&](const trim_foot &other) { return other.trim == foot.trim; });
        if (known == feet.end()) {
            feet.push_back(foot);
        } else if (foot.distance < known->distance) {
            *known = foot;
        }
        return true;
    });
    auto is_at_end = [&](const trim_foot &foot) {
        const std::vector<double> &samples = edges.trims[foot.trim].samples;
        return foot.t == samples.front() || foot.t == samples.back();
    };
    feet.erase(std::remove_if(feet.begin(), feet.end(), is_at_end), feet.end());
    return feet;
}

junction junction_at(const std::vector<face> &faces, const edge_index &edges, const trim_foot &own,
                     double reach) {
    const indexed_trim &sampled = edges.trims[own.trim];
    junction made = {sampled.length, {}};
    std::vector<trim_foot> feet =
        feet_alongside(edges, own, std::min(reach, SHORT_EDGE * sampled.length));
    gp_XYZ axis = tangent_of(sampled, own.t);
    gp_XYZ first;
    for (const trim_foot &foot : feet) {
        const indexed_trim &path = edges.trims[foot.trim];
        gp_XYZ tangent = tangent_of(path, foot.t);
        if (std::abs(tangent.Dot(axis)) < ALONGSIDE) {
            continue;
        }
        /* Two faces have no order to decide. */
        gp_XYZ chord = feet.size() > 2 ? chord_into_face(path, foot.t, tangent,
                                                         CHORD_INTO_FACE * sampled.length)
                                       : gp_XYZ();
        chord -= axis * chord.Dot(axis);
        first = made.sides.empty() ? chord : first;
        int sense = (tangent.Dot(axis) > 0) != faces[path.face].is_reversed ? 1 : -1;
        double angle = atan2(axis.Dot(first.Crossed(chord)), first.Dot(chord));
        made.sides.push_back({path.face, foot.distance, sense, angle});
    }
    return made;
}

} // namespace

std::vector<junction> find_junctions(const std::vector<face> &faces, double reach) {
    edge_index edges(faces);
    std::vector<junction> found;
    for (size_t t = 0; t < edges.trims.size(); t++) {
        const indexed_trim &path = edges.trims[t];
        if (path.length <= POINTLIKE * (path.polyline[0].Modulus() + reach)) {
            continue;
        }
        for (double share : JUNCTION_PLACES) {
            junction made =
                junction_at(faces, edges, {t, path.curve->domain().at(share), 0}, reach);
            if (!made.sides.empty()) {
                found.push_back(made);
            }
        }
    }
    return found;
}
