/* Four vectors in space, each in one place of three quads. The tests on a pair of sheets come in
 * fours, one for each of its axes, so this puts them in vector registers. */
#pragma once

#include "kernels/cad/quad.h"

typedef struct {
    quad x, y, z;
} fan;

KERNEL_TEMPLATE fan fan_of(vec3 a, vec3 b, vec3 c, vec3 d) {
    fan made = {quad_of(a.x, b.x, c.x, d.x), quad_of(a.y, b.y, c.y, d.y),
                quad_of(a.z, b.z, c.z, d.z)};
    return made;
}

KERNEL_TEMPLATE vec3 fan_member(fan a, int k) {
    return vec3_of(a.x[k], a.y[k], a.z[k]);
}

KERNEL_TEMPLATE fan fan_scale(fan a, quad factors) {
    fan made = {a.x * factors, a.y * factors, a.z * factors};
    return made;
}

KERNEL_TEMPLATE fan fan_cross(fan a, fan b) {
    fan made = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return made;
}

KERNEL_TEMPLATE quad fan_dot(fan a, fan b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* The product of each with one vector. */
KERNEL_TEMPLATE quad fan_along(fan a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

KERNEL_TEMPLATE quad fan_length(fan a) {
    return quad_root(fan_dot(a, a));
}

/* False for a NaN. */
KERNEL_TEMPLATE bool any_above(quad a, quad b) {
    quad excess = a - b;
    return (excess[0] > 0) | (excess[1] > 0) | (excess[2] > 0) | (excess[3] > 0);
}
