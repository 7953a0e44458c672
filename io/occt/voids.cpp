#include "io/occt/loose_faces.h"

#include <algorithm>

#include <BRepBndLib.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepClass3d_SolidExplorer.hxx>
#include <BRep_Builder.hxx>
#include <Precision.hxx>
#include <TopoDS_Solid.hxx>

namespace {

/* The most points on the edges of one shell, and within its faces, that are tested against another.
 */
constexpr size_t NESTING_PROBES = 64;

std::vector<gp_Pnt> probes_of(const shell &inner, bool wants_faces) {
    std::vector<gp_Pnt> on_edges = points_along_edges(inner.shape());
    std::vector<gp_Pnt> probes;
    for (size_t k = 0; k < on_edges.size(); k += 1 + on_edges.size() / NESTING_PROBES) {
        probes.push_back(on_edges[k]);
    }
    size_t faces = wants_faces ? inner.members.size() : 0;
    for (size_t k = 0; k < faces; k += 1 + faces / NESTING_PROBES) {
        if (gp_Pnt point;
            BRepClass3d_SolidExplorer::FindAPointInTheFace(inner.members[k].joined, point)) {
            probes.push_back(point);
        }
    }
    return probes;
}

/* The numbers of probes in each place, up to the first that is outside. */
struct probe_tally {
    size_t inside = 0, on_boundary = 0, outside = 0;
};

probe_tally classify(const shell &outer, const std::vector<gp_Pnt> &probes) {
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    BRep_Builder().Add(solid, outer.shape());
    BRepClass3d_SolidClassifier classifier(solid);
    probe_tally tally;
    for (size_t k = 0; k < probes.size() && tally.outside == 0; k++) {
        classifier.Perform(probes[k], std::max(outer.sewn_within, Precision::Confusion()));
        TopAbs_State state = classifier.State();
        ++(state == TopAbs_IN    ? tally.inside
           : state == TopAbs_OUT ? tally.outside
                                 : tally.on_boundary);
    }
    return tally;
}

size_t common_length(const group_path &a, const group_path &b) {
    return static_cast<size_t>(std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first -
                               a.begin());
}

/* The innermost group that holds all of a shell. */
group_path group_of(const loose_faces &given, const shell &whole) {
    group_path common = given.groups[whole.members[0].index];
    for (const member &next : whole.members) {
        common.resize(common_length(common, given.groups[next.index]));
    }
    return common;
}

bool faces_outward_in_file(const loose_faces &given, const shell &closed) {
    return std::all_of(closed.members.begin(), closed.members.end(), [&](const member &next) {
        return next.joined.Orientation() == given.originals[next.index].Orientation();
    });
}

/* A writer puts a void in the group of its outer shell, in a group within that, or in a group
 * beside it under one parent. If it also orients the faces, those of a void look inward. */
bool file_keeps_apart(const loose_faces &given, const shell &outer, const shell &inner) {
    group_path of_outer = group_of(given, outer);
    group_path of_inner = group_of(given, inner);
    if (of_outer == of_inner) {
        return false;
    }
    size_t common = common_length(of_outer, of_inner);
    size_t below_outer = of_outer.size() - common;
    size_t below_inner = of_inner.size() - common;
    bool may_be_void = below_inner <= 1 && (below_outer == 0 || (below_outer == 1 && common > 0));
    return !may_be_void ||
           (faces_outward_in_file(given, outer) && faces_outward_in_file(given, inner));
}

/* Among loose faces, a shell that touches the one around it is a body set into that, as a pin that
 * is flush with its plate. Within a solid of the file, it can only be a void. */
bool may_be_void_of(const loose_faces &given, const shell &outer, const shell &inner) {
    if (given.may_be_several && file_keeps_apart(given, outer, inner)) {
        return false;
    }
    probe_tally tally = classify(outer, probes_of(inner, given.may_be_several));
    return tally.outside == 0 && tally.inside > 0 &&
           !(given.may_be_several && tally.on_boundary > 0);
}

/* An insert that fits a cavity is no second void. `solid` has its voids as they were found. */
bool fits_a_void(const std::vector<const shell *> &solid, const shell &inner) {
    return std::any_of(solid.begin() + 1, solid.end(), [&](const shell *cavity) {
        return !box_of_edges(cavity->shape()).IsOut(box_of_edges(inner.shape())) &&
               classify(*cavity, probes_of(inner, true)).outside == 0;
    });
}

bool holds(const Bnd_Box &outer, const Bnd_Box &inner) {
    return !inner.IsVoid() && !outer.IsOut(inner.CornerMin()) && !outer.IsOut(inner.CornerMax());
}

} // namespace

std::vector<shell_group> assign_voids(const loose_faces &given, std::vector<shell> shells) {
    std::stable_sort(shells.begin(), shells.end(),
                     [](const shell &a, const shell &b) { return a.volume > b.volume; });
    constexpr size_t NONE = SIZE_MAX;
    std::vector<size_t> solid_led(shells.size(), NONE);
    std::vector<Bnd_Box> boxes(shells.size());
    std::vector<std::vector<const shell *>> solids;
    for (size_t s = 0; s < shells.size(); s++) {
        size_t around = NONE;
        BRepBndLib::Add(shells[s].shape(), boxes[s], false);
        Bnd_Box own = box_of_edges(shells[s].shape());
        for (size_t o = s; o-- > 0 && around == NONE && shells[s].is_closed;) {
            if (shells[o].is_closed && holds(boxes[o], own) &&
                may_be_void_of(given, shells[o], shells[s])) {
                around = o;
            }
        }
        size_t host = around == NONE ? NONE : solid_led[around];
        if (host != NONE && !(given.may_be_several && fits_a_void(solids[host], shells[s]))) {
            solids[host].push_back(&shells[s]);
        } else {
            solid_led[s] = solids.size();
            solids.push_back({&shells[s]});
        }
    }
    std::vector<shell_group> groups;
    for (const std::vector<const shell *> &solid : solids) {
        shell_group &group = groups.emplace_back(1, *solid[0]);
        for (size_t k = 1; k < solid.size(); k++) {
            group.emplace_back(*solid[k]).turn_over();
        }
    }
    return groups;
}
