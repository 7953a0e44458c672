#include "io/occt/edge_index.h"

#include <algorithm>

#include <BVH_BinnedBuilder.hxx>

namespace {

/* How far a segment may bulge, as a fraction of its chord. That is an arc of 23 degrees. The
 * segment's box has twice that margin, since the bulge is measured at one point. */
constexpr double MOST_BULGE = 0.05;

/* A segment is cut off its middle, so that whole turns of a helix cannot pass for straight. */
constexpr double CUT_SHARE = 0.47;

/* A screw thread of a hundred turns on one span needs this many levels of cuts. */
constexpr int MOST_CUTS = 11;

/* The secant method gains digits quickly on so straight a segment. It stops when a step would
 * shorten the distance by under a part in 10,000. */
constexpr int MOST_SECANT_STEPS = 8;
constexpr double LAST_STEP = 0.01;

constexpr int SEGMENTS_IN_LEAF = 4, MOST_TREE_DEPTH = 64;

double share_along(const gp_XYZ &offset, const gp_XYZ &chord) {
    return chord.SquareModulus() > 0 ? offset.Dot(chord) / chord.SquareModulus() : 0;
}

/* Extends the polyline to the parameter `to`, at which the trim is at `end`. */
void sample_up_to(indexed_trim &path, double to, const gp_XYZ &end, double noise, int cuts) {
    double t = range{path.samples.back(), to}.at(CUT_SHARE);
    gp_XYZ middle = path.at(t);
    gp_XYZ offset = middle - path.polyline.back();
    gp_XYZ chord = end - path.polyline.back();
    double bulge = (offset - chord * std::clamp(share_along(offset, chord), 0.0, 1.0)).Modulus();
    if (bulge > MOST_BULGE * chord.Modulus() + noise && cuts < MOST_CUTS) {
        sample_up_to(path, t, middle, noise, cuts + 1);
        sample_up_to(path, to, end, noise, cuts + 1);
        return;
    }
    path.length += chord.Modulus();
    path.samples.push_back(to);
    path.polyline.push_back(end);
}

indexed_trim sampled(size_t face_index, std::optional<size_t> number, const surface &shape,
                     const spline &curve) {
    /* a trim along a pole is a point, up to this noise */
    constexpr double COORDINATE_NOISE = 1e-12;
    range domain = curve.domain();
    indexed_trim path = {face_index, number, &shape, &curve, 0, {domain.low}, {}};
    path.polyline.push_back(path.at(domain.low));
    std::vector<double> breaks = breaks_within(curve.knots, domain);
    bool is_flat = shape.degree == 1 && shape.rows[0].degree == 1;
    if (breaks.size() == 2 && !(is_flat && curve.degree == 1)) {
        /* One point between the ends would miss the bulges of an S. */
        breaks = {domain.low, domain.at(0.3), domain.at(0.6), domain.high};
    }
    for (size_t b = 1; b < breaks.size(); b++) {
        gp_XYZ end = path.at(breaks[b]);
        sample_up_to(path, breaks[b], end, COORDINATE_NOISE * end.Modulus(), 0);
    }
    return path;
}

} // namespace

gp_XYZ indexed_trim::at(double t) const {
    gp_XYZ parameters = point_on(*curve, t).place;
    return point_on(*shape, parameters.X(), parameters.Y());
}

