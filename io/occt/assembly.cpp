#include "io/occt/assembly.h"

#include <algorithm>

#include <NCollection_Map.hxx>
#include <Standard_OutOfMemory.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Iterator.hxx>

#include "io/occt/faces.h"
#include "io/occt/gaps.h"
#include "io/occt/loose_faces.h"
#include "io/occt/names.h"

namespace {

/* A scale that is this near to 1 is a rounded 1. */
constexpr double UNIT_SCALE = 1e-12;

/* Wider gaps get a notice. This fraction of the size is the default tolerance of a distance. */
constexpr double NOTABLE_GAP = 1e-6;

struct placed_body {
    size_t index;
    gp_Trsf placed;
};

/* Lists the faces of a shape once each, in order, with the groups that hold them. */
struct face_collector {
    TopAbs_ShapeEnum skipped;
    loose_faces found = {};
    NCollection_Map<TopoDS_Shape, TopTools_ShapeMapHasher> seen = {};
    group_path path = {};

    void collect(const TopoDS_Shape &group) {
        size_t place = 0;
        for (TopoDS_Iterator each(group); each.More(); each.Next(), place++) {
            add(each.Value(), place);
        }
    }

    void add(const TopoDS_Shape &shape, size_t place) {
        if (shape.ShapeType() < TopAbs_FACE && shape.ShapeType() != skipped) {
            path.push_back(place);
            collect(shape);
            path.pop_back();
        } else if (shape.ShapeType() == TopAbs_FACE && seen.Add(shape)) {
            bool is_reversed = shape.Orientation() == TopAbs_REVERSED;
            found.originals.push_back(
                TopoDS::Face(shape.Oriented(is_reversed ? TopAbs_REVERSED : TopAbs_FORWARD)));
            found.groups.push_back(path);
        }
    }
};

loose_faces faces_in(const TopoDS_Shape &shape, TopAbs_ShapeEnum skipped) {
    face_collector collector = {skipped};
    if (shape.ShapeType() == TopAbs_FACE) {
        collector.add(shape, 0);
    } else {
        collector.collect(shape);
    }
    return collector.found;
}

bool has_faces(const product &node) {
    return TopExp_Explorer(node.shape, TopAbs_FACE).More() ||
           std::any_of(node.children.begin(), node.children.end(), has_faces);
}

struct assembler {
    source &file;
    conversion rules;
    model made = {};
    std::vector<body> own_bodies = {}; /* the bodies of the products, before any scale */
    std::map<const TopoDS_TShape *, std::vector<size_t>> of_solid = {}, of_loose_faces = {};
    std::map<size_t, size_t> shared = {}; /* from `own_bodies` to those of the model */
    double widest_gap = 0, widest_sewn_gap = 0, worst_error = 0;
    size_t approximations = 0, sewn_solids = 0, sheets = 0;

    face face_of(const TopoDS_Face &original, double size) {
        std::string why;
        try {
            bool refits = rules == conversion::CURRENT && !file.origin_of(original).prefers_pcurves;
            converted_face converted = convert_face(original, size, refits);
            approximations += converted.error > 0 ? 1 : 0;
            worst_error = std::max(worst_error, converted.error);
            return converted.made;
        } catch (const refusal &failure) {
            why = failure.what();
        } catch (const Standard_OutOfMemory &) {
            throw;
        } catch (const Standard_Failure &failure) {
            why = "Open CASCADE raised " + description_of(failure);
        }
        throw refusal(file.origin_of(original).entity + " cannot be converted: " + why);
    }

    body body_of(const shell_group &group, const loose_faces &given) const {
        const std::vector<TopoDS_Face> &faces = given.originals;
        body whole = {{}, group[0].is_closed, size_of(group[0].shape())};
        for (const shell &next : group) {
            for (const member &one : next.members) {
                face_origin origin = file.origin_of(faces[one.index]);
                if (!whole.is_solid && !origin.solid.empty()) {
                    throw refusal(origin.solid + " is not closed: a face is missing");
                }
                face &added = whole.faces.emplace_back(given.converted[one.index]);
                added.is_reversed ^= one.joined.Orientation() != faces[one.index].Orientation();
            }
        }
        return whole;
    }

    void correct(TopoDS_Face &original) {
        if (auto meant = file.corrections.find(original.TShape().get());
            meant != file.corrections.end()) {
            file.origins[meant->second.TShape().get()] = file.origin_of(original);
            original.TShape(meant->second.TShape());
        }
    }

    void note_gaps(body &solid, bool is_sewn) {
        double gap = measure_gaps(solid);
        double &widest = is_sewn ? widest_sewn_gap : widest_gap;
        widest = gap > NOTABLE_GAP * solid.size ? std::max(widest, gap) : widest;
    }

