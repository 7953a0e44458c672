/* The answer to each predicate query as a quotient of polynomials in the input, written once for
 * every precision. Include this after defining `real` with real_of, real_add, real_sub and
 * real_mul.
 *
 * An implicit point has homogeneous barycentric coordinates in its base, which are formed from the
 * heights of the base's points over its cuts. Heights keep their relative accuracy when planes
 * nearly coincide, which the determinant of three normals would not. */
#pragma once

#include "kernels/boundary/predicate_query.h"

typedef struct {
    vec3 point[3];
    real weight[3], total;
    int count;
} barycentric_point;

typedef struct {
    real numerator, denominator;
} quotient;

KERNEL_FN real real_minor(real a, real b, real c, real d) {
    return real_sub(real_mul(a, b), real_mul(c, d));
}

/* The heights of a barycentric point's base points over a plane, times the length of its normal. */
KERNEL_COLD void heights_over(const vec3 *points, const plane_name *flat,
                              const barycentric_point *of, real *heights) {
    vec3 origin = named_point(points, flat->point[0]);
    vec3 a = vec3_sub(named_point(points, flat->point[1]), origin);
    vec3 b = vec3_sub(named_point(points, flat->point[2]), origin);
    real x = real_minor(real_of(a.y), real_of(b.z), real_of(a.z), real_of(b.y));
    real y = real_minor(real_of(a.z), real_of(b.x), real_of(a.x), real_of(b.z));
    real z = real_minor(real_of(a.x), real_of(b.y), real_of(a.y), real_of(b.x));
    for (int k = 0; k < of->count; k++) {
        vec3 d = vec3_sub(of->point[k], origin);
        heights[k] = real_add(real_add(real_mul(x, real_of(d.x)), real_mul(y, real_of(d.y))),
                              real_mul(z, real_of(d.z)));
    }
}

KERNEL_COLD void barycentric_of(const vec3 *points, const implicit_point *where,
                                barycentric_point *out) {
    out->count = where->kind == IMPLICIT_CORNER ? 1 : where->kind == IMPLICIT_PIERCING ? 2 : 3;
    for (int k = 0; k < 3; k++) {
        out->point[k] = named_point(points, where->base.point[k]);
    }
    real g[3];
    real h[3];
    if (where->kind == IMPLICIT_CORNER) {
        out->weight[0] = real_of(1);
    } else if (where->kind == IMPLICIT_PIERCING) {
        heights_over(points, &where->cut[0], out, g);
        out->weight[0] = g[1];
        out->weight[1] = real_sub(real_of(0), g[0]);
    } else if (where->kind == IMPLICIT_TRIPLE) {
        heights_over(points, &where->cut[0], out, g);
        heights_over(points, &where->cut[1], out, h);
        for (int k = 0; k < 3; k++) {
            out->weight[k] =
                real_minor(g[(k + 1) % 3], h[(k + 2) % 3], g[(k + 2) % 3], h[(k + 1) % 3]);
        }
    } else {
        out->weight[1] = real_of(where->u);
        out->weight[2] = real_of(where->v);
        out->weight[0] = real_sub(real_of(1), real_add(out->weight[1], out->weight[2]));
    }
    out->total = out->weight[0];
    for (int k = 1; k < out->count; k++) {
        out->total = real_add(out->total, out->weight[k]);
    }
}

KERNEL_COLD real weighted_sum(const barycentric_point *of, const real *values) {
    real sum = real_mul(of->weight[0], values[0]);
    for (int k = 1; k < of->count; k++) {
        sum = real_add(sum, real_mul(of->weight[k], values[k]));
    }
    return sum;
}

/* One coordinate of a barycentric point, times its total weight. */
KERNEL_FN real scaled_coordinate(const barycentric_point *of, int axis) {
    real values[3];
    for (int k = 0; k < 3; k++) {
        values[k] = real_of(vec3_along(of->point[k], axis));
    }
    return weighted_sum(of, values);
}

/* One coordinate of a - b, times both total weights. */
KERNEL_COLD real scaled_difference(const barycentric_point *a, const barycentric_point *b,
                                   int axis) {
    return real_minor(scaled_coordinate(a, axis), b->total, scaled_coordinate(b, axis), a->total);
}

/* The height of a point over a plane, up to a positive factor. Most kernels ask nothing else, and
 * need less stack if this is apart from evaluate_query. */
KERNEL_COLD quotient evaluate_side(const vec3 *points, const plane_name *flat,
                                   const implicit_point *where) {
    barycentric_point p;
    real heights[3];
    barycentric_of(points, where, &p);
    heights_over(points, flat, &p, heights);
    quotient answer = {weighted_sum(&p, heights), p.total};
    return answer;
}

/* Evaluates any query but ASK_SIDE. Except for a coordinate, the quotient is right only up to a
 * positive factor. */
KERNEL_COLD quotient evaluate_query(const vec3 *points, const predicate_query *asked) {
    barycentric_point p;
    barycentric_of(points, &asked->about[0], &p);
    quotient answer = {p.total, p.total};
    int x = asked->axes.x;
    int y = asked->axes.y;
    if (asked->kind == ASK_COORDINATE) {
        answer.numerator = scaled_coordinate(&p, x);
        return answer;
    }
    barycentric_point q;
    barycentric_of(points, &asked->about[1], &q);
    if (asked->kind == ASK_ORDER) {
        answer.numerator = scaled_difference(&p, &q, x);
        answer.denominator = real_mul(p.total, q.total);
        return answer;
    }
    barycentric_point r;
    barycentric_of(points, &asked->about[2], &r);
    answer.numerator = real_minor(scaled_difference(&q, &p, x), scaled_difference(&r, &p, y),
                                  scaled_difference(&q, &p, y), scaled_difference(&r, &p, x));
    answer.denominator = real_mul(q.total, r.total);
    return answer;
}
