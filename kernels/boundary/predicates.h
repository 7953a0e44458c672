/* Exact signs: the filters in double, and the way on from them to double-double and to the host.
 * A filter gives 1 or -1, or 0 if it cannot tell. */
#pragma once

#include "kernels/boundary/ball.h"
#include "kernels/boundary/formulas.h"

KERNEL_FN bool same_question(const question *a, const question *b) {
    bool same = true;
    for (size_t k = 0; k < sizeof *a / sizeof(uint64_t); k++) {
        same &= question_word(a, k) == question_word(b, k);
    }
    return same;
}

/* The host's ruling. If there is none yet, it asks for one and guesses. A kernel must end, and stay
 * within its arrays, whatever the guesses are. */
KERNEL_COLD double appeal(const judge *bench, const question *asked) {
    uint64_t hash = question_hash(asked);
    uint64_t first = 0;
    for (uint64_t end = bench->ruling_count; first < end;) {
        uint64_t middle = (first + end) / 2;
        first = bench->rulings[middle].hash < hash ? middle + 1 : first;
        end = bench->rulings[middle].hash < hash ? end : middle;
    }
    for (; first < bench->ruling_count && bench->rulings[first].hash == hash; first++) {
        if (same_question(&bench->rulings[first].asked, asked)) {
            return bench->rulings[first].answer;
        }
    }
    uint64_t place = shared_add(&bench->report->unanswered, 1);
    if (place < bench->capacity) {
        bench->unanswered[place] = *asked;
    }
    return 1;
}

KERNEL_COLD int exact_sign(const judge *bench, const question *asked) {
    quotient answer = evaluate(bench->points, asked);
    int sign = ball_sign(answer.above) * ball_sign(answer.below);
    return sign != 0 ? sign : (int)appeal(bench, asked);
}

KERNEL_FN void question_start(question *asked, question_kind kind) {
    memset(asked, 0, sizeof *asked);
    asked->kind = kind;
}

KERNEL_COLD int appeal_side(const judge *bench, const plane_name *flat, const locus *where) {
    question asked;
    question_start(&asked, ASK_SIDE);
    asked.about[0] = *where;
    asked.about[1].base = *flat;
    double sign = appeal(bench, &asked);
    if (sign == 0) {
        shared_add(&bench->report->degenerate, 1);
    }
    return sign < 0 ? -1 : 1;
}

/* 1 in front of the plane and -1 behind. A locus in the plane spoils the launch, so the caller
 * first rules out those that lie there by construction. */
KERNEL_FN int exact_side(const judge *bench, plane_name flat, locus where) {
    quotient answer = evaluate_side(bench->points, &flat, &where);
    int sign = ball_sign(answer.above) * ball_sign(answer.below);
    return sign != 0 ? sign : appeal_side(bench, &flat, &where);
}

KERNEL_COLD int exact_side_of_point(const judge *bench, plane_name flat, point_name name) {
    return exact_side(bench, flat, locus_of_point(name));
}

/* This and exact_turn may be 0. */
KERNEL_COLD int exact_order(const judge *bench, int axis, locus p, locus q) {
    question asked;
    question_start(&asked, ASK_ORDER);
    asked.about[0] = p;
    asked.about[1] = q;
    asked.axes.x = axis;
    return exact_sign(bench, &asked);
}

KERNEL_COLD int exact_turn(const judge *bench, view axes, locus p, locus q, locus r) {
    question asked;
    question_start(&asked, ASK_TURN);
    asked.about[0] = p;
    asked.about[1] = q;
    asked.about[2] = r;
    asked.axes = axes;
    return exact_sign(bench, &asked);
}

/* Within LOCATION_ERROR. */
KERNEL_COLD vec3 exact_location(const judge *bench, locus where) {
    mean blend;
    mean_of(bench->points, &where, &blend);
    double found[3];
    for (int axis = 0; axis < 3; axis++) {
        if (!ball_divide(scaled_coordinate(&blend, axis), blend.total, LOCATION_ERROR,
                         &found[axis])) {
            question asked;
            question_start(&asked, ASK_COORDINATE);
            asked.about[0] = where;
            asked.axes.x = axis;
            found[axis] = appeal(bench, &asked);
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

/* Three points on a line give a plane over which no height can be told. */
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

/* Each difference errs by 2 LOCATION_ERROR, and the rest covers rounding and the errors' product.
 */
KERNEL_FN int filter_turn(spot p, spot q, spot r) {
    spot a = {q.x - p.x, q.y - p.y};
    spot b = {r.x - p.x, r.y - p.y};
    double extent = fabs(a.x) + fabs(a.y) + fabs(b.x) + fabs(b.y) + 4 * LOCATION_ERROR;
    return sign_beyond(a.x * b.y - a.y * b.x, 2.25 * LOCATION_ERROR * extent);
}
