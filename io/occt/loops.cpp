#include "io/occt/loops.h"

#include <algorithm>

#include <BRep_Tool.hxx>
#include <Precision.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>

#include "io/occt/model.h"

namespace {

struct side {
    trim path;
    TopoDS_Vertex from, to;
    gp_XY start, end;
};

/* The bounding edges of a wire or a face. An edge with the face on both sides, or neither, is
 * none. */
std::vector<side> sides_of(const TopoDS_Shape &boundary, const TopoDS_Face &forward) {
    std::vector<side> sides;
    for (TopExp_Explorer each(boundary, TopAbs_EDGE); each.More(); each.Next()) {
        const TopoDS_Edge &edge = TopoDS::Edge(each.Current());
        if (edge.Orientation() != TopAbs_FORWARD && edge.Orientation() != TopAbs_REVERSED) {
            continue;
        }
        trim path;
        path.curve = BRep_Tool::CurveOnSurface(edge, forward, path.used.low, path.used.high);
        path.is_reversed = edge.Orientation() == TopAbs_REVERSED;
        path.edge = edge;
        path.is_seam = BRep_Tool::IsClosed(edge, forward);
        if (!path.curve || !(path.used.width() >= 0) || Precision::IsInfinite(path.used.width())) {
            throw refusal("one of its edges has no bounded curve on its surface");
        }
        sides.push_back({path, TopExp::FirstVertex(edge, true), TopExp::LastVertex(edge, true),
                         path.start(), path.end()});
    }
    return sides;
}

/* Chains edges by their vertices. Where a seam or a pole leaves a choice, the parameters decide. */
std::vector<trim> take_loop(std::vector<side> &sides, by_axis<double> speed) {
    side first = sides[0];
    std::vector<trim> chain;
    for (auto next = sides.begin();;) {
        side last = *next;
        sides.erase(next);
        if (last.path.used.width() > 0) {
            chain.push_back(last.path);
        }
        auto remoteness = [&](const side &other) {
            gp_XY gap = other.start - last.end;
            return std::pair(!other.from.IsSame(last.to),
                             hypot(gap.X() * speed[0], gap.Y() * speed[1]));
        };
        next = std::min_element(sides.begin(), sides.end(), [&](const side &a, const side &b) {
            return remoteness(a) < remoteness(b);
        });
        if (next == sides.end() ||
            (remoteness(*next).first && remoteness(first) < remoteness(*next))) {
            return chain;
        }
    }
}

TopoDS_Face forward_of(const TopoDS_Face &original) {
    return TopoDS::Face(original.Oriented(TopAbs_FORWARD));
}

} // namespace

std::vector<std::vector<trim>> loops_of(const TopoDS_Face &original, by_axis<double> speed) {
    TopoDS_Face forward = forward_of(original);
    std::vector<std::vector<trim>> loops;
    for (TopExp_Explorer wire(forward, TopAbs_WIRE); wire.More(); wire.Next()) {
        for (std::vector<side> sides = sides_of(wire.Current(), forward); !sides.empty();) {
            if (std::vector<trim> chain = take_loop(sides, speed); !chain.empty()) {
                loops.push_back(chain);
            }
        }
    }
    return loops;
}

std::vector<trim> trims_of(const TopoDS_Face &original) {
    TopoDS_Face forward = forward_of(original);
    std::vector<trim> trims;
    for (const side &next : sides_of(forward, forward)) {
        if (next.path.used.width() > 0) {
            trims.push_back(next.path);
        }
    }
    return trims;
}
