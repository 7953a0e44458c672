#include "io/occt/sewing.h"

#include <algorithm>
#include <map>

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Precision.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Solid.hxx>

namespace {

/* As shares of the size. Each is tried on what the one before left open, since a wide tolerance
 * also joins the two sides of a narrow face. */
constexpr double SEWING_TOLERANCES[] = {1e-6, 1e-5, 1e-4, 1e-3};

/* Faces that close nothing are one sheet only if they are this near. */
constexpr double SHEET_TOLERANCE = 1e-4;

/* Points of one shell that are tested against another. */
constexpr size_t NESTING_PROBES = 64;

const Geom_Surface *carrier_of(const TopoDS_Shape &face) {
    TopLoc_Location unused;
    return BRep_Tool::Surface(TopoDS::Face(face), unused).get();
}

/* Each copy has a surface of its own, by which it is known after sewing. A face that sewing drops
 * stays as it was. */
std::vector<member> sewn_copies(std::vector<member> faces, double tolerance) {
    BRepBuilderAPI_Copy copier(shell{faces}.shape());
    std::map<const Geom_Surface *, size_t> places;
    for (size_t f = 0; f < faces.size(); f++) {
        places[carrier_of(copier.ModifiedShape(faces[f].joined))] = f;
    }
    BRepBuilderAPI_Sewing sewing(tolerance);
    sewing.Add(copier.Shape());
    sewing.Perform();
    for (TopExp_Explorer each(sewing.SewedShape(), TopAbs_FACE); each.More(); each.Next()) {
        if (auto place = places.find(carrier_of(each.Current())); place != places.end()) {
            faces[place->second].joined = TopoDS::Face(each.Current());
        }
    }
    return faces;
}

/* Adds the closed ones to `closed`, and takes their faces out of `open`. */
void take_closed(const std::vector<shell> &found, std::vector<shell> &closed,
                 std::vector<member> &open) {
    for (const shell &next : found) {
        if (!next.is_closed) {
            continue;
        }
        closed.push_back(next);
        auto is_taken = [&](const member &face) {
            return std::binary_search(
                next.members.begin(), next.members.end(), face,
                [](const member &a, const member &b) { return a.index < b.index; });
        };
        open.erase(std::remove_if(open.begin(), open.end(), is_taken), open.end());
    }
}

std::vector<shell> sewn_shells(const std::vector<member> &faces, double tolerance) {
    std::vector<shell> shells = connected_shells(sewn_copies(faces, tolerance), tolerance);
    for (shell &next : shells) {
        next.sewn_within = tolerance;
    }
    return shells;
}

std::vector<shell> all_shells(const std::vector<TopoDS_Face> &faces, double size) {
    std::vector<member> open;
    for (size_t f = 0; f < faces.size(); f++) {
        open.push_back({f, faces[f]});
    }
    std::vector<shell> shells;
    take_closed(connected_shells(open, Precision::Confusion()), shells, open);
    for (double share : SEWING_TOLERANCES) {
        if (!open.empty()) {
            take_closed(sewn_shells(open, share * size), shells, open);
        }
    }
    if (!open.empty()) {
        std::vector<shell> sheets = sewn_shells(open, SHEET_TOLERANCE * size);
        shells.insert(shells.end(), sheets.begin(), sheets.end());
    }
    return shells;
}

bool encloses(const shell &outer, const shell &inner) {
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    BRep_Builder().Add(solid, outer.shape());
    BRepClass3d_SolidClassifier classifier(solid);
    std::vector<gp_Pnt> points = points_along_edges(inner.shape());
    bool is_some_inside = false;
    for (size_t k = 0; k < points.size(); k += 1 + points.size() / NESTING_PROBES) {
        classifier.Perform(points[k], std::max(outer.sewn_within, Precision::Confusion()));
        if (classifier.State() == TopAbs_OUT) {
            return false;
        }
        is_some_inside |= classifier.State() == TopAbs_IN;
    }
    return is_some_inside;
}

bool holds(const Bnd_Box &outer, const Bnd_Box &inner) {
    return !inner.IsVoid() && !outer.IsOut(inner.CornerMin()) && !outer.IsOut(inner.CornerMax());
}

/* A closed shell is a void of the smallest one round it, unless that is a void itself. */
std::vector<shell_group> nested(std::vector<shell> shells) {
    std::stable_sort(shells.begin(), shells.end(),
                     [](const shell &a, const shell &b) { return a.volume > b.volume; });
    constexpr size_t NONE = SIZE_MAX;
    std::vector<size_t> group_led(shells.size(), NONE);
    std::vector<Bnd_Box> boxes(shells.size());
    std::vector<shell_group> groups;
    for (size_t s = 0; s < shells.size(); s++) {
        size_t around = NONE;
        BRepBndLib::Add(shells[s].shape(), boxes[s], false);
        Bnd_Box own = box_of_edges(shells[s].shape());
        for (size_t o = s; o-- > 0 && around == NONE && shells[s].is_closed;) {
            if (shells[o].is_closed && holds(boxes[o], own) && encloses(shells[o], shells[s])) {
                around = o;
            }
        }
        if (around != NONE && group_led[around] != NONE) {
            groups[group_led[around]].emplace_back(shells[s]).turn_over();
        } else {
            group_led[s] = groups.size();
            groups.push_back({shells[s]});
        }
    }
    return groups;
}

} // namespace

std::vector<shell_group> group_faces(const std::vector<TopoDS_Face> &faces, double size) {
    std::vector<shell_group> groups = nested(all_shells(faces, size));
    std::sort(groups.begin(), groups.end(), [](const shell_group &a, const shell_group &b) {
        return a[0].members[0].index < b[0].members[0].index;
    });
    return groups;
}
