/* Whether two solids that are in contact also overlap. A point that is well inside both proves it,
 * and such points are tried around each pair of cells that meet. */
#pragma once

#include "kernels/distance/contest.h"
#include "kernels/distance/side.h"

/* Whether a point, in the frame of the first model, is deeper than `depth` in one of them. */
KERNEL_COLD bool is_deep_inside(const contest *of, int which, vec3 point, double depth,
                                uint32_t *part) {
    const model_view *model = &of->models[which];
    point = which ? placement_undo(&of->pose, point) : point;
    if (box_distance(&model->nodes[of->roots[which]].box, point) > 0) {
        return false;
    }
    foot_search nearest;
    find_foot(model, of->roots[which], point, of->touch, &nearest);
    if (!(nearest.distance > depth)) {
        return false;
    }
    side_found found = side_of_point(&nearest, of->roots[which]);
    *part = found.part;
    return found.side == SIDE_INSIDE;
}

/* In lengths of `touch`. A probe is put 1 below a face, so it shows an overlap of over 1.5. Cells
 * that reach past each other by less than CLEAR_DEPTH only touch. A face that sinks further into
 * the other solid must pass through the depths up to OVERLAP_REACH, and those are searched. */
#define CLEAR_DEPTH 2.0
#define OVERLAP_REACH 3.0

/* In the frame of the first model. From an edge it also steps into the face. */
KERNEL_FN vec3 point_under_face(const contest *of, int which, const model_place *place,
                                double depth, vec3 *outward) {
    const model_view *model = &of->models[which];
    placement move = placement_of_part(of, which, place->part);
    face_bearings there = bearings_at(model, place);
    *outward = matrix_apply(&move.turn, there.outward);
    vec3 point = quad_point(jet_of_item(model, place->item, place->at).point);
    point = vec3_add(point, vec3_scale(there.inward, 4 * of->touch));
    return vec3_sub(placement_apply(&move, point), vec3_scale(*outward, depth));
}

/* It tries the wedge below both faces, and points below each on the way from where they meet to the
 * `middles` of their cells. */
KERNEL_COLD bool find_overlap(const contest *of, const model_place *meeting, const double *middles,
                              pair_finding *out) {
    enum { PROBES = 7 };
    double depth = of->touch;
    vec3 normals[2];
    point_under_face(of, 1, &meeting[1], 0, &normals[1]);
    vec3 point = point_under_face(of, 0, &meeting[0], 0, &normals[0]);
    vec3 sum = vec3_add(normals[0], normals[1]);
    point = vec3_sub(point, vec3_scale(sum, 4 * depth / most_of(vec3_dot(sum, sum), 0x1p-60)));
    for (int k = 0; k < PROBES; k++) {
        int which = k % 2;
        if (k > 0) {
            double share = k < 3 ? 1 : k < 5 ? 0x1p-4 : 0x1p-10;
            model_place place = meeting[which];
            for (int a = 0; a < 2; a++) {
                place.at[a] += share * (middles[2 * which + a] - place.at[a]);
            }
            point = point_under_face(of, which, &place, depth, &normals[which]);
        }
        uint32_t parts[2];
        if (is_deep_inside(of, 1 - which, point, 0.5 * of->touch, &parts[1 - which]) &&
            is_deep_inside(of, which, point, 0.5 * of->touch, &parts[which])) {
            out->place[0].part = parts[0];
            out->place[1].part = parts[1];
            out->inside = point;
            return true;
        }
    }
    return false;
}
