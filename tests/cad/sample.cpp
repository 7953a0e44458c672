#include <fstream>

#include <BRepAdaptor_Curve2d.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepClass_FaceClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <IGESControl_Reader.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include "tests/cad/tool.h"

namespace {

constexpr int ALL_DIGITS = 17;
constexpr double INTEGRAL_TOLERANCE = 1e-10;

template <class reader_type> TopoDS_Shape read_with(const std::string &path) {
    reader_type reader;
    if (reader.ReadFile(path.c_str()) != IFSelect_RetDone) {
        throw std::runtime_error("cannot read " + path);
    }
    reader.TransferRoots();
    return reader.OneShape();
}

void sample_face(const TopoDS_Face &face, int index, int steps, std::ostream &out) {
    BRepAdaptor_Surface surface(face);
    auto print = [&](const gp_Pnt2d &at, bool is_on_edge) {
        gp_Pnt point;
        gp_Vec along_u;
        gp_Vec along_v;
        surface.D1(at.X(), at.Y(), point, along_u, along_v);
        gp_Vec normal = along_u.Crossed(along_v) * (face.Orientation() == TopAbs_REVERSED ? -1 : 1);
        normal /= std::max(normal.Magnitude(), gp::Resolution());
        out << index << ' ' << point.X() << ' ' << point.Y() << ' ' << point.Z() << ' '
            << normal.X() << ' ' << normal.Y() << ' ' << normal.Z() << ' ' << is_on_edge << '\n';
    };
    auto step = [&](double low, double high, double k) { return low + (high - low) * k / steps; };
    for (int i = 0; i < steps; i++) {
        for (int j = 0; j < steps; j++) {
            gp_Pnt2d at(step(surface.FirstUParameter(), surface.LastUParameter(), i + 0.5),
                        step(surface.FirstVParameter(), surface.LastVParameter(), j + 0.5));
            if (BRepClass_FaceClassifier(face, at, Precision::PConfusion()).State() == TopAbs_IN) {
                print(at, false);
            }
        }
    }
    for (TopExp_Explorer each(face, TopAbs_EDGE); each.More(); each.Next()) {
        BRepAdaptor_Curve2d trim(TopoDS::Edge(each.Current()), face);
        for (int k = 0; k <= steps; k++) {
            print(trim.Value(step(trim.FirstParameter(), trim.LastParameter(), k)), true);
        }
    }
}

} // namespace

TopoDS_Shape read_model(const std::string &path) {
    return is_iges(path) ? read_with<IGESControl_Reader>(path)
                         : read_with<STEPControl_Reader>(path);
}

void mesh_model(const std::string &path, double deflection) {
    constexpr double ANY_ANGLE = 0.5; /* in radians, so that the deflection decides */
    TopoDS_Shape shape = read_model(path);
    BRepMesh_IncrementalMesh(shape, deflection, false, ANY_ANGLE).IsDone();
    std::ofstream out(path + ".triangles");
    out.precision(ALL_DIGITS);
    for (TopExp_Explorer each(shape, TopAbs_FACE); each.More(); each.Next()) {
        TopLoc_Location location;
        auto mesh = BRep_Tool::Triangulation(TopoDS::Face(each.Current()), location);
        bool is_reversed = each.Current().Orientation() == TopAbs_REVERSED;
        for (int t = 1; mesh && t <= mesh->NbTriangles(); t++) {
            for (int k = 1; k <= 3; k++) {
                gp_Pnt point =
                    mesh->Node(mesh->Triangle(t)(is_reversed ? 4 - k : k)).Transformed(location);
                out << point.X() << ' ' << point.Y() << ' ' << point.Z() << '\n';
            }
        }
    }
}

void sample_model(const std::string &path, int steps) {
    std::ofstream out(path + ".samples");
    out.precision(ALL_DIGITS);
    int index = 0;
    for (TopExp_Explorer each(read_model(path), TopAbs_FACE); each.More(); each.Next()) {
        sample_face(TopoDS::Face(each.Current()), index++, steps, out);
    }
}

void measure_model(const std::string &path) {
    TopoDS_Shape shape = read_model(path);
    int faces = 0;
    for (TopExp_Explorer each(shape, TopAbs_FACE); each.More(); each.Next()) {
        faces++;
    }
    GProp_GProps area;
    GProp_GProps volume;
    BRepGProp::SurfaceProperties(shape, area, INTEGRAL_TOLERANCE);
    BRepGProp::VolumeProperties(shape, volume, INTEGRAL_TOLERANCE);
    std::ofstream out(path + ".measures");
    out.precision(ALL_DIGITS);
    out << faces << ' ' << area.Mass() << ' ' << volume.Mass() << '\n';
}
