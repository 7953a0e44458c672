/* Oriented facets, named by the input points that they are made of.
 *
 * All facets refer to one table of points. The coordinates are multiples of GRID_STEP, and the sum
 * of any two points that a facet adds lies in [-1, 1]^3, so those sums and their differences are
 * exact in double. A facet is a triangle plus a point, or a line segment plus a line segment. Its
 * corners run counter-clockwise seen from the front, and side k runs from corner k to the next. */
#pragma once

#include "core/vec3.h"
#include "kernels/atomic.h"

/* The spacing of doubles from 1 to 2, so that every multiple of it up to 2 is a double. */
#define GRID_STEP 0x1p-52

/* The limit on the points of a table and on the facets of a boundary. The two bits above are flags.
 */
#define BOUNDARY_MAX_COUNT (1U << 30)

/* Sorted facets are distributed in *leaves* of this many, which are also the leaves of a group's
 * BVH. */
enum { FACETS_PER_LEAF = 8 };

#define PARALLELOGRAM_MARK (1U << 31)

/* A triangle is points 0, 1 and 2, each plus point 3. A parallelogram is the segment from point 0
 * to 1 plus that from 2 to 3, and has the mark on point 3. */
typedef struct {
    uint32_t point[4];
} facet;

/* The sum of two points of the table, the lower index first. */
typedef struct {
    uint32_t lower, upper;
} point_name;

KERNEL_FN facet triangle_facet(uint32_t a, uint32_t b, uint32_t c, uint32_t added) {
    facet made = {{a, b, c, added}};
    return made;
}

KERNEL_FN facet parallelogram_facet(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    facet made = {{a, b, c, d | PARALLELOGRAM_MARK}};
    return made;
}

KERNEL_FN uint32_t facet_sides(const facet *of) {
    return 3 + (of->point[3] >> 31);
}

KERNEL_FN uint32_t facet_point(const facet *of, uint32_t k) {
    return of->point[k] & ~PARALLELOGRAM_MARK;
}

KERNEL_FN uint32_t corner_after(const facet *of, uint32_t k) {
    return k + 1 < facet_sides(of) ? k + 1 : 0;
}

KERNEL_FN point_name name_of_sum(uint32_t a, uint32_t b) {
    point_name name = {a < b ? a : b, a < b ? b : a};
    return name;
}

/* The name of corner k, which is the sum of two of the facet's four points. For a triangle those
 * are 0+3, 1+3, 2+3 and 0+3 again, and for a parallelogram 0+2, 1+2, 1+3 and 0+3. */
KERNEL_FN point_name corner_name(const facet *of, uint32_t k) {
    uint32_t shift = 4 * k + (of->point[3] >> 27 & 16); /* picks a hex digit of each table below */
    return name_of_sum(of->point[0x01100210U >> shift & 3],
                       facet_point(of, 0x33223333U >> shift & 3));
}

KERNEL_FN bool same_name(point_name a, point_name b) {
    return (a.lower == b.lower) & (a.upper == b.upper);
}

KERNEL_FN vec3 named_point(const vec3 *points, point_name name) {
    return vec3_add(points[name.lower], points[name.upper]);
}

KERNEL_FN vec3 corner_point(const vec3 *points, const facet *of, uint32_t k) {
    return named_point(points, corner_name(of, k));
}

KERNEL_FN bool facet_uses(const facet *of, uint32_t point) {
    return (of->point[0] == point) | (of->point[1] == point) | (of->point[2] == point) |
           (facet_point(of, 3) == point);
}

/* Whether the facet uses both points of a sum. The sum must be a corner of some facet. It is then a
 * corner of this one, and in general position no other corner lies in the facet's plane. */
KERNEL_FN bool has_corner(const facet *of, point_name name) {
    return (int)facet_uses(of, name.lower) & (int)facet_uses(of, name.upper);
}

/* The index of the corner with this name, which the facet must have. */
KERNEL_FN uint32_t corner_called(const facet *of, point_name name) {
    uint32_t k = 0;
    while (k < 3 && !same_name(corner_name(of, k), name)) {
        k++;
    }
    return k;
}

KERNEL_FN box3 facet_box(const vec3 *points, const facet *of) {
    box3 bounds = box3_empty();
    for (uint32_t k = 0; k < 4; k++) {
        bounds = box3_with(bounds, corner_point(points, of, k));
    }
    return bounds;
}

/* ab - cd to a relative 2 UNIT_ROUNDOFF, however much cancels: Jeannerod, Louvet and Muller,
 * "Further analysis of Kahan's algorithm for the accurate computation of 2x2 determinants". */
KERNEL_FN double difference_of_products(double a, double b, double c, double d) {
    double rounded = c * d;
    return fma(a, b, -rounded) + fma(-c, d, rounded);
}

/* The normal of three exact points, each coordinate to a relative 2 UNIT_ROUNDOFF. */
KERNEL_FN vec3 normal_through(vec3 p, vec3 q, vec3 r) {
    vec3 a = vec3_sub(q, p);
    vec3 b = vec3_sub(r, p);
    return vec3_of(difference_of_products(a.y, b.z, a.z, b.y),
                   difference_of_products(a.z, b.x, a.x, b.z),
                   difference_of_products(a.x, b.y, a.y, b.x));
}

KERNEL_FN vec3 facet_normal(const vec3 *points, const facet *of) {
    return normal_through(corner_point(points, of, 0), corner_point(points, of, 1),
                          corner_point(points, of, 2));
}

/* A plane, prepared for testing many points. Its normal has a 1-norm of 1. */
typedef struct {
    vec3 normal;
    double offset;
} plane;

/* The two axes onto which a plane projects with its orientation and at least half of its area. */
typedef struct {
    int x, y;
} axis_projection;

KERNEL_FN axis_projection projection_along(vec3 normal) {
    int axis = vec3_main_axis(normal);
    int skip = vec3_along(normal, axis) < 0;
    axis_projection front = {(axis + 1 + skip) % 3, (axis + 2 - skip) % 3};
    return front;
}

/* A point in an axis_projection. */
typedef struct {
    double x, y;
} vec2;

KERNEL_FN vec2 project_to_axes(vec3 point, axis_projection axes) {
    vec2 projected = {vec3_along(point, axes.x), vec3_along(point, axes.y)};
    return projected;
}
