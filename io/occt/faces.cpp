#include "io/occt/faces.h"

#include <algorithm>

#include <BRep_Tool.hxx>
#include <Precision.hxx>

#include "io/occt/loops.h"
#include "io/occt/pcurves.h"

namespace {

/* DOMAIN_SLACK and WIDEST_FLAW are fractions of the body's size. */
/* A trim that strays this little over a knot or a full turn has only been rounded. */
constexpr double DOMAIN_SLACK = 1e-9;
/* Loops in files open up, or leave their surface, by more than their stated tolerance. If the
 * excess is beyond this, the face is damaged. */
constexpr double WIDEST_FLAW = 1e-3;

/* A fit cannot follow a parameter more closely than this share of its value. */
constexpr double PARAMETER_ROUNDING = 1e-13;

/* The number of test points along each axis of a grid, or along a gap. */
constexpr int PROBES = 6;

by_axis<range> extent_of_face(const std::vector<trim> &trims, const Geom_Surface &carrier) {
    by_axis<range> box = {range{HUGE_VAL, -HUGE_VAL}, range{HUGE_VAL, -HUGE_VAL}};
    if (trims.empty()) {
        carrier.Bounds(box[0].low, box[0].high, box[1].low, box[1].high);
    }
    for (size_t a = 0; a < 2; a++) {
        for (const trim &path : trims) {
            range reach = extent_of(path, a);
            box[a] = {std::min(box[a].low, reach.low), std::max(box[a].high, reach.high)};
        }
        if (Precision::IsInfinite(box[a].width())) {
            throw refusal("it has no boundary, and its surface is endless");
        }
    }
    return box;
}

std::vector<trim> all_trims(const std::vector<std::vector<trim>> &loops) {
    std::vector<trim> trims;
    for (const std::vector<trim> &chain : loops) {
        trims.insert(trims.end(), chain.begin(), chain.end());
    }
    return trims;
}

gp_XY probe(const by_axis<range> &box, int index) {
    int row = index / PROBES;
    return {box[0].at((row + 0.5) / PROBES), box[1].at((index % PROBES + 0.5) / PROBES)};
}

/* Roughly the most millimetres that a unit of u, and of v, moves a point. */
by_axis<double> speed_over(const Geom_Surface &carrier, const by_axis<range> &box) {
    by_axis<double> speed = {Precision::Confusion(), Precision::Confusion()};
    for (int k = 0; k < PROBES * PROBES; k++) {
        gp_Pnt point;
        by_axis<gp_Vec> slope;
        carrier.D1(probe(box, k).X(), probe(box, k).Y(), point, slope[0], slope[1]);
        speed = {std::max(speed[0], slope[0].Magnitude()),
                 std::max(speed[1], slope[1].Magnitude())};
    }
    return speed;
}

by_axis<double> in_parameters(double length, by_axis<double> speed, const by_axis<range> &box) {
    by_axis<double> steps;
    for (size_t a = 0; a < 2; a++) {
        double largest = std::max(std::abs(box[a].low), std::abs(box[a].high));
        steps[a] = std::max(length / speed[a], PARAMETER_ROUNDING * largest);
    }
    return steps;
}

gp_XYZ in_space(const surface &shape, const gp_XYZ &parameters) {
    return point_on(shape, parameters.X(), parameters.Y());
}

double departure(const Geom_Surface &carrier, const converted_surface &made, const gp_XY &at) {
    return (in_space(made.shape, made.mapped(at)) - carrier.Value(at.X(), at.Y()).XYZ()).Modulus();
}

void check_covers(const Geom_Surface &carrier, const converted_surface &made, const trim &path,
                  double allowed) {
    for (int k = 0; k <= PROBES; k++) {
        double off = departure(carrier, made, path.at(path.used.at(1.0 * k / PROBES)));
        if (!(off <= allowed)) {
            throw refusal("a trim runs " + rounded(off) + " mm off its surface");
        }
    }
}

/* A gap along a pole is long in the parameters, and has no length in space. A gap across a missing
 * seam has both ends at one point, but goes round the surface. */
void check_closed(const surface &shape, const loop &trims, double allowed) {
    for (size_t t = 0; t < trims.size(); t++) {
        gp_XYZ from = trims[t].points.back().place;
        gp_XYZ gap = trims[(t + 1) % trims.size()].points[0].place - from;
        for (int k = 1; k <= PROBES && gap.SquareModulus() > 0; k++) {
            gp_XYZ reached = in_space(shape, from + gap * (1.0 * k / PROBES));
            double width = (reached - in_space(shape, from)).Modulus();
            if (!(width <= allowed)) {
                throw refusal("its boundary has a gap of " + rounded(width) + " mm");
            }
        }
    }
}

struct outline {
    double area = 0, length = 0; /* in millimetres, roughly */

    void add(const std::vector<trim> &chain, by_axis<double> speed) {
        std::vector<gp_XY> corners;
        for (const trim &path : chain) {
            std::vector<double> samples = samples_of(path);
            if (path.is_reversed) {
                std::reverse(samples.begin(), samples.end());
            }
            for (double t : samples) {
                gp_XY offset = path.at(t) - chain[0].start();
                corners.emplace_back(offset.X() * speed[0], offset.Y() * speed[1]);
            }
        }
        for (size_t k = 1; k < corners.size(); k++) {
            area += corners[k - 1].Crossed(corners[k]) / 2;
            length += (corners[k] - corners[k - 1]).Modulus();
        }
    }
};

double admitted_flaw(const TopoDS_Face &original) {
    return 2 * BRep_Tool::MaxTolerance(original, TopAbs_VERTEX);
}

} // namespace

converted_face convert_face(const TopoDS_Face &original, double size, bool refits_pcurves) {
    TopLoc_Location location;
    const Handle(Geom_Surface) &carrier = BRep_Tool::Surface(original, location);
    if (!carrier) {
        throw refusal("it has no surface");
    }
    double scale = std::abs(location.Transformation().ScaleFactor());
    size /= scale;
    by_axis<range> box = extent_of_face(trims_of(original), *carrier);
    by_axis<double> speed = speed_over(*carrier, box);
    std::vector<std::vector<trim>> loops = loops_of(original, speed);
    pcurve_report pcurves;
    if (refits_pcurves) {
        pcurves = refit_pcurves({original, box, speed, size}, loops);
    }
    if (pcurves.has_refitted) {
        box = extent_of_face(all_trims(loops), *carrier);
    }
    converted_surface onto =
        convert_surface(carrier, {box, in_parameters(DOMAIN_SLACK * size, speed, box), size});

    face made = {onto.shape,
                 {},
                 original.Orientation() == TopAbs_REVERSED,
                 std::max(onto.error, pcurves.error)};
    by_axis<double> tolerance = in_parameters(TRIM_TOLERANCE * size, speed, box);
    double allowed = WIDEST_FLAW * size + admitted_flaw(original);
    outline enclosed;
    for (const std::vector<trim> &chain : loops) {
        loop &trims = made.loops.emplace_back();
        for (const trim &path : chain) {
            check_covers(*carrier, onto, path, allowed);
            trims.push_back(convert_trim(path, onto, tolerance));
            made.trim_gaps.push_back(made.gap);
        }
        check_closed(made.shape, trims, allowed);
        enclosed.add(chain, speed);
    }
    if (enclosed.area < -enclosed.length * admitted_flaw(original)) {
        throw refusal("it has holes, but no outer boundary");
    }
    transform(made, location.Transformation());
    return {made, onto.error * scale};
}
