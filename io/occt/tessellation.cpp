#include "io/occt/tessellation.h"

#include <Standard_Version.hxx>

#if OCC_VERSION_HEX < 0x070700

TopoDS_Shape with_facets(const TopoDS_Shape &part) {
    return part;
}

#else

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_MakeShapeOnMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>

namespace {

/* The box of even a coarse tessellation is within this fraction of the size from its body's box. */
constexpr double SAME_BOX = 0.02;

bool is_tessellated(const TopoDS_Shape &shape) {
    TopExp_Explorer first(shape, TopAbs_FACE);
    return first.More() && !BRep_Tool::IsGeometric(TopoDS::Face(first.Current()));
}

/* The solids, shells and faces of nested compounds. */
void list_bodies(const TopoDS_Shape &shape, std::vector<TopoDS_Shape> &bodies) {
    if (shape.ShapeType() != TopAbs_COMPOUND) {
        bodies.push_back(shape);
        return;
    }
    for (TopoDS_Iterator each(shape); each.More(); each.Next()) {
        list_bodies(each.Value(), bodies);
    }
}

/* One mesh of all the faces' triangles, whose equal points are one node. */
Handle(Poly_Triangulation) merged_triangles(const TopoDS_Shape &tessellated) {
    std::map<std::array<double, 3>, int> numbers;
    std::vector<Poly_Triangle> triangles;
    for (TopExp_Explorer each(tessellated, TopAbs_FACE); each.More(); each.Next()) {
        TopLoc_Location location;
        auto mesh = BRep_Tool::Triangulation(TopoDS::Face(each.Current()), location);
        for (int t = 1; mesh && t <= mesh->NbTriangles(); t++) {
            Poly_Triangle &made = triangles.emplace_back();
            for (int k = 1; k <= 3; k++) {
                gp_Pnt point = mesh->Node(mesh->Triangle(t)(k)).Transformed(location);
                int next = static_cast<int>(numbers.size()) + 1;
                made(k) =
                    numbers.try_emplace({point.X(), point.Y(), point.Z()}, next).first->second;
            }
        }
    }
    Handle(Poly_Triangulation) merged = new Poly_Triangulation(
        static_cast<int>(numbers.size()), static_cast<int>(triangles.size()), false);
    for (const auto &[point, number] : numbers) {
        merged->SetNode(number, gp_Pnt(point[0], point[1], point[2]));
    }
    for (size_t t = 0; t < triangles.size(); t++) {
        merged->SetTriangle(static_cast<int>(t) + 1, triangles[t]);
    }
    return merged;
}

Bnd_Box tight_box_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    BRepBndLib::AddOptimal(shape, box, is_tessellated(shape), false);
    return box;
}

bool are_alike(const Bnd_Box &a, const Bnd_Box &b) {
    return !a.IsVoid() && !b.IsVoid() &&
           std::max(a.CornerMin().Distance(b.CornerMin()), a.CornerMax().Distance(b.CornerMax())) <=
               SAME_BOX * sqrt(a.SquareExtent());
}

} // namespace

TopoDS_Shape with_facets(const TopoDS_Shape &part) {
    std::vector<TopoDS_Shape> bodies;
    if (!part.IsNull()) {
        list_bodies(part, bodies);
    }
    auto first_tessellated =
        std::stable_partition(bodies.begin(), bodies.end(), std::not_fn(is_tessellated));
    if (first_tessellated == bodies.end()) {
        return part;
    }
    TopoDS_Compound made;
    BRep_Builder().MakeCompound(made);
    std::vector<Bnd_Box> exact(1); /* the box of all exact bodies, and then that of each */
    for (auto next = bodies.begin(); next != first_tessellated; next++) {
        BRep_Builder().Add(made, *next);
        exact.push_back(tight_box_of(*next));
        exact[0].Add(exact.back());
    }
    for (auto next = first_tessellated; next != bodies.end(); next++) {
        Bnd_Box own = tight_box_of(*next);
        if (std::none_of(exact.begin(), exact.end(),
                         [&](const Bnd_Box &box) { return are_alike(box, own); })) {
            BRepBuilderAPI_MakeShapeOnMesh facets(merged_triangles(*next));
            facets.Build();
            BRep_Builder().Add(made, facets.Shape());
        }
    }
    return made;
}

#endif
