#include "io/occt/surfaces.h"

#include <algorithm>

#include <GeomAdaptor_Surface.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxSurface.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_ElementarySurface.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>

#include "io/occt/model.h"

namespace {

/* The aim and the limit of an approximation's error, as fractions of the body's size. The aim is
 * far below a distance's default tolerance, and beyond the limit the surface is not the file's. */
constexpr double APPROXIMATION_AIM = 1e-8;
constexpr double APPROXIMATION_LIMIT = 1e-4;
constexpr int APPROXIMATION_DEGREE = 9;
constexpr int APPROXIMATION_PATCHES = 1000;

converted_surface extruded(const exact_curve &profile, const gp_Dir &direction, range heights) {
    converted_surface made = {{profile.shape.degree, profile.shape.knots, {}}, {profile.map, {}}};
    for (const control_point &point : profile.shape.points) {
        spline row = segment_between(point.place + direction.XYZ() * heights.low,
                                     point.place + direction.XYZ() * heights.high, heights);
        row.points[0].weight = row.points[1].weight = point.weight;
        made.shape.rows.push_back(row);
    }
    return made;
}

converted_surface revolved(const exact_curve &profile, const gp_Ax1 &axis, range angles) {
    exact_curve arc = unit_arc(angles);
    converted_surface made = {{arc.shape.degree, arc.shape.knots, {}}, {arc.map, profile.map}};
    gp_XYZ origin = axis.Location().XYZ();
    gp_XYZ up = axis.Direction().XYZ();
    for (const control_point &turn : arc.shape.points) {
        spline row = profile.shape;
        for (control_point &point : row.points) {
            gp_XYZ centre = origin + up * up.Dot(point.place - origin);
            gp_XYZ out = point.place - centre;
            point.place = centre + out * turn.place.X() + up.Crossed(out) * turn.place.Y();
            point.weight *= turn.weight;
        }
        made.shape.rows.push_back(row);
    }
    return made;
}

/* Whole spans only: a cut beside a knot would leave a sliver, whose normals are all rounding. */
spline spans_over(const spline &whole, range wanted, double slack) {
    range domain = whole.domain();
    range kept = domain;
    slack = std::min(slack, wanted.width() / 4);
    for (double knot : whole.knots) {
        if (knot > kept.low && knot < domain.high && knot <= wanted.low + slack) {
            kept.low = knot;
        } else if (knot > kept.low && knot < kept.high && knot >= wanted.high - slack) {
            kept.high = knot;
        }
    }
    return cut(whole, kept);
}

/* The row of control points with one index along u. */
spline row_of(const Geom_BSplineSurface &whole, int index, range wanted) {
    NCollection_Array1<gp_Pnt> poles(1, whole.NbVPoles());
    for (int k = 1; k <= whole.NbVPoles(); k++) {
        poles(k) = whole.Pole(index, k);
    }
    spline row = unrolled(Geom_BSplineCurve(poles, whole.VKnots(), whole.VMultiplicities(),
                                            whole.VDegree(), whole.IsVPeriodic()),
                          wanted);
    for (size_t k = 0; k < row.points.size(); k++) {
        row.points[k].weight = whole.Weight(index, static_cast<int>(k) % whole.NbVPoles() + 1);
    }
    return row;
}

converted_surface spline_surface(const Geom_BSplineSurface &whole, const surface_request &request) {
    std::vector<spline> rows;
    for (int index = 1; index <= whole.NbUPoles(); index++) {
        spline row = row_of(whole, index, request.wanted[1]);
        rows.push_back(spans_over(row, request.wanted[1], request.slack[1]));
    }
    Handle(Geom_Curve) along_u = whole.VIso(whole.VKnot(whole.FirstVKnotIndex()));
    spline column = unrolled(*Handle(Geom_BSplineCurve)::DownCast(along_u), request.wanted[0]);
    converted_surface made;
    for (size_t j = 0; j < rows[0].points.size(); j++) {
        for (size_t i = 0; i < column.points.size(); i++) {
            column.points[i] = rows[i % rows.size()].points[j];
        }
        spline kept = spans_over(column, request.wanted[0], request.slack[0]);
        made.shape.degree = kept.degree;
        made.shape.knots = kept.knots;
        made.shape.rows.resize(kept.points.size(), rows[0]);
        for (size_t i = 0; i < kept.points.size(); i++) {
            made.shape.rows[i].points[j] = kept.points[i];
        }
    }
    return made;
}

std::optional<exact_curve> profile_of(const Handle(Geom_Curve) & curve, range wanted,
                                      double slack) {
    GeomAdaptor_Curve known(curve);
    if (known.GetType() == GeomAbs_BSplineCurve) {
        return {{spans_over(unrolled(*known.BSpline(), wanted), wanted, slack), {}}};
    }
    return exact_form(curve, wanted);
}

/* The axis about which u turns counterclockwise. */
gp_Ax1 axis_of(const Handle(Geom_Surface) & round) {
    if (auto elementary = Handle(Geom_ElementarySurface)::DownCast(round)) {
        const gp_Ax3 &frame = elementary->Position();
        return {frame.Location(), frame.XDirection().Crossed(frame.YDirection())};
    }
    return GeomAdaptor_Surface(round).AxeOfRevolution();
}

std::optional<converted_surface> exact_surface(const Handle(Geom_Surface) & original,
                                               const surface_request &request) {
    GeomAdaptor_Surface known(original);
    const auto &[along_u, along_v] = request.wanted;
    switch (known.GetType()) {
    case GeomAbs_BSplineSurface:
        return spline_surface(*known.BSpline(), request);
    case GeomAbs_BezierSurface:
        return spline_surface(*GeomConvert::SurfaceToBSplineSurface(original), request);
    case GeomAbs_Plane:
    case GeomAbs_SurfaceOfExtrusion:
        if (auto profile = profile_of(original->VIso(0), along_u, request.slack[0])) {
            return extruded(*profile, original->DN(along_u.low, 0, 0, 1), along_v);
        }
        return std::nullopt;
    case GeomAbs_Cylinder:
    case GeomAbs_Cone:
    case GeomAbs_Sphere:
    case GeomAbs_Torus:
    case GeomAbs_SurfaceOfRevolution:
        if (auto profile = profile_of(original->UIso(0), along_v, request.slack[1])) {
            return revolved(*profile, axis_of(original), along_u);
        }
        return std::nullopt;
    default:
        return std::nullopt;
    }
}

converted_surface approximated(const Handle(Geom_Surface) & original,
                               const surface_request &request) {
    const auto &[u, v] = request.wanted;
    Handle(Adaptor3d_Surface) piece =
        new GeomAdaptor_Surface(original, u.low, u.high, v.low, v.high);
    GeomConvert_ApproxSurface fit(piece, APPROXIMATION_AIM * request.size, GeomAbs_C1, GeomAbs_C1,
                                  APPROXIMATION_DEGREE, APPROXIMATION_DEGREE, APPROXIMATION_PATCHES,
                                  1);
    if (!fit.HasResult() || !(fit.MaxError() <= APPROXIMATION_LIMIT * request.size)) {
        throw refusal("its offset surface cannot be approximated to " +
                      rounded(APPROXIMATION_LIMIT * request.size) + " mm");
    }
    converted_surface made = spline_surface(*fit.Surface(), request);
    made.error = fit.MaxError();
    return made;
}

/* Without a bounding rectangle, and with the offset of a plane, a quadric or a torus worked out. */
Handle(Geom_Surface) plain_form(const Handle(Geom_Surface) & original) {
    if (auto bounded = Handle(Geom_RectangularTrimmedSurface)::DownCast(original)) {
        return plain_form(bounded->BasisSurface());
    }
    auto offset = Handle(Geom_OffsetSurface)::DownCast(original);
    Handle(Geom_Surface) equal = offset ? offset->Surface() : nullptr;
    return equal ? plain_form(equal) : original;
}

range within_own(range wanted, range own, double period, double slack) {
    if (period == 0) {
        return {std::max(wanted.low, own.low), std::min(wanted.high, own.high)};
    }
    double excess = wanted.width() - period;
    return std::abs(excess) <= slack ? range{wanted.low, wanted.low + period} : wanted;
}

} // namespace

converted_surface convert_surface(const Handle(Geom_Surface) & original, surface_request request) {
    Handle(Geom_Surface) plain = plain_form(original);
    by_axis<range> own;
    plain->Bounds(own[0].low, own[0].high, own[1].low, own[1].high);
    by_axis<double> periods = {plain->IsUPeriodic() ? plain->UPeriod() : 0,
                               plain->IsVPeriodic() ? plain->VPeriod() : 0};
    for (size_t a = 0; a < 2; a++) {
        request.wanted[a] = within_own(request.wanted[a], own[a], periods[a], request.slack[a]);
        if (!(request.wanted[a].width() > 0)) {
            throw refusal("its trims enclose nothing of its surface");
        }
    }
    std::optional<converted_surface> exact = exact_surface(plain, request);
    return exact ? *exact : approximated(plain, request);
}