    std::vector<size_t> add_bodies(const TopoDS_Shape &holder, TopAbs_ShapeEnum skipped) {
        loose_faces given = faces_in(holder, skipped);
        given.may_be_several = skipped == TopAbs_SOLID && rules == conversion::CURRENT;
        shell all;
        for (TopoDS_Face &next : given.originals) {
            correct(next);
            all.members.push_back({0, next});
        }
        given.size = size_of(all.shape());
        for (const TopoDS_Face &next : given.originals) {
            given.converted.push_back(face_of(next, given.size));
        }
        std::vector<size_t> added;
        for (const shell_group &group : group_faces(given)) {
            added.push_back(own_bodies.size());
            own_bodies.push_back(body_of(group, given));
            sewn_solids += group[0].is_closed && group[0].sewn_within > 0 ? 1 : 0;
            sheets += group[0].is_closed ? 0 : 1;
            if (group[0].is_closed && rules == conversion::CURRENT) {
                note_gaps(own_bodies.back(), group[0].sewn_within > 0);
            }
        }
        return added;
    }

    std::vector<placed_body> bodies_in(const TopoDS_Shape &shape) {
        std::vector<placed_body> found;
        auto use = [&](auto &known, const TopoDS_Shape &holder, TopAbs_ShapeEnum outside) {
            auto [place, is_new] = known.try_emplace(holder.TShape().get());
            if (is_new) {
                place->second = add_bodies(holder.Located(TopLoc_Location()), outside);
            }
            for (size_t index : place->second) {
                found.push_back({index, holder.Location().Transformation()});
            }
        };
        for (TopExp_Explorer each(shape, TopAbs_SOLID); each.More(); each.Next()) {
            use(of_solid, each.Current(), TopAbs_SHAPE);
        }
        if (TopExp_Explorer(shape, TopAbs_FACE, TopAbs_SOLID).More()) {
            use(of_loose_faces, shape, TopAbs_SOLID);
        }
        return found;
    }

    void add_part(const std::string &name, size_t own, const gp_Trsf &placed) {
        if (std::abs(placed.ScaleFactor() - 1) > UNIT_SCALE ||
            placed.VectorialPart().Determinant() < 0) {
            made.parts.push_back({name, made.bodies.size(), gp_Trsf()});
            for (face &next : made.bodies.emplace_back(own_bodies[own]).faces) {
                transform(next, placed);
            }
            return;
        }
        auto [place, is_new] = shared.try_emplace(own, made.bodies.size());
        if (is_new) {
            made.bodies.push_back(own_bodies[own]);
        }
        made.parts.push_back({name, place->second, placed});
    }

    void add_product(const product &node, const std::string &path, const gp_Trsf &outer) {
        gp_Trsf placed = outer * node.placed;
        std::vector<placed_body> bodies = bodies_in(node.shape);
        std::vector<const product *> children;
        std::vector<std::string> names(bodies.size(), "body");
        for (const product &child : node.children) {
            if (has_faces(child)) {
                children.push_back(&child);
                names.push_back(
                    tidy_name(child.name, child.children.empty() ? "part" : "assembly"));
            }
        }
        names = told_apart(names);
        std::string prefix = path.empty() ? "" : path + "/";
        for (size_t b = 0; b < bodies.size(); b++) {
            std::string name = names.size() == 1 && !path.empty() ? path : prefix + names[b];
            add_part(name, bodies[b].index, placed * bodies[b].placed);
        }
        for (size_t c = 0; c < children.size(); c++) {
            /* The one assembly that holds everything would only lengthen each name. */
            bool is_top = path.empty() && names.size() == 1 && !children[c]->children.empty();
            add_product(*children[c], is_top ? "" : prefix + names[bodies.size() + c], placed);
        }
    }
};

} // namespace

model assemble(source &file, conversion rules) {
    assembler work = {file, rules};
    work.add_product(file.root, "", gp_Trsf());
    if (work.made.parts.empty()) {
        /* The first notice, if there is one, names a body that was left out. */
        throw refusal("the file has no faces: " +
                      (file.notices.empty() ? "export the model as solids or surfaces"
                                            : file.notices.substr(0, file.notices.find('\n'))));
    }
    if (work.approximations > 0) {
        file.notices += "offset surfaces are approximated, to within " + rounded(work.worst_error) +
                        " mm, on " + std::to_string(work.approximations) + " of the faces\n";
    }
    if (work.widest_sewn_gap > 0) {
        file.notices += "loose faces are taken as a solid, across gaps of up to " +
                        rounded(work.widest_sewn_gap) + " mm\n";
    }
    if (work.sewn_solids > 0 && work.sheets > 0) {
        file.notices += "some loose faces close no solid, and are read as sheets with no inside\n";
    }
    if (work.widest_gap > 0) {
        file.notices += "the faces of a solid part along their edges, with gaps of up to " +
                        rounded(work.widest_gap) + " mm\n";
    }
    return std::move(work.made);
}
