/* Divides loose faces among the bodies that they bound, before any are sewn.
 *
 * Where bodies touch, four or more faces meet along an edge, and sewing would pair them at random.
 * Here a shell grows from one face. Across an edge with several candidates it takes the face that
 * comes first around the edge on the side of the material, as in Weiler's radial edge structure. */
#include "io/occt/loose_faces.h"

#include <algorithm>
#include <map>

#include <BRepGProp.hxx>
#include <BRepGProp_Domain.hxx>
#include <BRepGProp_Face.hxx>
#include <BRepGProp_Vinert.hxx>
#include <GProp_GProps.hxx>

#include "io/occt/junctions.h"
#include "io/occt/shells.h"

namespace {

using face_set = std::vector<size_t>;

/* How near two trims must be to meet, as fractions of the size of all faces. The finest still tells
 * a press fit of a micrometre in an assembly of ten metres, and the widest is that of sewing. */
constexpr double MEETING_TOLERANCES[] = {1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3};

/* Faces that leave an edge within this many radians of each other may coincide. */
constexpr double SAME_ANGLE = 1e-3;

/* A wrong choice among coincident faces fails within a few steps, so this is enough for a plate
 * with hundreds of fitted bolts. It bounds the search among faces that cannot close. */
constexpr int MOST_RETRIES = 4096;

/* The least volume, as a fraction of the integrals that sum to it. The quadrature is good to about
 * 1e-6, so a smaller volume is that between two copies of one surface. */
constexpr double LEAST_VOLUME = 1e-4;

/* The junctions at one tolerance, with only those sides whose faces are still unused. */
class shell_finder {
  public:
    shell_finder(const loose_faces &faces, const std::vector<junction> &found)
        : given(faces), junctions(found), at_face(faces.originals.size()),
          is_free(at_face.size(), false), turn(at_face.size(), 0), outermost(at_face.size()) {
        for (size_t j = 0; j < junctions.size(); j++) {
            for (const junction_side &side : junctions[j].sides) {
                at_face[side.face].push_back(j);
            }
        }
        const gp_XYZ direction(0.8191725134, 0.6710436067, 0.5497004779);
        for (size_t f = 0; f < at_face.size(); f++) {
            outermost[f] = -HUGE_VAL;
            for (const gp_Pnt &point : points_along_edges(given.originals[f])) {
                outermost[f] = std::max(outermost[f], point.XYZ().Dot(direction));
            }
        }
    }

    /* The closed sets among `open`. At a tolerance below their own gaps, two bodies can close as
     * one, by the edges that they share exactly. So the search starts from each tolerance in turn,
     * and the outcome that uses the most faces, in the most sets, stands. */
    std::vector<face_set> closed_sets(face_set open) {
        /* A face on the outside has a bounded region on one side only, and that is its body. */
        std::stable_sort(open.begin(), open.end(),
                         [&](size_t a, size_t b) { return outermost[a] > outermost[b]; });
        std::vector<face_set> best;
        std::pair<size_t, size_t> most = {0, 0};
        for (const double *first = std::begin(MEETING_TOLERANCES);
             first != std::end(MEETING_TOLERANCES); first++) {
            std::vector<face_set> found;
            set_free(open, true);
            for (const double *share = first; share != std::end(MEETING_TOLERANCES); share++) {
                tolerance = *share * given.size;
                take_closed_sets(open, found);
            }
            adopt_slivers(open, found);
            auto used = static_cast<size_t>(
                std::count_if(open.begin(), open.end(), [&](size_t f) { return !is_free[f]; }));
            set_free(open, false);
            if (used == 0) {
                break;
            }
            if (std::pair(used, found.size()) > most) {
                most = {used, found.size()};
                best = found;
            }
        }
        return best;
    }

  private:
    const loose_faces &given;
    const std::vector<junction> &junctions;
    std::vector<std::vector<size_t>> at_face; /* the junctions that each face is a side of */
    std::vector<bool> is_free;                /* the face is in the search, and in no set yet */
    std::vector<int> turn;                    /* 1 or -1 for a face of the growing shell, else 0 */
    std::vector<double> outermost;            /* how far the face reaches in a fixed direction */
    /* the growing shell's faces, in the order of joining */
    face_set members;
    std::map<face_set, double> volumes; /* by closed shell, with its first face oriented as given */
    double tolerance = 0;
    int retries = 0;

    void set_free(const face_set &faces, bool value) {
        for (size_t f : faces) {
            is_free[f] = value;
        }
    }

