/* Subpatches that share a corner of their patches and nothing else, as diagonal neighbours do where
 * two surfaces with the same knots overlap. No subdivision would ever separate them. */
#pragma once

#include "kernels/intersect/points.h"

/* A bound on how far the derivative along an axis differs, on the subpatch, from that at its
 * centre. */
KERNEL_FN double slope_variation(const taylor_model *of, int axis) {
    return SUBPATCH_REACH * (2 * vec3_length(of->square[2 * axis]) + vec3_length(of->square[1]) +
                             SUBPATCH_REACH * of->remainder[1]);
}

/* Whether the subpatches meet only at a common corner, to which the pair is then shrunk. They do if
 * there is a direction along which every tangent leads from the corner one way on the first, and
 * the other way on the second. */
KERNEL_FN bool meets_only_at_corner(const pair_view *both) {
    subpatch_pair *pair = both->pair;
    double corner[4];
    vec3 inward[4];
    vec3 direction = vec3_of(0, 0, 0);
    for (int j = 0; j < 4; j++) {
        vec3 slope = both->taylor[j / 2]->linear[j % 2];
        corner[j] = (vec3_dot(slope, both->offset) > 0) == (j < 2) ? -1 : 1;
        if ((corner[j] < 0 ? pair->lower[j] : pair->upper[j]) != corner[j]) {
            return false;
        }
        inward[j] = vec3_scale(slope, j < 2 ? -corner[j] : corner[j]);
        direction = vec3_add(direction, vec3_scale(inward[j], 1 / vec3_length(slope)));
    }
    for (int j = 0; j < 4; j++) {
        double variation = slope_variation(both->taylor[j / 2], j % 2);
        if (!(vec3_dot(inward[j], direction) > 2 * variation * vec3_length(direction))) {
            return false;
        }
    }
    vec3 first = first_jet(both->tables, both->patches->patch[0], corner).point;
    vec3 second = first_jet(both->tables, both->patches->patch[1], corner + 2).point;
    if (!(vec3_distance(first, second) <= both->patches->gap)) {
        return false;
    }
    for (int j = 0; j < 4; j++) {
        pair->lower[j] = pair->upper[j] = corner[j];
    }
    return true;
}
