#include "geometry/brep/arcs.h"

#include <string.h>

enum { MOST_TERMS = NURBS_MAX_DEGREE + 1, MOST_TURNS = 2 * NURBS_MAX_DEGREE };

typedef struct {
    arena *mem, *scratch;
    trim_store *store;
    const span_list *spans;
    interval domain[2];
    double noise[2];         /* a change in a parameter that is no more than rounding */
    double gap, closing_gap; /* of what is being drawn, and of a line between two trims */
    bool has_begun;
    double start[2], pen[2];
    error *err;
} cutter;

typedef struct {
    int degree;
    vec4 terms[MOST_TERMS];
} curve;

static void part_of(const curve *whole, double from, double to, curve *out) {
    out->degree = whole->degree;
    memcpy(out->terms, whole->terms, (size_t)(whole->degree + 1) * sizeof(vec4));
    shift_powers(out->terms, out->degree, 0.5 * (from + to), 0.5 * (to - from));
}

/* Bounds on the magnitudes of a curve less its middle, and of two derivatives, in homogeneous form.
 */
static void sum_powers(const curve *of, vec4 *sums) {
    vec4 middle = of->terms[0] * (1 / of->terms[0][3]) * vec4_of(1, 1, 0, 0);
    sums[0] = sums[1] = sums[2] = vec4_zero();
    for (int k = 1; k <= of->degree; k++) {
        vec4 size = vec4_abs(of->terms[k] - middle * of->terms[k][3]);
        sums[0] += size;
        sums[1] += size * (double)k;
        sums[2] += size * (double)(k * (k - 1));
    }
}

/* From N = c w: c' = (N' - c w') / w and c'' = (N'' - 2 c' w' - c w'') / w. */
static trim_arc describe_arc(const curve *of) {
    trim_arc made = {.degree = of->degree};
    vec4 sums[3];
    sum_powers(of, sums);
    double inverse = 1 / (of->terms[0][3] - sums[0][3]);
    vec4 reach = sums[0] * inverse;
    vec4 speed = (sums[1] + reach * sums[1][3]) * inverse;
    vec4 bend = (sums[2] + speed * (2 * sums[1][3]) + reach * sums[2][3]) * inverse;
    for (int k = 0; k < 2; k++) {
        vec4 slope;
        vec4 end = arc_evaluate(of->terms, of->degree, 2 * k - 1, &slope);
        made.ends[k][0] = end[0];
        made.ends[k][1] = end[1];
        made.bend[k] = bend[k];
    }
    return made;
}

static bool is_at(const cutter *c, const double *a, const double *b) {
    return fabs(a[0] - b[0]) <= c->noise[0] && fabs(a[1] - b[1]) <= c->noise[1];
}

static status cut_at_knots(cutter *c, const curve *whole);

static status draw_line_to(cutter *c, const double *end) {
    vec4 from = vec4_of(c->pen[0], c->pen[1], 0, 1);
    vec4 to = vec4_of(end[0], end[1], 0, 1);
    return is_at(c, c->pen, end)
               ? STATUS_OK
               : cut_at_knots(c, &(curve){1, {(from + to) * 0.5, (to - from) * 0.5}});
}

/* It starts where the last one ended. One that is outside the domain becomes a piece of its border.
 */
static status append_arc(cutter *c, const curve *of, trim_arc arc) {
    bool is_outside = false;
    for (int k = 0; k < 4; k++) {
        double *end = &arc.ends[k / 2][k % 2];
        double inside = clamped(*end, c->domain[k % 2].lower, c->domain[k % 2].upper);
        is_outside |= fabs(inside - *end) > 2 * c->noise[k % 2];
        *end = inside;
    }
    if (is_outside || is_at(c, c->pen, arc.ends[1])) {
        return draw_line_to(c, arc.ends[1]);
    }
    memcpy(arc.ends[0], c->pen, sizeof c->pen);
    memcpy(c->pen, arc.ends[1], sizeof c->pen);
    arc.gap = c->gap;
    arc.first_term = (uint32_t)c->store->terms.count;
    for (int k = 0; k <= of->degree; k++) {
        TRY(PUSH(c->mem, c->store->terms, c->err, of->terms[k]));
    }
    return PUSH(c->mem, c->store->arcs, c->err, arc);
}

