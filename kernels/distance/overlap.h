/* Whether two solids that are in contact also overlap. A point that is well inside both proves it,
 * and such points are tried around each pair of cells that meet.
 *
 * A face is known only to within its gap, so every depth below a face is counted from there. */
#pragma once

#include "kernels/distance/half_spaces.h"
#include "kernels/distance/pair_query.h"
#include "kernels/distance/side.h"

/* Depths in contact distances, counted beyond the gaps. A probe is put at depth 1 below a face, and
 * must be at depth 0.5 in the other solid, so it shows an overlap of over 1.5. Cells that reach
 * past each other by less than CLEAR_DEPTH only touch. A face that sinks further into the other
 * solid must pass through the depths up to OVERLAP_REACH, and those are searched. */
#define CLEAR_DEPTH 2.0
#define OVERLAP_REACH 3.0

/* The search for an overlap beside one contact. */
typedef struct {
    const pair_query *of;
    double touch; /* the contact distance of the two parts */
} overlap_search;

/* Where a point lies in one model of a query. */
typedef struct {
    side_found found;
    model_place closest;
    double distance; /* from the closest point */
    double depth;    /* the distance, less the gap of the closest face */
} point_location;

/* Locates a point, which is in the frame of the first model. Within `least_distance` of a face its
 * side is of no use to the caller, and is left undecided. */
KERNEL_COLD point_location locate_point(const pair_query *of, int which, vec3 point,
                                        double tolerance, double least_distance) {
    const model_view *model = &of->models[which];
    point_search nearest;
    search_closest(model, of->roots[which],
                   which ? placement_apply_inverse(&of->pose, point) : point, tolerance, &nearest);
    point_location made = {{SIDE_OUTSIDE, 0}, nearest.closest, nearest.distance, nearest.distance};
    if (nearest.closest.part != NOWHERE) {
        made.found.side = SIDE_UNDECIDED;
        made.depth -= gap_of_item(model, nearest.closest.item);
    }
    if (nearest.closest.part != NOWHERE && nearest.distance > least_distance) {
        made.found = side_of_point(&nearest, of->roots[which]);
    }
    return made;
}

/* Whether a point, in the frame of the first model, is within the box of one side. */
KERNEL_FN bool may_be_inside(const pair_query *of, int which, vec3 point) {
    return node_holds(&of->models[which], of->roots[which],
                      which ? placement_apply_inverse(&of->pose, point) : point);
}

KERNEL_FN bool is_well_inside(const overlap_search *search, const point_location *where) {
    return where->found.side == SIDE_INSIDE && where->depth > 0.5 * search->touch;
}

typedef struct {
    vec3 point, outward, inward;
    double gap;
} placed_face;

/* The point and the directions at a place, in the frame of the first model. */
KERNEL_FN placed_face face_at_place(const pair_query *of, int which, const model_place *place) {
    const model_view *model = &of->models[which];
    placement move = placement_of_part(of, which, place->part);
    face_directions there = directions_at(model, place);
    placed_face made = {
        placement_apply(&move, vec4_point(jet_of_item(model, place->item, place->at).point)),
        matrix_apply(&move.turn, there.outward), matrix_apply(&move.turn, there.inward),
        gap_of_item(model, place->item)};
    return made;
}

KERNEL_FN bool is_deep_in_both(const overlap_search *search, int first, vec3 point,
                               pair_finding *out) {
    uint32_t parts[2];
    for (int k = 0; k < 2; k++) {
        int which = k ? 1 - first : first;
        if (!may_be_inside(search->of, which, point)) {
            return false;
        }
        point_location where =
            locate_point(search->of, which, point, search->touch, 0.5 * search->touch);
        if (!is_well_inside(search, &where)) {
            return false;
        }
        parts[which] = where.found.part;
    }
    out->place[0].part = parts[0];
    out->place[1].part = parts[1];
    out->inside = point;
    return true;
}

/* Whether a point is not well inside a model. If so, `out` gets a plane to get behind. */
KERNEL_COLD bool find_obstacle(const overlap_search *search, int which, vec3 point,
                               placed_face *out) {
    double fine = 0.0625 * search->touch;
    point_location where = locate_point(search->of, which, point, fine, fine);
    if (where.closest.part == NOWHERE || is_well_inside(search, &where)) {
        return false;
    }
    *out = face_at_place(search->of, which, &where.closest);
    if (where.found.side != SIDE_UNDECIDED) {
        out->outward = vec3_scale(unit_or_zero(vec3_sub(point, out->point)),
                                  where.found.side == SIDE_INSIDE ? -1 : 1);
    }
    return true;
}

/* Looks for a point of both solids in the wedge below two faces. Each face that a probe is not
 * behind narrows the wedge, so this finds the tip of a corner too. */
KERNEL_FN bool probe_wedge(const overlap_search *search, const model_place *meeting,
                           pair_finding *out) {
    const pair_query *of = search->of;
    placed_face next[2] = {face_at_place(of, 0, &meeting[0]), face_at_place(of, 1, &meeting[1])};
    vec3 origin = next[0].point;
    double reach = 2 * vec3_length(box_of_node(&of->models[0], of->roots[0]).half);
    half_space_set spaces;
    spaces.count = 0;
    spaces.point = vec3_of(0, 0, 0);
    for (int count = 2, tries = 0;
         tries < MOST_HALF_SPACES && spaces.count + count <= MOST_HALF_SPACES; tries++) {
        for (int k = 0; k < count; k++) {
            double limit = vec3_dot(next[k].outward, vec3_sub(next[k].point, origin)) -
                           (search->touch + next[k].gap);
            bool has_normal = vec3_dot(next[k].outward, next[k].outward) > 0;
            if (has_normal &&
                !add_half_space(&spaces, next[k].outward, limit, 0.125 * search->touch, reach)) {
                return false;
            }
        }
        vec3 point = vec3_add(origin, spaces.point);
        count = find_obstacle(search, 0, point, &next[0]);
        count += find_obstacle(search, 1, point, &next[count]);
        if (count == 0) {
            return is_deep_in_both(search, 0, point, out);
        }
    }
    return false;
}

/* Looks for a point that is well inside both solids. Curved faces may part too slowly for a wedge,
 * so this also probes below each face, at the `middles` of the cells and a 16th of the way to those
 * from where the faces meet. */
KERNEL_COLD bool find_overlap(const overlap_search *search, const model_place *meeting,
                              const double *middles, pair_finding *out) {
    enum { PROBES = 4 };
    bool is_found = probe_wedge(search, meeting, out);
    for (int k = 0; k < PROBES && !is_found; k++) {
        int which = k % 2;
        model_place place = meeting[which];
        for (int a = 0; a < 2; a++) {
            place.at[a] += (k < 2 ? 1 : 1.0 / 16) * (middles[2 * which + a] - place.at[a]);
        }
        placed_face own = face_at_place(search->of, which, &place);
        vec3 step =
            vec3_scale(vec3_sub(vec3_scale(own.inward, 4), own.outward), search->touch + own.gap);
        is_found = is_deep_in_both(search, 1 - which, vec3_add(own.point, step), out);
    }
    return is_found;
}