    bool counts(const junction &where) const {
        return is_free[where.sides[0].face] && SHORT_EDGE * where.edge_length >= tolerance;
    }

    bool counts(const junction_side &side) const {
        return is_free[side.face] && side.distance <= tolerance;
    }

    /* A closed shell runs along each junction as often in one sense as in the other. */
    int balance_at(const junction &where) const {
        int balance = 0;
        for (const junction_side &side : where.sides) {
            balance += counts(side) ? turn[side.face] * side.sense : 0;
        }
        return counts(where) ? balance : 0;
    }

    /* The sides that may close a junction, best first: those that come first around the edge on the
     * side of the material. Among coincident ones, the nearest in space and then in the file. */
    std::vector<junction_side> candidates_at(const junction &where, int balance) const {
        const junction_side &from =
            *std::find_if(where.sides.begin(), where.sides.end(), [&](const junction_side &side) {
                return counts(side) && turn[side.face] * side.sense * balance > 0;
            });
        std::vector<junction_side> found;
        double least = HUGE_VAL;
        for (junction_side side : where.sides) {
            if (counts(side) && turn[side.face] == 0) {
                /* A face that runs along the tangent has its material clockwise from it. */
                double swept = (from.angle - side.angle) * (balance > 0 ? 1 : -1) - SAME_ANGLE;
                side.angle = swept - 2 * M_PI * floor(swept / (2 * M_PI));
                least = std::min(least, side.angle);
                found.push_back(side);
            }
        }
        auto comes_later = [&](const junction_side &side) {
            return side.angle > least + SAME_ANGLE;
        };
        found.erase(std::remove_if(found.begin(), found.end(), comes_later), found.end());
        auto rank = [&](const junction_side &side) {
            double apart = std::abs(side.distance - from.distance);
            return std::pair(floor(apart / (MEETING_TOLERANCES[0] * given.size)),
                             std::max(side.face, from.face) - std::min(side.face, from.face));
        };
        std::stable_sort(found.begin(), found.end(),
                         [&](const auto &a, const auto &b) { return rank(a) < rank(b); });
        return found;
    }

    size_t unused_sides_at(const junction &where) const {
        return static_cast<size_t>(
            std::count_if(where.sides.begin(), where.sides.end(), [&](const junction_side &side) {
                return counts(side) && turn[side.face] == 0;
            }));
    }

    /* Two faces of the shell that coincide at a crowded junction belong to two bodies. */
    bool has_coincident_members(const junction &where) const {
        std::vector<double> angles;
        size_t counted = 0;
        for (const junction_side &side : where.sides) {
            counted += counts(side) ? 1 : 0;
            if (counts(side) && turn[side.face] != 0) {
                angles.push_back(side.angle);
            }
        }
        for (size_t a = 0; a < angles.size() && counted > 2 && counts(where); a++) {
            for (size_t b = 0; b < a; b++) {
                if (std::abs(remainder(angles[a] - angles[b], 2 * M_PI)) <= SAME_ANGLE) {
                    return true;
                }
            }
        }
        return false;
    }

    void join(size_t face_index, int sense) {
        turn[face_index] = sense;
        members.push_back(face_index);
    }

    void join_at(const junction_side &side, int balance) {
        join(side.face, balance > 0 ? -side.sense : side.sense);
    }

    void shrink_to(size_t count) {
        for (; members.size() > count; members.pop_back()) {
            turn[members.back()] = 0;
        }
    }

    /* Adds the faces that the members from `first` on leave no choice about. Returns false if a
     * junction cannot be closed. */
    bool join_forced_faces(size_t first) {
        for (size_t m = first; m < members.size(); m++) {
            for (size_t j : at_face[members[m]]) {
                int balance = balance_at(junctions[j]);
                size_t unused = balance == 0 ? 0 : unused_sides_at(junctions[j]);
                if (unused < static_cast<size_t>(std::abs(balance)) ||
                    has_coincident_members(junctions[j])) {
                    return false;
                }
                if (unused == 1) {
                    join_at(candidates_at(junctions[j], balance)[0], balance);
                }
            }
        }
        return true;
    }

    /* The newest faces come first, so that a wrong choice fails before an unrelated one is made. */
    const junction *newest_open_junction() const {
        for (auto newest = members.rbegin(); newest != members.rend(); newest++) {
            for (size_t j : at_face[*newest]) {
                if (balance_at(junctions[j]) != 0) {
                    return &junctions[j];
                }
            }
        }
        return nullptr;
    }

