/* The nearest points of two convex proxies, by GJK: Gilbert, Johnson and Keerthi, "A fast procedure
 * for computing the distance between complex objects in three-dimensional space". The points only
 * suggest a direction and a place to start from, so their rounding cannot make a bound wrong. */
#pragma once

#include "kernels/distance/convex_proxy.h"
#include "kernels/distance/simplex.h"

/* A simplex in the Minkowski difference. Each point is a corner of the second proxy less a corner
 * of the first. */
typedef struct {
    int count;
    int corner[4][2];
    vec3 point[4];
    double weight[4];
} gjk_simplex;

/* Sets the barycentric weights of a tetrahedron's point of least norm. The last corner is the
 * newest, so that point is inside or on a face that has the last corner. */
KERNEL_FN void weigh_tetrahedron(gjk_simplex *of) {
    const vec3 *p = of->point;
    double volumes[4] = {
        vec3_dot(p[1], vec3_cross(p[2], p[3])), -vec3_dot(p[0], vec3_cross(p[2], p[3])),
        vec3_dot(p[0], vec3_cross(p[1], p[3])), -vec3_dot(p[0], vec3_cross(p[1], p[2]))};
    double whole = volumes[0] + volumes[1] + volumes[2] + volumes[3];
    bool is_within = true;
    for (int k = 0; k < 4; k++) {
        of->weight[k] = volumes[k] / whole;
        is_within = is_within && of->weight[k] >= 0 && of->weight[k] <= 1;
    }
    vec3 point = blend_points(p, of->weight, 4);
    double least = is_within ? vec3_dot(point, point) : INFINITY;
    for (int left_out = 0; left_out < 3; left_out++) {
        int kept[3] = {(left_out + 1) % 3, (left_out + 2) % 3, 3};
        vec3 side[3] = {p[kept[0]], p[kept[1]], p[3]};
        double weights[3];
        double square = nearest_on_triangle(side, weights);
        if (square < least) {
            least = square;
            of->weight[left_out] = 0;
            for (int k = 0; k < 3; k++) {
                of->weight[kept[k]] = weights[k];
            }
        }
    }
}

/* Returns the simplex's point of least norm, and keeps only the corners that it depends on. */
KERNEL_FN vec3 reduce_simplex(gjk_simplex *of) {
    if (of->count == 4) {
        weigh_tetrahedron(of);
    } else if (of->count == 3) {
        nearest_on_triangle(of->point, of->weight);
    } else {
        of->weight[1] =
            of->count == 2 ? project_onto_segment(of->point[0], of->point[1], vec3_of(0, 0, 0)) : 0;
        of->weight[0] = 1 - of->weight[1];
    }
    int kept = 0;
    for (int k = 0; k < of->count; k++) {
        of->corner[kept][0] = of->corner[k][0];
        of->corner[kept][1] = of->corner[k][1];
        of->point[kept] = of->point[k];
        of->weight[kept] = of->weight[k];
        kept += of->weight[k] > 0;
    }
    of->count = kept;
    return blend_points(of->point, of->weight, kept);
}

KERNEL_FN int support_corner(const convex_proxy *of, vec3 direction) {
    int best = 0;
    double most = 0;
    for (int k = 1; k < of->count; k++) {
        double reach = vec3_dot(direction, vec3_sub(of->corner[k], of->corner[0]));
        best = reach > most ? k : best;
        most = most_of(reach, most);
    }
    return best;
}

/* GJK stops when a step could shorten the squared distance by no more than this share
 * (heuristic). */
#define GJK_LEAST_GAIN 0x1p-44

/* Returns the shortest vector from the first proxy to the second. `at` gets its two ends, in the
 * coordinates of the proxies' own `at`. */
KERNEL_FN vec3 gjk_shortest_vector(const convex_proxy *both, double *at) {
    enum { MOST_STEPS = 16 };
    gjk_simplex best;
    best.count = 0;
    vec3 shortest = vec3_sub(vec3_add(both[1].corner[0], both[1].corner[both[1].count / 2]),
                             vec3_add(both[0].corner[0], both[0].corner[both[0].count / 2]));
    double square = INFINITY;
    for (int step = 0; step < MOST_STEPS && best.count < 4 && square > 0; step++) {
        int first = support_corner(&both[0], shortest);
        int second = support_corner(&both[1], vec3_scale(shortest, -1));
        vec3 point = vec3_sub(both[1].corner[second], both[0].corner[first]);
        if (step > 0 && vec3_dot(shortest, point) >= square * (1 - GJK_LEAST_GAIN)) {
            break;
        }
        gjk_simplex next = best;
        next.corner[next.count][0] = first;
        next.corner[next.count][1] = second;
        next.point[next.count++] = point;
        vec3 nearer = reduce_simplex(&next);
        if (!(vec3_dot(nearer, nearer) < square)) {
            break;
        }
        best = next;
        shortest = nearer;
        square = vec3_dot(shortest, shortest);
    }
    for (int j = 0; j < 4; j++) {
        at[j] = 0;
        for (int k = 0; k < best.count; k++) {
            at[j] += best.weight[k] * both[j / 2].at[best.corner[k][j / 2]][j % 2];
        }
    }
    if (best.count == 3) {
        /* Between large proxies that are near, the simplex's normal has far more digits than its
         * blend. */
        vec3 normal = unit_or_zero(vec3_cross(vec3_sub(best.point[1], best.point[0]),
                                              vec3_sub(best.point[2], best.point[0])));
        shortest = vec3_scale(normal, vec3_dot(normal, shortest));
    }
    return shortest;
}
