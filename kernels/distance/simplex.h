/* The point of a triangle that is nearest to the origin, as barycentric weights. */
#pragma once

#include "core/projection.h"
#include "kernels/vec4.h"

/* A triangle is a sliver if the squared sine of its first angle is below this, at which its normal
 * has lost 12 bits (heuristic). */
#define SLIVER_SQUARED_SINE 0x1p-24

KERNEL_FN vec3 blend_points(const vec3 *points, const double *weights, int count) {
    vec3 sum = vec3_of(0, 0, 0);
    for (int k = 0; k < count; k++) {
        sum = vec3_add(sum, vec3_scale(points[k], weights[k]));
    }
    return sum;
}

/* Returns the squared distance. The plane of a sliver is inaccurate, so its sides are tried even if
 * the projection falls inside. */
KERNEL_FN double nearest_on_triangle(const vec3 *corner, double *weights) {
    vec3 first = vec3_sub(corner[1], corner[0]);
    vec3 second = vec3_sub(corner[2], corner[0]);
    vec3 normal = vec3_cross(first, second);
    double area = vec3_dot(normal, normal);
    double within[3];
    within[1] = vec3_dot(vec3_cross(second, corner[0]), normal) / area;
    within[2] = vec3_dot(vec3_cross(corner[0], first), normal) / area;
    within[0] = 1 - within[1] - within[2];
    bool is_sliver =
        !(area > SLIVER_SQUARED_SINE * vec3_dot(first, first) * vec3_dot(second, second));
    double least = INFINITY;
    weights[0] = 1;
    weights[1] = weights[2] = 0;
    if (within[0] >= 0 && within[1] >= 0 && within[2] >= 0) {
        vec3 point = blend_points(corner, within, 3);
        least = vec3_dot(point, point);
        for (int k = 0; k < 3; k++) {
            weights[k] = within[k];
        }
    }
    for (int k = 0; k < 3; k++) {
        if (!is_sliver && within[k] >= 0) {
            continue;
        }
        int from = (k + 1) % 3;
        int to = (k + 2) % 3;
        double share = project_onto_segment(corner[from], corner[to], vec3_of(0, 0, 0));
        vec3 point = vec3_add(vec3_scale(corner[from], 1 - share), vec3_scale(corner[to], share));
        if (vec3_dot(point, point) < least) {
            least = vec3_dot(point, point);
            weights[k] = 0;
            weights[from] = 1 - share;
            weights[to] = share;
        }
    }
    return least;
}
