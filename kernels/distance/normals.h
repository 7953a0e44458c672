/* Culls pairs of cells by their normal cones.
 *
 * Where two faces are nearest away from their edges, their normals are parallel, or else the faces
 * cross. A crossing that meets no edge is a loop, and somewhere a loop runs at a right angle to any
 * fixed direction. A pair of cells that can have no such point may be left to the other pairs,
 * however near the cells are. */
#pragma once

#include "kernels/distance/taylor.h"

/* Every normal of a cell is a multiple of row 2 plus shares, within [-1,1], of rows 0 and 1.
 * Returns false if the cell may turn too far for that. */
KERNEL_FN bool normal_cone_of(const taylor_enclosure *taylor, matrix3 *out) {
    vec4 most_x = enclosure_largest(&taylor->tangent[0]);
    vec4 most_y = enclosure_largest(&taylor->tangent[1]);
    double least = least_area(taylor);
    for (int a = 0; a < 2; a++) {
        double most = most_x[1 - a] * most_y[2] + most_x[2] * most_y[1 - a];
        out->row[a] = vec3_scale(taylor->axes.row[a], most / least);
    }
    out->row[2] = taylor->axes.row[2];
    return least > 0;
}

/* Whether the cross product of any two normals has a part along a unit vector. */
KERNEL_FN bool normals_cross_along(const matrix3 *normals, vec3 direction) {
    double sum = 0;
    vec3 products = vec3_of(0, 0, 0);
    for (int k = 0; k < 3; k++) {
        products = vec3_abs(matrix_apply(&normals[1], vec3_cross(direction, normals[0].row[k])));
        sum += products.x + products.y + products.z;
    }
    return products.z > (sum - products.z) + LEAST_SLOPE * (1 + sum);
}

/* Whether two cells have no parallel normals, if they are apart, or else no extreme point of a
 * loop. The fixed direction for loops is arbitrary, and unlikely to be an axis of a model. */
KERNEL_FN bool normals_rule_out(const taylor_enclosure *a, const taylor_enclosure *b,
                                bool are_apart) {
    matrix3 normals[2];
    return normal_cone_of(a, &normals[0]) && normal_cone_of(b, &normals[1]) &&
           normals_cross_along(normals,
                               are_apart ? unit_or_zero(vec3_cross(a->axes.row[2], b->axes.row[2]))
                                         : vec3_of(0.4264014327, 0.5877852523, 0.6875248));
}
