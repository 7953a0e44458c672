#include <functional>
#include <map>
#include <vector>

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <BRep_Builder.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Precision.hxx>
#include <TopoDS_Face.hxx>
#include <gp_Elips.hxx>
#include <gp_Hypr.hxx>
#include <gp_Parab.hxx>

#include "tests/cad/tool.h"

namespace {

constexpr double DEGREE = M_PI / 180;

using sizes = std::vector<double>;

struct uniform_knots {
    NCollection_Array1<double> values;
    NCollection_Array1<int> counts;

    uniform_knots(int spans, int count_at_ends) : values(0, spans), counts(0, spans) {
        for (int k = 0; k <= spans; k++) {
            values(k) = k;
            counts(k) = k == 0 || k == spans ? count_at_ends : 1;
        }
    }
};

TopoDS_Face face_within(const TopoDS_Edge &closed) {
    return BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakeWire(closed).Wire(), true);
}

TopoDS_Shape raised(const TopoDS_Shape &base, double height) {
    return BRepPrimAPI_MakePrism(base, gp_Vec(0, 0, height));
}

/* A periodic cubic with three lobes, about the origin in the xy plane. */
TopoDS_Edge trefoil(double radius) {
    constexpr int POLES = 6;
    NCollection_Array1<gp_Pnt> poles(1, POLES);
    for (int k = 0; k < POLES; k++) {
        double reach = radius * (k % 2 == 0 ? 1.3 : 0.7);
        poles(k + 1) = {reach * cos(2 * M_PI * k / POLES), reach * sin(2 * M_PI * k / POLES), 0};
    }
    uniform_knots knots(POLES, 1);
    return BRepBuilderAPI_MakeEdge(
        Handle(Geom_Curve)(new Geom_BSplineCurve(poles, knots.values, knots.counts, 3, true)));
}

/* A cubic from the origin to (0, 0, height), turned about the z axis. */
TopoDS_Shape vase(double radius, double height, double angle) {
    const double outline[][2] = {{0, 0}, {1.2, 0}, {1.1, 0.4}, {0.3, 0.6}, {0.8, 1}, {0, 1}};
    NCollection_Array1<gp_Pnt> poles(1, 6);
    for (int k = 0; k < 6; k++) {
        poles(k + 1) = {radius * outline[k][0], 0, height * outline[k][1]};
    }
    uniform_knots knots(3, 4);
    Handle(Geom_Curve) side = new Geom_BSplineCurve(poles, knots.values, knots.counts, 3);
    BRepBuilderAPI_MakeWire wire(BRepBuilderAPI_MakeEdge(side),
                                 BRepBuilderAPI_MakeEdge(poles(6), poles(1)));
    return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeFace(wire.Wire(), true), gp::OZ(), angle);
}

/* A bicubic over a square from the origin, whose heights are within `rise` of 0. */
Handle(Geom_Surface) waves(double side, double rise) {
    NCollection_Array2<gp_Pnt> poles(1, 5, 1, 5);
    for (int i = 0; i < 5; i++) {
        for (int j = 0; j < 5; j++) {
            poles(i + 1, j + 1) = {side * i / 4, side * j / 4, rise * sin(1.7 * i) * cos(1.3 * j)};
        }
    }
    uniform_knots knots(2, 4);
    return new Geom_BSplineSurface(poles, knots.values, knots.values, knots.counts, knots.counts, 3,
                                   3);
}