/* A border of a span that is well between two values and near their middle, or NaN. */
static double knot_between(const cutter *c, int axis, double from, double to) {
    interval own = c->spans[axis].at[span_holding(&c->spans[axis], 0.5 * (from + to))];
    double lower = least_of(from, to) + c->noise[axis];
    double upper = most_of(from, to) - c->noise[axis];
    if (own.lower > lower && own.lower < upper) {
        return own.lower;
    }
    return own.upper > lower && own.upper < upper ? own.upper : NAN;
}

static status cut_at_knots(cutter *c, const curve *whole) {
    trim_arc arc = describe_arc(whole);
    for (int axis = 0; axis < 2; axis++) {
        double knot = knot_between(c, axis, arc.ends[0][axis], arc.ends[1][axis]);
        double other;
        double t = isnan(knot) ? 1 : arc_crossing(&arc, whole->terms, axis, knot, &other);
        if (fabs(t) < 1) {
            curve part;
            part_of(whole, -1, t, &part);
            TRY(cut_at_knots(c, &part));
            part_of(whole, t, 1, &part);
            return cut_at_knots(c, &part);
        }
    }
    return append_arc(c, whole, arc);
}

static double value_at(const double *powers, int degree, double t) {
    double value = 0;
    for (int k = degree; k >= 0; k--) {
        value = value * t + powers[k];
    }
    return value;
}

/* The places in (-1,1) where a polynomial changes sign, in order. It has at most one between two of
 * its derivative's. */
static int sign_changes(const double *powers, int degree, double *out) {
    enum { HALVINGS = 36 }; /* at a turn, a miss in t counts squared */
    double slope[MOST_TURNS];
    double rest = 0;
    for (int k = 1; k <= degree; k++) {
        slope[k - 1] = k * powers[k];
        rest += fabs(powers[k]);
    }
    if (degree < 1 || fabs(powers[0]) >= rest) {
        return 0;
    }
    double turns[MOST_TURNS + 1];
    int pieces = sign_changes(slope, degree - 1, turns) + 1;
    turns[pieces - 1] = 1;
    int count = 0;
    for (int k = 0; k < pieces; k++) {
        interval range = {k > 0 ? turns[k - 1] : -1, turns[k]};
        bool rises = value_at(powers, degree, range.upper) > 0;
        if (rises != (value_at(powers, degree, range.lower) > 0)) {
            for (int step = 0; step < HALVINGS; step++) {
                bool is_above = value_at(powers, degree, interval_middle(range)) > 0;
                range = interval_half(range, is_above != rises);
            }
            out[count++] = interval_middle(range);
        }
    }
    return count;
}

/* Where N' w - N w' changes sign. */
static int find_turns(const curve *of, int axis, double *out) {
    double slope[MOST_TURNS] = {0};
    double middle = of->terms[0][axis] / of->terms[0][3];
    int degree = 0;
    for (int k = 0; k <= of->degree; k++) {
        for (int i = 1; i <= of->degree && of->terms[k][3] != 0; i++) {
            double centred = of->terms[i][axis] - middle * of->terms[i][3];
            slope[i + k - 1] += (i - k) * centred * of->terms[k][3];
            degree = i + k - 1;
        }
    }
    return sign_changes(slope, degree, out);
}

