/* Tests points and boxes of a face's parameters against its trims.
 *
 * Trims are cut into *arcs* along which u and v are each monotone. A face's arcs are the leaves of
 * a BVH whose nodes are runs of consecutive arcs, or sets of whole loops. A ray that starts outside
 * a node's box crosses the node as often, modulo 2, as it crosses the node's chord. So a test
 * descends only into the boxes that hold the point. */
#pragma once

#include "core/interval.h"
#include "kernels/vec4.h"

/* An arc's terms are (u w, v w, 0, w) in powers of t, which runs over [-1,1]. */
typedef struct {
    uint32_t first_term;
    int degree;
    double ends[2][2];      /* u and v at its start and its end; consecutive arcs agree exactly */
    double second_bound[2]; /* bounds on |u''| and |v''| */
    double gap;             /* the distance in space from its trim to the next face */
} trim_arc;

/* The nodes of a BVH are stored in depth-first order. */
typedef struct {
    interval box[2];
    double v_start, v_end;
    uint32_t end; /* the node after its descendants, which for a leaf is the next */
    uint32_t arc; /* the arc of a leaf */
} trim_node;

/* The trims of any number of faces. A face is named by the root of its BVH. */
typedef struct {
    const trim_node *nodes;
    const trim_arc *arcs;
    const vec4 *terms;
} trim_tables;

/* Returns an arc's point as (u, v, 0, 1), and gives its derivative. */
KERNEL_FN vec4 arc_evaluate(const vec4 *terms, int degree, double t, vec4 *derivative) {
    vec4 value = terms[degree];
    vec4 homogeneous = vec4_zero();
    for (int k = degree - 1; k >= 0; k--) {
        homogeneous = homogeneous * t + value;
        value = value * t + terms[k];
    }
    double inverse = 1 / value[3];
    value = value * inverse;
    *derivative = (homogeneous - value * homogeneous[3]) * inverse;
    return value;
}

/* Newton's method on an arc stops when the step, and the miss as a share of the arc's rise, are
 * below the first of these, which is the square root of the precision. The last step is still
 * taken, and leaves an error in t of at most |second derivative| step^2 / (2 |derivative|). The
 * second constant keeps that to 16 roundings of 2^-53. */
#define ARC_LAST_STEP 0x1p-26
#define ARC_LAST_ERROR 0x1p-48

/* Returns the t at which coordinate `axis` is `level`, which must be between its values at the
 * ends. `other` gets the other coordinate there. It is Newton's method, kept in a bracket. */
KERNEL_FN double arc_crossing(const trim_arc *arc, const vec4 *terms, int axis, double level,
                              double *other) {
    enum { MOST_STEPS = 64 };
    double rise = arc->ends[1][axis] - arc->ends[0][axis];
    interval bracket = {-1, 1};
    double t = clamped(2 * (level - arc->ends[0][axis]) / rise - 1, -1, 1);
    for (int k = 0; k < MOST_STEPS; k++) {
        vec4 derivative;
        vec4 here = arc_evaluate(terms, arc->degree, t, &derivative);
        double miss = here[axis] - level;
        double step = miss == 0 ? 0 : -miss / derivative[axis];
        *other = here[1 - axis];
        if (fabs(step) < ARC_LAST_STEP && fabs(miss) < ARC_LAST_STEP * fabs(rise) &&
            arc->second_bound[axis] * step * step <= ARC_LAST_ERROR * fabs(derivative[axis])) {
            *other += step * derivative[1 - axis];
            return clamped(t + step, -1, 1);
        }
        *((miss > 0) == (rise > 0) ? &bracket.upper : &bracket.lower) = t;
        bool stays = t + step > bracket.lower && t + step < bracket.upper;
        t = stays ? t + step : interval_middle(bracket);
    }
    return t;
}

/* Whether a point is in a face, by the parity of the crossings of a ray along rising u. Within
 * rounding of a trim, either answer is possible. */