/* A ring of uneven thickness about the z axis: one bicubic, periodic both ways. */
TopoDS_Shape free_form(double radius) {
    constexpr int AROUND = 7;
    constexpr int ACROSS = 5;
    NCollection_Array2<gp_Pnt> poles(1, AROUND, 1, ACROSS);
    for (int i = 0; i < AROUND; i++) {
        for (int j = 0; j < ACROSS; j++) {
            double u = 2 * M_PI * i / AROUND;
            double v = 2 * M_PI * j / ACROSS;
            double thickness = radius * (0.35 + 0.1 * sin(2 * u));
            double reach = radius + thickness * cos(v);
            poles(i + 1, j + 1) = {reach * cos(u), reach * sin(u),
                                   thickness * sin(v) + 0.15 * radius * cos(3 * u)};
        }
    }
    uniform_knots around(AROUND, 1);
    uniform_knots across(ACROSS, 1);
    Handle(Geom_Surface) ring = new Geom_BSplineSurface(
        poles, around.values, across.values, around.counts, across.counts, 3, 3, true, true);
    TopoDS_Shell shell;
    TopoDS_Solid solid;
    BRep_Builder builder;
    builder.MakeShell(shell);
    builder.Add(shell, BRepBuilderAPI_MakeFace(ring, Precision::Confusion()));
    shell.Closed(true);
    builder.MakeSolid(solid);
    builder.Add(solid, shell);
    return solid;
}

TopoDS_Shape offset_waves(const sizes &s) {
    Handle(Geom_Surface) sheet = waves(s[0], s[1]);
    sheet = s[2] == 0 ? sheet : new Geom_OffsetSurface(sheet, s[2]);
    return BRepBuilderAPI_MakeFace(sheet, Precision::Confusion());
}

/* The region between a conic, from the parameter -1 to 1, and its chord. */
template <class conic> TopoDS_Face cap_of(const conic &curve) {
    BRepBuilderAPI_MakeEdge arc(curve, -1, 1);
    BRepBuilderAPI_MakeWire wire(arc, BRepBuilderAPI_MakeEdge(arc.Vertex2(), arc.Vertex1()));
    return BRepBuilderAPI_MakeFace(wire.Wire(), true);
}

struct maker {
    size_t count;
    std::function<TopoDS_Shape(const sizes &)> make;
};

std::map<std::string, maker> makers() {
    return {
        {"box", {3, [](auto s) { return BRepPrimAPI_MakeBox(s[0], s[1], s[2]).Shape(); }}},
        {"cylinder", {2, [](auto s) { return BRepPrimAPI_MakeCylinder(s[0], s[1]).Shape(); }}},
        {"cone", {3, [](auto s) { return BRepPrimAPI_MakeCone(s[0], s[1], s[2]).Shape(); }}},
        {"sphere",
         {4,
          [](auto s) {
              return BRepPrimAPI_MakeSphere(s[0], s[1] * DEGREE, s[2] * DEGREE, s[3] * DEGREE)
                  .Shape();
          }}},
        {"torus", {2, [](auto s) { return BRepPrimAPI_MakeTorus(s[0], s[1]).Shape(); }}},
        {"free-form", {1, [](auto s) { return free_form(s[0]); }}},
        {"extrusion", {2, [](auto s) { return raised(face_within(trefoil(s[0])), s[1]); }}},
        {"revolution", {3, [](auto s) { return vase(s[0], s[1], s[2] * DEGREE); }}},
        {"waves", {3, offset_waves}},
        {"elliptic",
         {3,
          [](auto s) {
              return raised(face_within(BRepBuilderAPI_MakeEdge(gp_Elips(gp::XOY(), s[0], s[1]))),
                            s[2]);
          }}},
        {"hyperbolic",
         {3, [](auto s) { return raised(cap_of(gp_Hypr(gp::XOY(), s[0], s[1])), s[2]); }}},
        {"parabolic", {2, [](auto s) { return raised(cap_of(gp_Parab(gp::XOY(), s[0])), s[1]); }}},
    };
}

} // namespace

TopoDS_Shape primitive(const std::string &kind, word_queue &words) {
    std::map<std::string, maker> known = makers();
    if (known.count(kind) == 0) {
        return {};
    }
    sizes given(known[kind].count);
    for (double &size : given) {
        size = words.number();
    }
    return known[kind].make(given);
}
