/* The point nearest to the origin that is behind each of a few planes, which come one at a time. */
#pragma once

#include "kernels/vec4.h"

enum { MOST_WALLS = 8 };

/* Wall k allows the points x with normal[k] . x at most limit[k]. Normals are unit vectors. */
typedef struct {
    int count;
    vec3 normal[MOST_WALLS];
    double limit[MOST_WALLS];
    vec3 point;
} wall_set;

/* The nearest point on walls a, b and c, of which the later may repeat the earlier. */
KERNEL_FN vec3 point_on_walls(const wall_set *walls, int a, int b, int c) {
    const vec3 *n = walls->normal;
    if (a == b) {
        return vec3_scale(n[a], walls->limit[a]);
    }
    vec3 along = vec3_cross(n[a], n[b]);
    vec3 third = b == c ? along : n[c];
    vec3 sum = vec3_add(vec3_scale(vec3_cross(n[b], third), walls->limit[a]),
                        vec3_scale(vec3_cross(third, n[a]), walls->limit[b]));
    sum = vec3_add(sum, vec3_scale(along, b == c ? 0 : walls->limit[c]));
    return vec3_scale(sum, 1 / vec3_dot(along, third));
}

KERNEL_FN bool walls_allow(const wall_set *walls, vec3 point, double slack) {
    bool allows = true;
    for (int k = 0; k < walls->count; k++) {
        allows = allows && vec3_dot(walls->normal[k], point) <= walls->limit[k] + slack;
    }
    return allows;
}

/* There must be room for it. Returns false if no point is left within `reach`. If the point moves
 * at all, it comes to lie on the new wall and on up to two others. */
KERNEL_FN bool add_wall(wall_set *walls, vec3 normal, double limit, double slack, double reach) {
    int newest = walls->count++;
    walls->normal[newest] = normal;
    walls->limit[newest] = limit;
    if (walls_allow(walls, walls->point, slack)) {
        return true;
    }
    double least = reach * reach;
    for (int b = 0; b <= newest; b++) {
        for (int c = b == newest ? b : 0; c <= b; c++) {
            vec3 point = point_on_walls(walls, newest, b, c);
            if (vec3_dot(point, point) < least && walls_allow(walls, point, slack)) {
                least = vec3_dot(point, point);
                walls->point = point;
            }
        }
    }
    return least < reach * reach;
}
