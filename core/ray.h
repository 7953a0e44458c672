/* A ray towards +z against one triangle, such that a ray through an edge is counted once. */
#pragma once

#include "core/vec3.h"

/* The contribution of the edge from a to b to the winding number about the origin, in the xy plane.
 * The edge from b to a contributes exactly the opposite, whatever the rounding. */
KERNEL_FN int side_winding(vec3 a, vec3 b) {
    if ((a.y > 0) == (b.y > 0)) {
        return 0;
    }
    double turn = a.x * b.y - a.y * b.x;
    return b.y > 0 ? turn > 0 : -(turn < 0);
}

/* The winding number of the triangle about the point in the xy plane: 1, -1 or 0. */
KERNEL_FN int triangle_winding(const vec3 *corners, vec3 point) {
    vec3 a = vec3_sub(corners[0], point);
    vec3 b = vec3_sub(corners[1], point);
    vec3 c = vec3_sub(corners[2], point);
    return side_winding(a, b) + side_winding(b, c) + side_winding(c, a);
}

/* 1 if the ray from `point` leaves through the triangle, -1 if it enters, or else 0. */
KERNEL_FN int ray_crossing(const vec3 *corners, vec3 point) {
    int facing = triangle_winding(corners, point);
    vec3 normal = vec3_cross(vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[0]));
    return facing != 0 && facing * vec3_dot(vec3_sub(corners[0], point), normal) > 0 ? facing : 0;
}
