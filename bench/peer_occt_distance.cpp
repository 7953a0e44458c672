// Open CASCADE's BRepExtrema_DistShapeShape on STEP or IGES files, for bench/distance.py.
//
//     step MODEL OUTPUT        rewrites one of its own .brep files as STEP
//     mesh MODEL               prints triangles, from which to draw a scan
//     closest MODEL < POINTS   x y z on each line; measures to the faces
//     clearance A B < POSES    roll pitch yaw x y z of B on each line
//
// For each query it prints the CPU seconds and the distance, or nan. The first model stays loaded.
#include <BRepBuilderAPI_MakeVertex.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <IGESControl_Reader.hxx>
#include <Message.hxx>
#include <Message_PrinterOStream.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <gp_Quaternion.hxx>
#include <iostream>
#include <string>

// Of the length of an edge.
static const double MESH_DEFLECTION = 0.002;

template <class reader_type> static TopoDS_Shape read_with(const std::string &path) {
    reader_type reader;
    if (reader.ReadFile(path.c_str()) != IFSelect_RetDone || reader.TransferRoots() == 0) {
        std::cerr << "cannot read " << path << "\n";
        std::exit(1);
    }
    return reader.OneShape();
}

static TopoDS_Shape read_model(const std::string &path) {
    bool is_iges = path.substr(path.rfind('.') + 1) == "iges";
    return is_iges ? read_with<IGESControl_Reader>(path) : read_with<STEPControl_Reader>(path);
}

static bool write_step(const char *from, const char *to) {
    TopoDS_Shape model;
    STEPControl_Writer writer;
    return BRepTools::Read(model, from, BRep_Builder()) &&
           writer.Transfer(model, STEPControl_AsIs) == IFSelect_RetDone &&
           writer.Write(to) == IFSelect_RetDone;
}

static TopoDS_Shape boundary_of(const TopoDS_Shape &model) {
    BRep_Builder builder;
    TopoDS_Compound faces;
    builder.MakeCompound(faces);
    for (TopExp_Explorer face(model, TopAbs_FACE); face.More(); face.Next()) {
        builder.Add(faces, face.Current());
    }
    return faces;
}

static void print_triangles(const TopoDS_Shape &model) {
    BRepMesh_IncrementalMesh(model, MESH_DEFLECTION, true);
    for (TopExp_Explorer face(model, TopAbs_FACE); face.More(); face.Next()) {
        TopLoc_Location place;
        auto mesh = BRep_Tool::Triangulation(TopoDS::Face(face.Current()), place);
        for (int t = 1; !mesh.IsNull() && t <= mesh->NbTriangles(); t++) {
            for (int corner = 1; corner <= 3; corner++) {
                gp_Pnt at = mesh->Node(mesh->Triangle(t)(corner)).Transformed(place);
                std::printf("%.17g %.17g %.17g\n", at.X(), at.Y(), at.Z());
            }
        }
    }
}

static void measure(BRepExtrema_DistShapeShape &search, const TopoDS_Shape &other) {
    std::clock_t began = std::clock();
    search.LoadS2(other);
    double distance = search.Perform() ? search.Value() : NAN;
    std::printf("%.6f %.17g\n", double(std::clock() - began) / CLOCKS_PER_SEC, distance);
    std::fflush(stdout);
}

static void measure_points(const TopoDS_Shape &model) {
    BRepExtrema_DistShapeShape search;
    search.LoadS1(boundary_of(model));
    for (double x, y, z; std::cin >> x >> y >> z;) {
        measure(search, BRepBuilderAPI_MakeVertex(gp_Pnt(x, y, z)).Vertex());
    }
}

static void measure_poses(const TopoDS_Shape &a, const TopoDS_Shape &b) {
    const double degree = M_PI / 180;
    BRepExtrema_DistShapeShape search;
    search.LoadS1(a);
    for (double roll, pitch, yaw, x, y, z; std::cin >> roll >> pitch >> yaw >> x >> y >> z;) {
        gp_Quaternion turn;
        gp_Trsf pose;
        turn.SetEulerAngles(gp_Extrinsic_XYZ, roll * degree, pitch * degree, yaw * degree);
        pose.SetTransformation(turn, gp_Vec(x, y, z));
        measure(search, b.Moved(pose));
    }
}

int main(int, char **words) {
    Message::DefaultMessenger()->RemovePrinters(STANDARD_TYPE(Message_PrinterOStream));
    std::string mode = words[1];
    if (mode == "step") {
        return write_step(words[2], words[3]) ? 0 : 1;
    }
    TopoDS_Shape model = read_model(words[2]);
    if (mode == "mesh") {
        print_triangles(model);
    } else if (mode == "closest") {
        measure_points(model);
    } else {
        measure_poses(model, read_model(words[3]));
    }
    return 0;
}
