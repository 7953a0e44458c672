#include "io/occt/shells.h"

#include <algorithm>

#include <BRepBndLib.hxx>
#include <BRepGProp.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Curve.hxx>
#include <NCollection_IndexedMap.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Shell.hxx>

#include "io/occt/spline.h"

namespace {

/* So many steps along an edge find most of the extent of a whole circle. */
constexpr int STEPS_ALONG_EDGE = 4;

struct edge_use {
    size_t face, edge;
    bool is_forward;
};

struct adjacency {
    NCollection_IndexedMap<TopoDS_Shape, TopTools_ShapeMapHasher> edges;
    std::vector<std::vector<edge_use>> by_edge, by_face;

    explicit adjacency(const std::vector<member> &faces) : by_face(faces.size()) {
        for (size_t f = 0; f < faces.size(); f++) {
            for (TopExp_Explorer each(faces[f].joined, TopAbs_EDGE); each.More(); each.Next()) {
                const TopoDS_Edge &edge = TopoDS::Edge(each.Current());
                bool is_forward = edge.Orientation() == TopAbs_FORWARD;
                if (BRep_Tool::Degenerated(edge) ||
                    !(is_forward || edge.Orientation() == TopAbs_REVERSED)) {
                    continue;
                }
                edge_use use = {f, static_cast<size_t>(edges.Add(edge) - 1), is_forward};
                by_edge.resize(static_cast<size_t>(edges.Extent()));
                by_edge[use.edge].push_back(use);
                by_face[f].push_back(use);
            }
        }
    }
};

enum class turned { UNSEEN, NO, YES };

/* The faces that can be reached from `seed`. Neighbours agree if they run along their edge in
 * opposite senses. Where more than two meet, the file's senses stand. */
std::vector<size_t> spread_from(size_t seed, const adjacency &links, std::vector<turned> &state) {
    std::vector<size_t> reached = {seed};
    state[seed] = turned::NO;
    for (size_t k = 0; k < reached.size(); k++) {
        for (const edge_use &own : links.by_face[reached[k]]) {
            for (const edge_use &other : links.by_edge[own.edge]) {
                if (state[other.face] == turned::UNSEEN) {
                    bool differs =
                        links.by_edge[own.edge].size() == 2 && own.is_forward == other.is_forward;
                    state[other.face] =
                        (state[own.face] == turned::YES) != differs ? turned::YES : turned::NO;
                    reached.push_back(other.face);
                }
            }
        }
    }
    std::sort(reached.begin(), reached.end());
    return reached;
}

bool has_opening(size_t face_index, const adjacency &links, const std::vector<turned> &state,
                 double tolerance) {
    for (const edge_use &own : links.by_face[face_index]) {
        int balance = 0;
        for (const edge_use &use : links.by_edge[own.edge]) {
            balance += use.is_forward == (state[use.face] == turned::NO) ? 1 : -1;
        }
        if (balance != 0 && size_of(links.edges(static_cast<int>(own.edge) + 1)) > tolerance) {
            return true;
        }
    }
    return false;
}

/* Orients a shell outward. Two copies of one face also close up, but enclose no volume. */
void face_outward(shell &closed, double tolerance) {
    GProp_GProps volume;
    GProp_GProps area;
    BRepGProp::VolumeProperties(closed.shape(), volume);
    BRepGProp::SurfaceProperties(closed.shape(), area);
    closed.volume = std::abs(volume.Mass());
    closed.is_closed = 2 * closed.volume > tolerance * std::abs(area.Mass());
    if (closed.is_closed && volume.Mass() < 0) {
        closed.turn_over();
    }
}

} // namespace

void shell::turn_over() {
    for (member &next : members) {
        next.joined.Reverse();
    }
}

TopoDS_Shape shell::shape() const {
    TopoDS_Shell made;
    BRep_Builder().MakeShell(made);
    for (const member &next : members) {
        BRep_Builder().Add(made, next.joined);
    }
    return made;
}

std::vector<shell> connected_shells(const std::vector<member> &faces, double tolerance) {
    adjacency links(faces);
    std::vector<turned> state(faces.size(), turned::UNSEEN);
    std::vector<shell> shells;
    for (size_t seed = 0; seed < faces.size(); seed++) {
        if (state[seed] != turned::UNSEEN) {
            continue;
        }
        shell &made = shells.emplace_back();
        bool is_open = false;
        for (size_t f : spread_from(seed, links, state)) {
            made.members.push_back(faces[f]);
            if (state[f] == turned::YES) {
                made.members.back().joined.Reverse();
            }
            is_open = is_open || has_opening(f, links, state, tolerance);
        }
        if (!is_open) {
            face_outward(made, tolerance);
        }
    }
    return shells;
}

std::vector<gp_Pnt> points_along_edges(const TopoDS_Shape &shape) {
    std::vector<gp_Pnt> points;
    for (TopExp_Explorer each(shape, TopAbs_EDGE); each.More(); each.Next()) {
        range used;
        Handle(Geom_Curve) curve =
            BRep_Tool::Curve(TopoDS::Edge(each.Current()), used.low, used.high);
        for (int k = 0; curve && k <= STEPS_ALONG_EDGE; k++) {
            points.push_back(curve->Value(used.at(1.0 * k / STEPS_ALONG_EDGE)));
        }
    }
    return points;
}

Bnd_Box box_of_edges(const TopoDS_Shape &shape) {
    Bnd_Box box;
    for (const gp_Pnt &point : points_along_edges(shape)) {
        box.Add(point);
    }
    return box;
}

double size_of(const TopoDS_Shape &shape) {
    Bnd_Box box = box_of_edges(shape);
    if (box.IsVoid()) {
        BRepBndLib::Add(shape, box, false);
    }
    return sqrt(box.SquareExtent());
}
