/* Sheets that share a corner of their patches and nothing else, as diagonal neighbours do where two
 * surfaces with the same knots overlap. No cut would ever part them. */
#pragma once

#include "kernels/intersect/points.h"

/* How far the slope along an axis may differ, on the sheet, from that at its centre. */
KERNEL_FN double slope_variation(const sheet_form *of, int axis) {
    return SHEET_REACH * (2 * vec3_length(of->square[2 * axis]) + vec3_length(of->square[1]) +
                          SHEET_REACH * of->rest[1]);
}

/* If so, the pair shrinks to that corner. From it, every slope of the first sheet leads one way
 * along some direction, and every slope of the second the other way. */
KERNEL_FN bool meets_only_at_corner(const pair_view *both) {
    sheet_pair *pair = both->pair;
    double corner[4];
    vec3 inward[4];
    vec3 direction = vec3_of(0, 0, 0);
    for (int j = 0; j < 4; j++) {
        vec3 slope = both->forms[j / 2]->linear[j % 2];
        corner[j] = (vec3_dot(slope, both->offset) > 0) == (j < 2) ? -1 : 1;
        if ((corner[j] < 0 ? pair->lower[j] : pair->upper[j]) != corner[j]) {
            return false;
        }
        inward[j] = vec3_scale(slope, j < 2 ? -corner[j] : corner[j]);
        direction = vec3_add(direction, vec3_scale(inward[j], 1 / vec3_length(slope)));
    }
    for (int j = 0; j < 4; j++) {
        double variation = slope_variation(both->forms[j / 2], j % 2);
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