KERNEL_FN bool trims_hold(const trim_tables *all, uint32_t root, double u, double v) {
    bool is_inside = false;
    for (uint32_t at = root; at < all->nodes[root].end;) {
        const trim_node *node = &all->nodes[at];
        bool is_ahead = v >= node->box[1].lower && v < node->box[1].upper && u < node->box[0].upper;
        bool is_around = is_ahead && u >= node->box[0].lower;
        if (is_around && node->end > at + 1) {
            at++;
            continue;
        }
        bool crosses = is_ahead && (node->v_start > v) != (node->v_end > v);
        if (crosses && is_around) {
            const trim_arc *arc = &all->arcs[node->arc];
            double there;
            arc_crossing(arc, all->terms + arc->first_term, 1, v, &there);
            crosses = there > u;
        }
        is_inside = is_inside != crosses;
        at = node->end;
    }
    return is_inside;
}

/* The part of an arc within a box. */
typedef struct {
    double ends[2][2];
    double sag[2]; /* bounds on how far u and v stray from its chord */
} trim_chord;

KERNEL_FN bool arc_within(const trim_arc *arc, const vec4 *terms, const interval *box,
                          trim_chord *out) {
    double t[2] = {-1, 1};
    for (int k = 0; k < 4; k++) {
        out->ends[k / 2][k % 2] = arc->ends[k / 2][k % 2];
    }
    for (int axis = 0; axis < 2; axis++) {
        if (least_of(out->ends[0][axis], out->ends[1][axis]) > box[axis].upper ||
            most_of(out->ends[0][axis], out->ends[1][axis]) < box[axis].lower) {
            return false;
        }
        for (int end = 0; end < 2; end++) {
            double level = clamped(out->ends[end][axis], box[axis].lower, box[axis].upper);
            if (level != out->ends[end][axis]) {
                t[end] = arc_crossing(arc, terms, axis, level, &out->ends[end][1 - axis]);
                out->ends[end][axis] = level;
            }
        }
    }
    for (int axis = 0; axis < 2; axis++) {
        out->sag[axis] = 0.125 * (t[1] - t[0]) * (t[1] - t[0]) * arc->second_bound[axis];
    }
    return true;
}

enum { TRIM_MOST_CHORDS = 8 };

/* COVER_CROWDED is a box that more than TRIM_MOST_CHORDS arcs may cut. */
typedef enum { COVER_NONE, COVER_ALL, COVER_CUT, COVER_CROWDED } trim_cover;

typedef struct {
    int count;
    trim_chord at[TRIM_MOST_CHORDS];
} chord_list;

/* A trim this near to a side of a box, as a share of the parameters' magnitude, runs along that
 * side and does not cut the box. It is 512 roundings, which covers those of cutting trims into
 * arcs. */
#define TRIM_GRAZE 0x1p-44

/* How much of a box is in the face. If it is cut, `out` has all the trims within it. */
KERNEL_FN trim_cover trims_cover(const trim_tables *all, uint32_t root, const interval *box,
                                 chord_list *out) {
    interval inner[2];
    for (int axis = 0; axis < 2; axis++) {
        interval whole = all->nodes[root].box[axis];
        double graze = least_of(TRIM_GRAZE * most_of(fabs(whole.lower), fabs(whole.upper)),
                                0.25 * (box[axis].upper - box[axis].lower));
        inner[axis].lower = box[axis].lower + graze;
        inner[axis].upper = box[axis].upper - graze;
    }
    out->count = 0;
    for (uint32_t at = root; at < all->nodes[root].end;) {
        const trim_node *node = &all->nodes[at];
        if (!intervals_meet(node->box[0], inner[0]) || !intervals_meet(node->box[1], inner[1])) {
            at = node->end;
        } else if (++at == node->end) {
            if (out->count == TRIM_MOST_CHORDS) {
                return COVER_CROWDED;
            }
            const trim_arc *arc = &all->arcs[node->arc];
            out->count +=
                arc_within(arc, all->terms + arc->first_term, inner, &out->at[out->count]);
        }
    }
    if (out->count > 0) {
        return COVER_CUT;
    }
    return trims_hold(all, root, interval_middle(box[0]), interval_middle(box[1])) ? COVER_ALL
                                                                                   : COVER_NONE;
}