edge_index::edge_index(const std::vector<face> &faces)
    : segments(new BVH_BinnedBuilder<double, 3>(SEGMENTS_IN_LEAF, MOST_TREE_DEPTH)) {
    for (size_t f = 0; f < faces.size(); f++) {
        size_t number = 0;
        for (const loop &curves : faces[f].loops) {
            for (size_t k = 0; k < curves.size(); k++) {
                trims.push_back(sampled(f, number++, faces[f].shape, curves[k]));
                gp_XYZ end = curves[k].points.back().place;
                gp_XYZ next = curves[(k + 1) % curves.size()].points[0].place;
                if (!end.IsEqual(next, 0)) {
                    closing_lines.push_back(segment_between(end, next, {0, 1}));
                    trims.push_back(sampled(f, std::nullopt, faces[f].shape, closing_lines.back()));
                }
            }
        }
    }
    for (size_t t = 0; t < trims.size(); t++) {
        const std::vector<gp_XYZ> &points = trims[t].polyline;
        for (size_t k = 0; k + 1 < points.size(); k++) {
            double margin = 2 * MOST_BULGE * (points[k + 1] - points[k]).Modulus();
            BVH_Box<double, 3> box;
            for (const gp_XYZ &end : {points[k], points[k + 1]}) {
                box.Add(BVH_Vec3d(end.X() - margin, end.Y() - margin, end.Z() - margin));
                box.Add(BVH_Vec3d(end.X() + margin, end.Y() + margin, end.Z() + margin));
            }
            segments.Add({t, k}, box);
        }
    }
    segments.Build();
    tree = segments.BVH();
}

std::vector<edge_index::segment> edge_index::segments_near(const gp_XYZ &target,
                                                           double radius) const {
    const BVH_Vec3d low(target.X() - radius, target.Y() - radius, target.Z() - radius);
    const BVH_Vec3d high(target.X() + radius, target.Y() + radius, target.Z() + radius);
    std::vector<segment> found;
    std::vector<int> waiting(tree->Length() > 0 ? 1 : 0, 0);
    while (!waiting.empty()) {
        int node = waiting.back();
        waiting.pop_back();
        if (BVH_Box<double, 3>(tree->MinPoint(node), tree->MaxPoint(node)).IsOut(low, high)) {
            continue;
        }
        if (!tree->IsOuter(node)) {
            waiting.insert(waiting.end(), {tree->Child<0>(node), tree->Child<1>(node)});
            continue;
        }
        for (int k = tree->BegPrimitive(node); k <= tree->EndPrimitive(node); k++) {
            found.push_back(segments.Element(k));
        }
    }
    return found;
}

trim_foot edge_index::foot_on(const segment &piece, const gp_XYZ &target) const {
    const indexed_trim &path = trims[piece.trim];
    range over = {path.samples[piece.first_sample], path.samples[piece.first_sample + 1]};
    double t = over.low;
    gp_XYZ point = path.polyline[piece.first_sample];
    gp_XYZ tangent = (path.polyline[piece.first_sample + 1] - point) / over.width();
    trim_foot best = {piece.trim, t, (target - point).Modulus()};
    for (int k = 0; k < MOST_SECANT_STEPS; k++) {
        double next = std::clamp(t + share_along(target - point, tangent), over.low, over.high);
        if (std::abs(next - t) * tangent.Modulus() <= LAST_STEP * best.distance) {
            break;
        }
        gp_XYZ reached = path.at(next);
        tangent = (reached - point) / (next - t);
        t = next;
        point = reached;
        if ((target - point).Modulus() < best.distance) {
            best = {piece.trim, t, (target - point).Modulus()};
        }
    }
    return best;
}

void edge_index::visit_near(const gp_XYZ &target, double radius, size_t own,
                            const std::function<bool(const trim_foot &)> &visit) const {
    for (const segment &piece : segments_near(target, radius)) {
        const gp_XYZ *ends = &trims[piece.trim].polyline[piece.first_sample];
        gp_XYZ offset = target - ends[0];
        gp_XYZ chord = ends[1] - ends[0];
        offset -= chord * std::clamp(share_along(offset, chord), 0.0, 1.0);
        if (piece.trim == own || offset.Modulus() > radius + 2 * MOST_BULGE * chord.Modulus()) {
            continue;
        }
        trim_foot foot = foot_on(piece, target);
        if (foot.distance <= radius && !visit(foot)) {
            return;
        }
    }
}
