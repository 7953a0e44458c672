/* From faces to solids and sheets. Sewing works on copies, and only tells which faces belong
 * together and which way they face. */

#include <algorithm>
#include <map>

#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRep_Tool.hxx>
#include <Precision.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include "io/occt/loose_faces.h"

namespace {

/* Sewing tolerances, as fractions of the size. Each is tried on what the one before left open,
 * since a wide tolerance also joins the two sides of a narrow face. */
constexpr double SEWING_TOLERANCES[] = {1e-6, 1e-5, 1e-4, 1e-3};

/* Faces that close nothing are one sheet only if they are this near. */
constexpr double SHEET_TOLERANCE = 1e-4;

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

/* Adds the closed shells to `closed`, and takes their faces out of `open`. */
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

/* Sews the faces of `open`, and adds the shells that close at some tolerance to `closed`. */
void sew_until_closed(double size, std::vector<shell> &closed, std::vector<member> &open) {
    for (double share : SEWING_TOLERANCES) {
        if (!open.empty()) {
            take_closed(sewn_shells(open, share * size), closed, open);
        }
    }
}

/* Each body is sewn alone, so that no face is joined to one that it only touches. */
void take_separate_bodies(const loose_faces &given, std::vector<shell> &closed,
                          std::vector<member> &open) {
    std::vector<size_t> indices(open.size());
    std::transform(open.begin(), open.end(), indices.begin(),
                   [](const member &next) { return next.index; });
    for (const std::vector<size_t> &found : separate_bodies(given, indices)) {
        std::vector<member> some(found.size());
        std::transform(found.begin(), found.end(), some.begin(), [&](size_t f) {
            return member{f, given.originals[f]};
        });
        std::vector<shell> sewn;
        sew_until_closed(size_of(shell{some}.shape()), sewn, some);
        take_closed(sewn, closed, open);
    }
}

std::vector<shell> all_shells(const loose_faces &given) {
    std::vector<member> open;
    for (size_t f = 0; f < given.originals.size(); f++) {
        open.push_back({f, given.originals[f]});
    }
    std::vector<shell> shells;
    take_closed(connected_shells(open, Precision::Confusion()), shells, open);
    if (given.may_be_several && !open.empty()) {
        take_separate_bodies(given, shells, open);
    }
    sew_until_closed(given.size, shells, open);
    if (!open.empty()) {
        std::vector<shell> sheets = sewn_shells(open, SHEET_TOLERANCE * given.size);
        shells.insert(shells.end(), sheets.begin(), sheets.end());
    }
    return shells;
}

} // namespace

std::vector<shell_group> group_faces(const loose_faces &given) {
    std::vector<shell_group> groups = assign_voids(given, all_shells(given));
    std::sort(groups.begin(), groups.end(), [](const shell_group &a, const shell_group &b) {
        return a[0].members[0].index < b[0].members[0].index;
    });
    return groups;
}
