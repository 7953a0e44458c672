#include "io/occt/gaps.h"

#include <algorithm>

#include "io/occt/edge_index.h"

namespace {

/* The least gap, as a fraction of the body's size. Trims that are each fitted to TRIM_TOLERANCE may
 * be twice that apart, so no face is given a narrower gap, and none is searched for. */
constexpr double LEAST_GAP = 4e-10;

/* The error of an approximate edge vanishes at its knots, and has a hump or two between them. */
constexpr int GAP_SAMPLES_IN_SEGMENT = 3, LEAST_GAP_SAMPLES = 6;

/* Each step of the search for the widest point halves its bracket. */
constexpr int PEAK_STEPS = 6;

/* The distance from a point of a trim to the nearest other trim, or `at_least` if that is more. */
double gap_at(const edge_index &edges, size_t own, double t, double at_least) {
    constexpr double RADIUS_GROWTH = 32;
    gp_XYZ point = edges.trims[own].at(t);
    double least = HUGE_VAL;
    auto keep_least = [&](const trim_foot &foot) {
        least = std::min(least, foot.distance);
        return least > at_least;
    };
    double radius = at_least;
    while (least == HUGE_VAL && radius < HUGE_VAL && edges.trims.size() > 1) {
        edges.visit_near(point, radius, own, keep_least);
        radius *= RADIUS_GROWTH;
    }
    return least == HUGE_VAL ? at_least : std::max(least, at_least);
}

double widest_gap_along(const edge_index &edges, size_t own, double at_least) {
    const std::vector<double> &samples = edges.trims[own].samples;
    int count =
        std::max(GAP_SAMPLES_IN_SEGMENT, LEAST_GAP_SAMPLES / static_cast<int>(samples.size() - 1));
    double widest = at_least;
    double peak = 0;
    double spacing = 0;
    for (size_t s = 1; s < samples.size(); s++) {
        range over = {samples[s - 1], samples[s]};
        for (int k = 0; k < count; k++) {
            double t = over.at((k + 0.5) / count);
            if (double gap = gap_at(edges, own, t, widest); gap > widest) {
                widest = gap;
                peak = t;
                spacing = over.width() / count;
            }
        }
    }
    for (int step = 0; step < PEAK_STEPS && spacing > 0; step++) {
        spacing /= 2;
        for (double t : {peak - spacing, peak + spacing}) {
            if (double gap = gap_at(edges, own, t, widest); gap > widest) {
                widest = gap;
                peak = t;
            }
        }
    }
    return widest;
}

} // namespace

double measure_gaps(body &solid) {
    edge_index edges(solid.faces);
    double widest = 0;
    for (size_t t = 0; t < edges.trims.size(); t++) {
        double gap = widest_gap_along(edges, t, LEAST_GAP * solid.size);
        face &owner = solid.faces[edges.trims[t].face];
        if (const std::optional<size_t> &number = edges.trims[t].number) {
            owner.trim_gaps[*number] = std::max(owner.trim_gaps[*number], gap);
        }
        owner.gap = std::max(owner.gap, gap);
        widest = std::max(widest, gap);
    }
    return widest;
}
