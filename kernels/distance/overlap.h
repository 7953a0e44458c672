/* Whether two solids that are in contact also overlap. A point that is well inside both proves it,
 * and such points are tried around each pair of cells that meet.
 *
 * A face is known only to within its gap, so every depth below a face is counted from there. */
#pragma once

#include "kernels/distance/contest.h"
#include "kernels/distance/side.h"
#include "kernels/distance/walls.h"

/* In contact distances, beyond the gaps. A probe is put 1 below a face, so it shows an overlap of
 * over 1.5. Cells that reach past each other by less than CLEAR_DEPTH only touch. A face that sinks
 * further into the other solid must pass through the depths up to OVERLAP_REACH, and those are
 * searched. */
#define CLEAR_DEPTH 2.0
#define OVERLAP_REACH 3.0

/* The search for an overlap beside one contact. */
typedef struct {
    const contest *of;
    double touch; /* the contact distance of the two parts */
} overlap_search;

/* Where a point lies in one model of a contest. */
typedef struct {
    side_found found;
    model_place foot;
    double distance; /* from the foot */
    double depth;    /* the same, less the gap of the foot's face */
} point_location;

/* The point is in the frame of the first model. Within `least_distance` of a face its side is of no
 * use to the caller, and is left undecided. */
KERNEL_COLD point_location locate_point(const contest *of, int which, vec3 point, double tolerance,
                                        double least_distance) {
    const model_view *model = &of->models[which];
    foot_search nearest;
    find_foot(model, of->roots[which], which ? placement_apply_inverse(&of->pose, point) : point,
              tolerance, &nearest);
    point_location made = {{SIDE_OUTSIDE, 0}, nearest.foot, nearest.distance, nearest.distance};
    if (nearest.foot.part != NOWHERE) {
        made.found.side = SIDE_UNDECIDED;
        made.depth -= gap_of_item(model, nearest.foot.item);
    }
    if (nearest.foot.part != NOWHERE && nearest.distance > least_distance) {
        made.found = side_of_point(&nearest, of->roots[which]);
    }
    return made;
}

/* Whether a point, in the frame of the first model, is within the box of one side. */
KERNEL_FN bool may_be_inside(const contest *of, int which, vec3 point) {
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

/* In the frame of the first model. */
KERNEL_FN placed_face face_at_place(const contest *of, int which, const model_place *place) {
    const model_view *model = &of->models[which];
    placement move = placement_of_part(of, which, place->part);
    face_bearings there = bearings_at(model, place);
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

/* Whether a point is not well inside a model. `out` then gets the plane that it is not behind. */
KERNEL_COLD bool find_obstacle(const overlap_search *search, int which, vec3 point,
                               placed_face *out) {
    double fine = 0.0625 * search->touch;
    point_location where = locate_point(search->of, which, point, fine, fine);
    if (where.foot.part == NOWHERE || is_well_inside(search, &where)) {
        return false;
    }
    *out = face_at_place(search->of, which, &where.foot);
    if (where.found.side != SIDE_UNDECIDED) {
        out->outward = vec3_scale(unit_or_zero(vec3_sub(point, out->point)),
                                  where.found.side == SIDE_INSIDE ? -1 : 1);
    }
    return true;
}

/* It starts from the wedge below both faces. Each face that a probe is not behind narrows that, so
 * it finds the tip of a corner too. */
KERNEL_FN bool probe_wedge(const overlap_search *search, const model_place *meeting,
                           pair_finding *out) {
    const contest *of = search->of;
    placed_face next[2] = {face_at_place(of, 0, &meeting[0]), face_at_place(of, 1, &meeting[1])};
    vec3 origin = next[0].point;
    double reach = 2 * vec3_length(box_of_node(&of->models[0], of->roots[0]).half);
    wall_set walls;
    walls.count = 0;
    walls.point = vec3_of(0, 0, 0);
    for (int count = 2, tries = 0; tries < MOST_WALLS && walls.count + count <= MOST_WALLS;
         tries++) {
        for (int k = 0; k < count; k++) {
            double limit = vec3_dot(next[k].outward, vec3_sub(next[k].point, origin)) -
                           (search->touch + next[k].gap);
            bool has_normal = vec3_dot(next[k].outward, next[k].outward) > 0;
            if (has_normal &&
                !add_wall(&walls, next[k].outward, limit, 0.125 * search->touch, reach)) {
                return false;
            }
        }
        vec3 point = vec3_add(origin, walls.point);
        count = find_obstacle(search, 0, point, &next[0]);
        count += find_obstacle(search, 1, point, &next[count]);
        if (count == 0) {
            return is_deep_in_both(search, 0, point, out);
        }
    }
    return false;
}

/* Curved faces may part too slowly for a wedge. So it also tries points below each, on the way from
 * where they meet to the `middles` of their cells. */
KERNEL_COLD bool find_overlap(const overlap_search *search, const model_place *meeting,
                              const double *middles, pair_finding *out) {
    enum { PROBES = 4 };
    bool is_found = probe_wedge(search, meeting, out);
    for (int k = 0; k < PROBES && !is_found; k++) {
        int which = k % 2;
        model_place place = meeting[which];
        for (int a = 0; a < 2; a++) {
            place.at[a] += (k < 2 ? 1 : 0x1p-4) * (middles[2 * which + a] - place.at[a]);
        }
        placed_face own = face_at_place(search->of, which, &place);
        vec3 step =
            vec3_scale(vec3_sub(vec3_scale(own.inward, 4), own.outward), search->touch + own.gap);
        is_found = is_deep_in_both(search, 1 - which, vec3_add(own.point, step), out);
    }
    return is_found;
}