    /* A depth-first search over the choices among coincident faces. */
    bool close_shell(size_t first_new) {
        if (!join_forced_faces(first_new)) {
            return false;
        }
        const junction *open = newest_open_junction();
        if (!open) {
            return encloses_volume();
        }
        int balance = balance_at(*open);
        size_t count = members.size();
        for (const junction_side &side : candidates_at(*open, balance)) {
            join_at(side, balance);
            if (close_shell(count)) {
                return true;
            }
            shrink_to(count);
            if (++retries > MOST_RETRIES) {
                break;
            }
        }
        return false;
    }

    /* The volume by the divergence theorem, about a point of the shell, or 0 if it is only
     * rounding. */
    double signed_volume(const face_set &faces) const {
        const gp_Pnt origin(given.converted[faces[0]].shape.rows[0].points[0].place);
        double volume = 0;
        double magnitude = 0;
        for (size_t f : faces) {
            BRepGProp_Face integrand(given.originals[f]);
            BRepGProp_Domain region(given.originals[f]);
            double part = BRepGProp_Vinert(integrand, region, origin).Mass();
            volume += turn[f] * part;
            magnitude += std::abs(part);
        }
        return std::abs(volume) > LEAST_VOLUME * magnitude ? volume : 0;
    }

    bool encloses_volume() {
        face_set faces = members;
        std::sort(faces.begin(), faces.end());
        auto [known, is_new] = volumes.try_emplace(faces, 0);
        if (is_new) {
            known->second = turn[faces[0]] * signed_volume(faces);
        }
        return turn[faces[0]] * known->second > 0;
    }

    bool has_junction(size_t face_index) const {
        return std::any_of(at_face[face_index].begin(), at_face[face_index].end(), [&](size_t j) {
            return junctions[j].sides[0].face == face_index && counts(junctions[j]);
        });
    }

    void take_closed_sets(const face_set &open, std::vector<face_set> &found) {
        std::vector<bool> has_failed(at_face.size(), false);
        for (size_t seed : open) {
            for (int sense : {1, -1}) {
                if (!is_free[seed] || (sense == 1 && has_failed[seed]) || !has_junction(seed)) {
                    break;
                }
                retries = 0;
                join(seed, sense);
                if (close_shell(0)) {
                    found.push_back(members);
                    set_free(members, false);
                }
                /* What is left after a failure was forced, and would fail alike as a seed. */
                for (size_t f : members) {
                    has_failed[f] = true;
                }
                shrink_to(0);
            }
        }
    }

    /* A face whose edges are all too short to count belongs to the body that it borders on. */
    void adopt_slivers(const face_set &open, std::vector<face_set> &found) {
        std::map<size_t, size_t> owners;
        for (size_t s = 0; s < found.size(); s++) {
            for (size_t f : found[s]) {
                owners[f] = s;
            }
        }
        for (size_t f : open) {
            if (!is_free[f] || has_junction(f)) {
                continue;
            }
            for (size_t j : at_face[f]) {
                for (const junction_side &side : junctions[j].sides) {
                    if (is_free[f] && owners.count(side.face) > 0) {
                        found[owners[side.face]].push_back(f);
                        is_free[f] = false;
                    }
                }
            }
        }
    }
};

} // namespace

std::vector<face_set> separate_bodies(const loose_faces &given, const face_set &open) {
    std::vector<junction> junctions =
        find_junctions(given.converted, *std::rbegin(MEETING_TOLERANCES) * given.size);
    shell_finder finder(given, junctions);
    size_t deepest = 0;
    for (size_t f : open) {
        deepest = std::max(deepest, given.groups[f].size());
    }
    std::vector<face_set> bodies;
    std::vector<bool> is_used(given.originals.size(), false);
    for (size_t depth = deepest + 1; depth-- > 0;) {
        std::map<group_path, face_set> groups;
        for (size_t f : open) {
            if (group_path path = given.groups[f]; !is_used[f] && path.size() >= depth) {
                path.resize(depth);
                groups[path].push_back(f);
            }
        }
        for (const auto &[path, faces] : groups) {
            for (face_set &found : finder.closed_sets(faces)) {
                std::sort(found.begin(), found.end());
                for (size_t f : found) {
                    is_used[f] = true;
                }
                bodies.push_back(found);
            }
        }
    }
    return bodies;
}
