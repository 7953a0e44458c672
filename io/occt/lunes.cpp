/* A loop through both poles of a sphere bounds two faces, and only its direction tells which is
 * meant. If it runs along the seam, Open CASCADE may turn it round and take the other. */

#include <algorithm>

#include <BRepAdaptor_Surface.hxx>
#include <BRepTools_WireExplorer.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Geom2d_Line.hxx>
#include <StepShape_EdgeCurve.hxx>
#include <StepShape_EdgeLoop.hxx>
#include <StepShape_FaceBound.hxx>
#include <StepShape_OrientedEdge.hxx>
#include <TopExp.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Wire.hxx>
#include <TransferBRep.hxx>

#include "io/occt/transfer.h"

namespace {

using edge_chain = std::vector<TopoDS_Edge>;

/* The edges in order from a pole, if the face is of a sphere and has one loop with two poles. */
edge_chain loop_of_lune(const TopoDS_Face &forward) {
    if (forward.NbChildren() != 1 || BRepAdaptor_Surface(forward).GetType() != GeomAbs_Sphere) {
        return {};
    }
    edge_chain edges;
    TopoDS_Wire wire = TopoDS::Wire(TopoDS_Iterator(forward).Value());
    for (BRepTools_WireExplorer each(wire, forward); each.More(); each.Next()) {
        if (BRep_Tool::IsClosed(each.Current(), forward)) {
            return {};
        }
        edges.push_back(each.Current());
    }
    if (std::count_if(edges.begin(), edges.end(), BRep_Tool::Degenerated) != 2) {
        return {};
    }
    std::rotate(edges.begin(), std::find_if(edges.begin(), edges.end(), BRep_Tool::Degenerated),
                edges.end());
    return edges;
}

/* Whether the loop runs the other way than in the file, seen from outside the sphere. */
bool runs_against_file(const Handle(Transfer_TransientProcess) & process,
                       const StepShape_FaceSurface &item, const edge_chain &edges) {
    Handle(StepShape_FaceBound) bound = item.NbBounds() == 1 ? item.BoundsValue(1) : nullptr;
    auto given = bound ? Handle(StepShape_EdgeLoop)::DownCast(bound->Bound()) : nullptr;
    for (int k = 1; given && k <= given->NbEdgeList(); k++) {
        Handle(StepShape_OrientedEdge) use = given->EdgeListValue(k);
        auto curve = Handle(StepShape_EdgeCurve)::DownCast(use->EdgeElement());
        for (const TopoDS_Edge &edge : edges) {
            if (curve && edge.IsPartner(TransferBRep::ShapeResult(process, curve))) {
                bool is_forward = (use->Orientation() == curve->SameSense()) ==
                                  (bound->Orientation() == item.SameSense());
                return is_forward != (edge.Orientation() == TopAbs_FORWARD);
            }
        }
    }
    return false;
}

gp_Pnt2d start_of(const TopoDS_Edge &edge, const TopoDS_Face &on) {
    gp_Pnt2d first;
    gp_Pnt2d last;
    BRep_Tool::UVPoints(edge, on, first, last);
    return edge.Orientation() == TopAbs_FORWARD ? first : last;
}

TopoDS_Edge pole_between(const TopoDS_Edge &before, const TopoDS_Edge &after,
                         const TopoDS_Face &on) {
    gp_Pnt2d from = start_of(TopoDS::Edge(before.Reversed()), on);
    gp_Vec2d step(from, start_of(after, on));
    BRep_Builder builder;
    TopoDS_Edge pole;
    builder.MakeEdge(pole);
    builder.UpdateEdge(pole, new Geom2d_Line(from, step), on, BRep_Tool::Tolerance(before));
    builder.Range(pole, 0, step.Magnitude());
    builder.Degenerated(pole, true);
    builder.Add(pole, TopExp::LastVertex(before, true).Oriented(TopAbs_FORWARD));
    builder.Add(pole, TopExp::FirstVertex(after, true).Oriented(TopAbs_REVERSED));
    return pole;
}

/* The other face that the loop bounds. The side that runs south has the least longitudes, so it is
 * moved a turn further, and both sides are reversed. */
TopoDS_Face other_lune(const TopoDS_Face &forward, const edge_chain &edges) {
    BRep_Builder builder;
    TopLoc_Location location;
    Handle(Geom_Geometry) sphere = BRep_Tool::Surface(forward, location)->Copy();
    TopoDS_Face made;
    builder.MakeFace(made, Handle(Geom_Surface)::DownCast(sphere), location,
                     BRep_Tool::Tolerance(forward));
    edge_chain sides[2]; /* from the south pole, and from the north */
    bool is_from_north = false;
    for (const TopoDS_Edge &edge : edges) {
        if (BRep_Tool::Degenerated(edge)) {
            is_from_north = start_of(edge, forward).Y() > 0;
            continue;
        }
        range used;
        auto path = BRep_Tool::CurveOnSurface(edge, forward, used.low, used.high);
        auto moved = path->Translated(gp_Vec2d(is_from_north ? 2 * M_PI : 0, 0));
        builder.UpdateEdge(edge, Handle(Geom2d_Curve)::DownCast(moved), made, 0);
        builder.Range(edge, made, used.low, used.high);
        sides[is_from_north].insert(sides[is_from_north].begin(), TopoDS::Edge(edge.Reversed()));
    }
    if (sides[0].empty() || sides[1].empty()) {
        return {};
    }
    TopoDS_Wire wire;
    builder.MakeWire(wire);
    for (size_t k = 0; k < 2; k++) {
        for (const TopoDS_Edge &edge : sides[k]) {
            builder.Add(wire, edge);
        }
        builder.Add(wire, pole_between(sides[k].back(), sides[1 - k].front(), made));
    }
    builder.Add(made, wire);
    return made;
}

} // namespace

void correct_lune(const Handle(Transfer_TransientProcess) & process,
                  const Handle(StepShape_FaceSurface) & item, source &into) {
    for (const TopoDS_Shape &made : faces_from(process, item)) {
        TopoDS_Face forward = TopoDS::Face(made.Located({}).Oriented(TopAbs_FORWARD));
        edge_chain edges = loop_of_lune(forward);
        TopoDS_Face meant =
            runs_against_file(process, *item, edges) ? other_lune(forward, edges) : TopoDS_Face();
        if (!meant.IsNull()) {
            into.corrections[made.TShape().get()] = meant;
        }
    }
}
