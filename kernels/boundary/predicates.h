/* Exact predicates in kernels: the filters in double, and the fallbacks to double-double and to the
 * host. A filter returns 1 or -1, or 0 if it cannot tell. */
#pragma once

#include "kernels/boundary/ball_arithmetic.h"
#include "kernels/boundary/formulas.h"

KERNEL_FN bool same_query(const predicate_query *a, const predicate_query *b) {
    bool same = true;
    for (size_t k = 0; k < sizeof *a / sizeof(uint64_t); k++) {
        same &= query_word(a, k) == query_word(b, k);
    }
    return same;
}

/* Returns the host's answer to a query. If there is none yet, it records the query and returns a
 * guess. A kernel must terminate, and stay within its arrays, whatever the guesses are. */
KERNEL_COLD double ask_host(const predicate_cache *cache, const predicate_query *asked) {
    uint64_t hash = query_hash(asked);
    uint64_t first = 0;
    for (uint64_t end = cache->answer_count; first < end;) {
        uint64_t middle = (first + end) / 2;
        first = cache->answers[middle].hash < hash ? middle + 1 : first;
        end = cache->answers[middle].hash < hash ? end : middle;
    }
    for (; first < cache->answer_count && cache->answers[first].hash == hash; first++) {
        if (same_query(&cache->answers[first].asked, asked)) {
            return cache->answers[first].answer;
        }
    }
    uint64_t place = atomic_add_u64(&cache->report->unanswered, 1);
    if (place < cache->capacity) {
        cache->unanswered[place] = *asked;
    }
    return 1;
}

KERNEL_COLD int exact_sign(const predicate_cache *cache, const predicate_query *asked) {
    quotient answer = evaluate_query(cache->points, asked);
    int sign = real_sign(answer.numerator) * real_sign(answer.denominator);
    return sign != 0 ? sign : (int)ask_host(cache, asked);
}

KERNEL_FN void query_start(predicate_query *asked, predicate_kind kind) {
    memset(asked, 0, sizeof *asked);
    asked->kind = kind;
}

KERNEL_COLD int ask_host_for_side(const predicate_cache *cache, const plane_name *flat,
                                  const implicit_point *where) {
    predicate_query asked;
    query_start(&asked, ASK_SIDE);
    asked.about[0] = *where;
    asked.about[1].base = *flat;
    double sign = ask_host(cache, &asked);
    if (sign == 0) {
        atomic_add_u64(&cache->report->degenerate, 1);
    }
    return sign < 0 ? -1 : 1;
}

/* Returns 1 for a point in front of the plane and -1 for one behind. A point in the plane makes the
 * attempt degenerate, so the caller first rules out points that lie there by construction. */
KERNEL_FN int exact_side(const predicate_cache *cache, plane_name flat, implicit_point where) {
    quotient answer = evaluate_side(cache->points, &flat, &where);
    int sign = real_sign(answer.numerator) * real_sign(answer.denominator);
    return sign != 0 ? sign : ask_host_for_side(cache, &flat, &where);
}

KERNEL_COLD int exact_side_of_point(const predicate_cache *cache, plane_name flat,
                                    point_name name) {
    return exact_side(cache, flat, implicit_input_point(name));
}

/* The sign of p - q along an axis. Unlike exact_side, this and exact_turn may return 0. */
KERNEL_COLD int exact_order(const predicate_cache *cache, int axis, implicit_point p,
                            implicit_point q) {
    predicate_query asked;
    query_start(&asked, ASK_ORDER);
    asked.about[0] = p;
    asked.about[1] = q;
    asked.axes.x = axis;
    return exact_sign(cache, &asked);
}

KERNEL_COLD int exact_turn(const predicate_cache *cache, axis_projection axes, implicit_point p,
                           implicit_point q, implicit_point r) {
    predicate_query asked;
    query_start(&asked, ASK_TURN);
    asked.about[0] = p;
    asked.about[1] = q;
    asked.about[2] = r;
    asked.axes = axes;
    return exact_sign(cache, &asked);
}

/* The coordinates of an implicit point, each within LOCATION_ERROR. */
KERNEL_COLD vec3 exact_location(const predicate_cache *cache, implicit_point where) {
    barycentric_point blend;
    barycentric_of(cache->points, &where, &blend);
    double found[3];
    for (int axis = 0; axis < 3; axis++) {
        if (!real_divide_within(scaled_coordinate(&blend, axis), blend.total, LOCATION_ERROR,
                                &found[axis])) {
            predicate_query asked;
            query_start(&asked, ASK_COORDINATE);
            asked.about[0] = where;
            asked.axes.x = axis;
            found[axis] = ask_host(cache, &asked);
        }
    }
    return vec3_of(found[0], found[1], found[2]);
}

KERNEL_FN int sign_beyond(double value, double bound) {
    return (value > bound) - (value < -bound);
}

/* Bounds the error of normal . offset for an exact offset: up to 3 roundoffs in the normal, 3 in
 * the product, and 1 for the bound's own. */
KERNEL_FN double dot_error(vec3 normal, vec3 offset) {
    return 7 * UNIT_ROUNDOFF * vec3_dot(vec3_abs(normal), vec3_abs(offset));
}

KERNEL_FN int filter_side(vec3 normal, vec3 offset) {
    return sign_beyond(vec3_dot(normal, offset), dot_error(normal, offset));
}

/* Bounds the error of height_over for a located point: 3 roundoffs of the normal over a distance of
 * 2, 3 in each product, and 2 to spare. */
#define HEIGHT_ERROR (LOCATION_ERROR + 14 * UNIT_ROUNDOFF)

/* The plane of a facet. Collinear corners give a zero normal, for which every filter fails. */
KERNEL_FN plane plane_of(const vec3 *points, const facet *of) {
    vec3 normal = facet_normal(points, of);
    double length = fabs(normal.x) + fabs(normal.y) + fabs(normal.z);
    plane made = {vec3_scale(normal, length > 0 ? 1 / length : 0), 0};
    made.offset = vec3_dot(made.normal, corner_point(points, of, 0));
    return made;
}

KERNEL_FN double height_over(const plane *flat, vec3 point) {
    return vec3_dot(flat->normal, point) - flat->offset;
}

/* The 2D orientation filter for located points. Each difference errs by 2 LOCATION_ERROR. The last
 * term of `extent` covers the product of two such errors, and the quarter in 2.25 covers rounding.
 */
KERNEL_FN int filter_turn(vec2 p, vec2 q, vec2 r) {
    vec2 a = {q.x - p.x, q.y - p.y};
    vec2 b = {r.x - p.x, r.y - p.y};
    double extent = fabs(a.x) + fabs(a.y) + fabs(b.x) + fabs(b.y) + 4 * LOCATION_ERROR;
    return sign_beyond(a.x * b.y - a.y * b.x, 2.25 * LOCATION_ERROR * extent);
}
