/* The point of least norm in an intersection of a few half-spaces, which are added one at a
 * time. */
#pragma once

#include "kernels/assert.h"
#include "kernels/vec4.h"

enum { MOST_HALF_SPACES = 8 };

/* Half-space k has the points x with normal[k] . x at most limit[k]. Normals are unit vectors. */
typedef struct {
    int count;
    vec3 normal[MOST_HALF_SPACES];
    double limit[MOST_HALF_SPACES];
    vec3 point;
} half_space_set;

/* The point of least norm on planes a, b and c. A later index may repeat the one before it. */
KERNEL_FN vec3 point_on_planes(const half_space_set *spaces, int a, int b, int c) {
    const vec3 *n = spaces->normal;
    if (a == b) {
        return vec3_scale(n[a], spaces->limit[a]);
    }
    vec3 along = vec3_cross(n[a], n[b]);
    vec3 third = b == c ? along : n[c];
    vec3 sum = vec3_add(vec3_scale(vec3_cross(n[b], third), spaces->limit[a]),
                        vec3_scale(vec3_cross(third, n[a]), spaces->limit[b]));
    sum = vec3_add(sum, vec3_scale(along, b == c ? 0 : spaces->limit[c]));
    return vec3_scale(sum, 1 / vec3_dot(along, third));
}

KERNEL_FN bool half_spaces_hold(const half_space_set *spaces, vec3 point, double slack) {
    bool allows = true;
    for (int k = 0; k < spaces->count; k++) {
        allows = allows && vec3_dot(spaces->normal[k], point) <= spaces->limit[k] + slack;
    }
    return allows;
}

/* Adds a half-space. Returns false if no point is left within `reach` of the origin. If the point
 * moves at all, it comes to lie on the new plane and on up to two others. */
KERNEL_FN bool add_half_space(half_space_set *spaces, vec3 normal, double limit, double slack,
                              double reach) {
    KERNEL_ASSERT(spaces->count < MOST_HALF_SPACES);
    int newest = spaces->count++;
    spaces->normal[newest] = normal;
    spaces->limit[newest] = limit;
    if (half_spaces_hold(spaces, spaces->point, slack)) {
        return true;
    }
    double least = reach * reach;
    for (int b = 0; b <= newest; b++) {
        for (int c = b == newest ? b : 0; c <= b; c++) {
            vec3 point = point_on_planes(spaces, newest, b, c);
            if (vec3_dot(point, point) < least && half_spaces_hold(spaces, point, slack)) {
                least = vec3_dot(point, point);
                spaces->point = point;
            }
        }
    }
    return least < reach * reach;
}
