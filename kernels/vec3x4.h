/* Four vectors in space, each in one place of three quads. The tests on a pair of sheets come in
 * fours, one for each of its axes, so this puts them in vector registers. */
#pragma once

#include "kernels/vec4.h"

typedef struct {
    vec4 x, y, z;
} vec3x4;

KERNEL_TEMPLATE vec3x4 vec3x4_of(vec3 a, vec3 b, vec3 c, vec3 d) {
    vec3x4 made = {vec4_of(a.x, b.x, c.x, d.x), vec4_of(a.y, b.y, c.y, d.y),
                   vec4_of(a.z, b.z, c.z, d.z)};
    return made;
}

KERNEL_TEMPLATE vec3 fan_member(vec3x4 a, int k) {
    return vec3_of(a.x[k], a.y[k], a.z[k]);
}

KERNEL_TEMPLATE vec3x4 vec3x4_scale(vec3x4 a, vec4 factors) {
    vec3x4 made = {a.x * factors, a.y * factors, a.z * factors};
    return made;
}

KERNEL_TEMPLATE vec3x4 vec3x4_cross(vec3x4 a, vec3x4 b) {
    vec3x4 made = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return made;
}

KERNEL_TEMPLATE vec4 vec3x4_dot(vec3x4 a, vec3x4 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* The product of each with one vector. */
KERNEL_TEMPLATE vec4 vec3x4_along(vec3x4 a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

KERNEL_TEMPLATE vec4 vec3x4_length(vec3x4 a) {
    return vec4_root(vec3x4_dot(a, a));
}

/* False for a NaN. */
KERNEL_TEMPLATE bool any_above(vec4 a, vec4 b) {
    vec4 excess = a - b;
    return (excess[0] > 0) | (excess[1] > 0) | (excess[2] > 0) | (excess[3] > 0);
}