/* Along `axis` and the axes after it. */
static status cut_at_turns(cutter *c, const curve *whole, int axis) {
    if (axis == 2) {
        return cut_at_knots(c, whole);
    }
    vec4 sums[3];
    sum_powers(whole, sums);
    double turns[MOST_TURNS + 1];
    bool is_level = sums[0][axis] <= c->noise[axis] * whole->terms[0][3];
    int count = is_level ? 0 : find_turns(whole, axis, turns);
    turns[count] = 1;
    double from = -1;
    for (int k = 0; k <= count; k++) {
        /* A curve that starts or ends along an axis has a turn within rounding of that end. */
        if (k == count || 1 - fabs(turns[k]) > 0x1p-24) {
            curve part;
            part_of(whole, from, turns[k], &part);
            TRY(cut_at_turns(c, &part, axis + 1));
            from = turns[k];
        }
    }
    return STATUS_OK;
}

/* describe_arc needs a weight that stays well away from 0. */
static status cut_steep_weights(cutter *c, const curve *whole) {
    vec4 sums[3];
    sum_powers(whole, sums);
    if (!(sums[0][3] > 0.4 * whole->terms[0][3])) {
        return cut_at_turns(c, whole, 0);
    }
    curve part;
    part_of(whole, -1, 0, &part);
    TRY(cut_steep_weights(c, &part));
    part_of(whole, 0, 1, &part);
    return cut_steep_weights(c, &part);
}

static status add_span(cutter *c, const nurbs *trim, interval range, double gap) {
    double powers[3 * MOST_TERMS];
    curve_powers(trim, range, powers);
    curve whole = {.degree = (int)trim->degree[0]};
    int pitch = whole.degree + 1;
    for (int k = 0; k < pitch; k++) {
        const double *next = powers + k;
        whole.terms[k] =
            vec4_of(next[0], next[pitch], 0, trim->weights ? next[pitch + pitch] : k == 0);
    }
    vec4 slope;
    vec4 start = arc_evaluate(whole.terms, whole.degree, -1, &slope);
    double first[2];
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = clamped(start[axis], c->domain[axis].lower, c->domain[axis].upper);
        if (!c->has_begun) {
            c->start[axis] = c->pen[axis] = first[axis];
        }
    }
    c->has_begun = true;
    TRY(draw_line_to(c, first));
    c->gap = gap;
    TRY(cut_steep_weights(c, &whole));
    c->gap = c->closing_gap;
    return STATUS_OK;
}

static status draw_loop(cutter *c, const face_loop *loop) {
    for (size_t t = 0; t < loop->trims->count; t++) {
        const nurbs *trim = &loop->trims->at[t];
        span_list spans = {0};
        TRY(list_spans(c->scratch, trim, 0, &spans, c->err));
        for (size_t s = 0; s < spans.count; s++) {
            TRY(add_span(c, trim, spans.at[s], loop->gaps ? loop->gaps[t] : 0));
        }
    }
    return STATUS_OK;
}

static status draw_border(cutter *c) {
    interval u = c->domain[0];
    interval v = c->domain[1];
    c->start[0] = c->pen[0] = u.lower;
    c->start[1] = c->pen[1] = v.lower;
    TRY(draw_line_to(c, (double[]){u.upper, v.lower}));
    TRY(draw_line_to(c, (double[]){u.upper, v.upper}));
    return draw_line_to(c, (double[]){u.lower, v.upper});
}

status add_loop_arcs(arena *mem, arena *scratch, trim_store *store, const span_list *spans,
                     const face_loop *loop, error *err) {
    cutter c = {mem,
                scratch,
                store,
                spans,
                .gap = loop->closing_gap,
                .closing_gap = loop->closing_gap,
                .err = err};
    for (int axis = 0; axis < 2; axis++) {
        interval domain = {spans[axis].at[0].lower, spans[axis].at[spans[axis].count - 1].upper};
        c.domain[axis] = domain;
        c.noise[axis] = TRIM_GRAZE * fmax(fabs(domain.lower), fabs(domain.upper));
    }
    size_t first = store->arcs.count;
    TRY(loop->trims ? draw_loop(&c, loop) : draw_border(&c));
    TRY(draw_line_to(&c, c.start));
    if (store->arcs.count > first) {
        memcpy(store->arcs.at[store->arcs.count - 1].ends[1], c.start, sizeof c.start);
    }
    return STATUS_OK;
}
