/* Points and vectors in space, and axis-aligned bounding boxes (AABBs). */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "core/portable.h"

typedef struct {
    double x, y, z;
} vec3;

KERNEL_FN vec3 vec3_of(double x, double y, double z) {
    vec3 made = {x, y, z};
    return made;
}

KERNEL_FN vec3 vec3_add(vec3 a, vec3 b) {
    return vec3_of(a.x + b.x, a.y + b.y, a.z + b.z);
}

KERNEL_FN vec3 vec3_sub(vec3 a, vec3 b) {
    return vec3_of(a.x - b.x, a.y - b.y, a.z - b.z);
}

KERNEL_FN vec3 vec3_scale(vec3 a, double factor) {
    return vec3_of(a.x * factor, a.y * factor, a.z * factor);
}

KERNEL_FN double vec3_dot(vec3 a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

KERNEL_FN vec3 vec3_cross(vec3 a, vec3 b) {
    return vec3_of(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

KERNEL_FN double vec3_length(vec3 a) {
    return sqrt(vec3_dot(a, a));
}

KERNEL_FN double vec3_distance(vec3 a, vec3 b) {
    return vec3_length(vec3_sub(a, b));
}

KERNEL_FN bool vec3_equal(vec3 a, vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/* Axes 0, 1 and 2 are x, y and z. */
KERNEL_FN double vec3_along(vec3 a, int axis) {
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

/* The axis of the coordinate of largest magnitude. */
KERNEL_FN int vec3_main_axis(vec3 a) {
    int axis = fabs(a.y) > fabs(a.x);
    return fabs(a.z) > fabs(vec3_along(a, axis)) ? 2 : axis;
}

KERNEL_FN double vec3_max_norm(vec3 a) {
    return fabs(vec3_along(a, vec3_main_axis(a)));
}

KERNEL_FN vec3 vec3_abs(vec3 a) {
    return vec3_of(fabs(a.x), fabs(a.y), fabs(a.z));
}

KERNEL_FN vec3 vec3_min(vec3 a, vec3 b) {
    return vec3_of(a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y, a.z < b.z ? a.z : b.z);
}

KERNEL_FN vec3 vec3_max(vec3 a, vec3 b) {
    return vec3_of(a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y, a.z > b.z ? a.z : b.z);
}

/* A box includes its faces. */
typedef struct {
    vec3 lower, upper;
} box3;

KERNEL_FN box3 box3_of(vec3 lower, vec3 upper) {
    box3 made = {lower, upper};
    return made;
}

KERNEL_FN box3 box3_empty(void) {
    return box3_of(vec3_of(INFINITY, INFINITY, INFINITY), vec3_of(-INFINITY, -INFINITY, -INFINITY));
}

KERNEL_FN box3 box3_join(box3 a, box3 b) {
    return box3_of(vec3_min(a.lower, b.lower), vec3_max(a.upper, b.upper));
}

KERNEL_FN box3 box3_with(box3 a, vec3 point) {
    return box3_join(a, box3_of(point, point));
}

KERNEL_FN box3 box3_widen(box3 a, double margin) {
    vec3 step = vec3_of(margin, margin, margin);
    return box3_of(vec3_sub(a.lower, step), vec3_add(a.upper, step));
}

KERNEL_FN bool box3_meet(box3 a, box3 b) {
    return a.lower.x <= b.upper.x && b.lower.x <= a.upper.x && a.lower.y <= b.upper.y &&
           b.lower.y <= a.upper.y && a.lower.z <= b.upper.z && b.lower.z <= a.upper.z;
}

KERNEL_FN double box3_distance(box3 a, vec3 point) {
    return vec3_length(vec3_sub(vec3_min(vec3_max(point, a.lower), a.upper), point));
}

KERNEL_FN vec3 box3_centre(box3 a) {
    return vec3_scale(vec3_add(a.lower, a.upper), 0.5);
}

/* The length of the longest side. */
KERNEL_FN double box3_extent(box3 a) {
    return vec3_max_norm(vec3_sub(a.upper, a.lower));
}

/* The largest magnitude of a coordinate, which decides the rounding error of all of them. */
KERNEL_FN double box3_magnitude(box3 a) {
    return fmax(vec3_max_norm(a.lower), vec3_max_norm(a.upper));
}
