/* What Open CASCADE makes of a file: a tree of named shapes, in millimetres. */
#pragma once

#include <map>
#include <string>
#include <vector>

#include <TopoDS_Shape.hxx>

/* One use of a part or of an assembly. */
struct product {
    std::string name;   /* perhaps empty */
    gp_Trsf placed;     /* within its parent */
    TopoDS_Shape shape; /* its own solids and faces, or null; the same one for each use */
    std::vector<product> children;
};

struct face_origin {
    std::string entity;           /* such as "face #12" */
    std::string solid;            /* the entity that the file says it bounds, if any */
    bool prefers_pcurves = false; /* the file says that its 3D curves are only approximations */
};

struct source {
    product root;
    std::map<const TopoDS_TShape *, face_origin> origins;      /* for messages; never walked */
    std::map<const TopoDS_TShape *, TopoDS_Shape> corrections; /* for faces that it got wrong */
    std::string notices;

    face_origin origin_of(const TopoDS_Shape &face) const {
        auto found = origins.find(face.TShape().get());
        return found == origins.end() ? face_origin{"a face", ""} : found->second;
    }
};

/* Both read standard input, and refuse a file of which any face is lost. */
source read_step(const std::string &path);
source read_iges();

constexpr const char *STANDARD_INPUT = "/proc/self/fd/0";

/* Each level of an assembly can multiply the parts of a small file. */
constexpr size_t MOST_PRODUCTS = 1 << 22;
