/* Points and vectors in space, and boxes along the axes. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y, z;
} vec3;

static inline vec3 vec3_add(vec3 a, vec3 b) {
    return (vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline vec3 vec3_sub(vec3 a, vec3 b) {
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline vec3 vec3_scale(vec3 a, double factor) {
    return (vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline double vec3_dot(vec3 a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec3 vec3_cross(vec3 a, vec3 b) {
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec3_length(vec3 a) {
    return sqrt(vec3_dot(a, a));
}

static inline bool vec3_equal(vec3 a, vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/* Axes 0, 1 and 2 are x, y and z. */
static inline double vec3_along(vec3 a, int axis) {
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

/* The axis of the coordinate of largest magnitude. */
static inline int vec3_main_axis(vec3 a) {
    int axis = fabs(a.y) > fabs(a.x);
    return fabs(a.z) > fabs(vec3_along(a, axis)) ? 2 : axis;
}

static inline double vec3_max_norm(vec3 a) {
    return fabs(vec3_along(a, vec3_main_axis(a)));
}

static inline vec3 vec3_min(vec3 a, vec3 b) {
    return (vec3){a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y, a.z < b.z ? a.z : b.z};
}

static inline vec3 vec3_max(vec3 a, vec3 b) {
    return (vec3){a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y, a.z > b.z ? a.z : b.z};
}

/* Closed: it includes its faces. */
typedef struct {
    vec3 lower, upper;
} box3;

static inline box3 box3_empty(void) {
    return (box3){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline box3 box3_join(box3 a, box3 b) {
    return (box3){vec3_min(a.lower, b.lower), vec3_max(a.upper, b.upper)};
}

static inline box3 box3_with(box3 a, vec3 point) {
    return box3_join(a, (box3){point, point});
}

static inline bool box3_meet(box3 a, box3 b) {
    return a.lower.x <= b.upper.x && b.lower.x <= a.upper.x && a.lower.y <= b.upper.y &&
           b.lower.y <= a.upper.y && a.lower.z <= b.upper.z && b.lower.z <= a.upper.z;
}

static inline vec3 box3_centre(box3 a) {
    return vec3_scale(vec3_add(a.lower, a.upper), 0.5);
}

/* The length of the longest side. */
static inline double box3_extent(box3 a) {
    return vec3_max_norm(vec3_sub(a.upper, a.lower));
}

/* The largest magnitude of a coordinate, which decides the rounding error of all of them. */
static inline double box3_magnitude(box3 a) {
    return fmax(vec3_max_norm(a.lower), vec3_max_norm(a.upper));
}
