/* Cuts the loops of a face into arcs, each of which is monotone and within one span. */
#include "geometry/brep/trims.h"

#include <string.h>

enum { MOST_TERMS = NURBS_MAX_DEGREE + 1, MOST_EXTREMA = 2 * NURBS_MAX_DEGREE };

typedef struct {
    arena *mem, *scratch;
    trim_store *store;
    const span_list *spans;
    interval domain[2];
    double noise[2];         /* a change in a parameter that is no more than rounding */
    double gap, closing_gap; /* of the current trim, and of a line between two trims */
    bool has_begun;
    /* Where the loop starts, and where its last arc ends. */
    double start[2], last_end[2];
    error *err;
} loop_cutter;

typedef struct {
    int degree;
    vec4 terms[MOST_TERMS];
} curve;

static void part_of(const curve *whole, double from, double to, curve *out) {
    out->degree = whole->degree;
    memcpy(out->terms, whole->terms, (size_t)(whole->degree + 1) * sizeof(vec4));
    shift_powers(out->terms, out->degree, 0.5 * (from + to), 0.5 * (to - from));
}

/* Bounds the magnitudes of a curve less its middle point, and of its first two derivatives, all in
 * homogeneous form. */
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

/* Finds an arc's ends and bounds its second derivative. From N = c w follow c' = (N' - c w') / w
 * and c'' = (N'' - 2 c' w' - c w'') / w. */
static trim_arc describe_arc(const curve *of) {
    trim_arc made = {.degree = of->degree};
    vec4 sums[3];
    sum_powers(of, sums);
    double inverse = 1 / (of->terms[0][3] - sums[0][3]);
    vec4 reach = sums[0] * inverse;
    vec4 speed = (sums[1] + reach * sums[1][3]) * inverse;
    vec4 second_bound = (sums[2] + speed * (2 * sums[1][3]) + reach * sums[2][3]) * inverse;
    for (int k = 0; k < 2; k++) {
        vec4 derivative;
        vec4 end = arc_evaluate(of->terms, of->degree, 2 * k - 1, &derivative);
        made.ends[k][0] = end[0];
        made.ends[k][1] = end[1];
        made.second_bound[k] = second_bound[k];
    }
    return made;
}

static bool is_at(const loop_cutter *c, const double *a, const double *b) {
    return fabs(a[0] - b[0]) <= c->noise[0] && fabs(a[1] - b[1]) <= c->noise[1];
}

static status cut_at_knots(loop_cutter *c, const curve *whole);

static status add_line_to(loop_cutter *c, const double *end) {
    vec4 from = vec4_of(c->last_end[0], c->last_end[1], 0, 1);
    vec4 to = vec4_of(end[0], end[1], 0, 1);
    if (is_at(c, c->last_end, end)) {
        return STATUS_OK;
    }
    return cut_at_knots(c, &(curve){1, {(from + to) * 0.5, (to - from) * 0.5}});
}

/* Appends an arc, and makes it start exactly where the last one ended. An arc outside the domain
 * becomes a piece of the domain's border. */
static status append_arc(loop_cutter *c, const curve *of, trim_arc arc) {
    bool is_outside = false;
    for (int k = 0; k < 4; k++) {
        double *end = &arc.ends[k / 2][k % 2];
        double inside = clamped(*end, c->domain[k % 2].lower, c->domain[k % 2].upper);
        is_outside |= fabs(inside - *end) > 2 * c->noise[k % 2];
        *end = inside;
    }
    if (is_outside || is_at(c, c->last_end, arc.ends[1])) {
        return add_line_to(c, arc.ends[1]);
    }
    memcpy(arc.ends[0], c->last_end, sizeof c->last_end);
    memcpy(c->last_end, arc.ends[1], sizeof c->last_end);
    arc.gap = c->gap;
    arc.first_term = (uint32_t)c->store->terms.count;
    for (int k = 0; k <= of->degree; k++) {
        TRY(PUSH(c->mem, c->store->terms, c->err, of->terms[k]));
    }
    return PUSH(c->mem, c->store->arcs, c->err, arc);
}

/* A knot that is well between two values and near their middle, or NaN. */
static double knot_between(const loop_cutter *c, int axis, double from, double to) {
    interval own = c->spans[axis].at[span_holding(&c->spans[axis], 0.5 * (from + to))];
    double lower = least_of(from, to) + c->noise[axis];
    double upper = most_of(from, to) - c->noise[axis];
    if (own.lower > lower && own.lower < upper) {
        return own.lower;
    }
    return own.upper > lower && own.upper < upper ? own.upper : NAN;
}

static status cut_at_knots(loop_cutter *c, const curve *whole) {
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

/* The places in (-1,1) where a polynomial changes sign, in order. There is at most one between two
 * sign changes of its derivative. */
static int sign_changes(const double *powers, int degree, double *out) {
    enum { HALVINGS = 36 }; /* at an extremum, an error in t counts squared */
    double derivative[MOST_EXTREMA];
    double rest = 0;
    for (int k = 1; k <= degree; k++) {
        derivative[k - 1] = k * powers[k];
        rest += fabs(powers[k]);
    }
    if (degree < 1 || fabs(powers[0]) >= rest) {
        return 0;
    }
    double extrema[MOST_EXTREMA + 1];
    int pieces = sign_changes(derivative, degree - 1, extrema) + 1;
    extrema[pieces - 1] = 1;
    int count = 0;
    for (int k = 0; k < pieces; k++) {
        interval range = {k > 0 ? extrema[k - 1] : -1, extrema[k]};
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

/* The extrema of one coordinate: where N' w - N w' changes sign. */
static int find_extrema(const curve *of, int axis, double *out) {
    double derivative[MOST_EXTREMA] = {0};
    double middle = of->terms[0][axis] / of->terms[0][3];
    int degree = 0;
    for (int k = 0; k <= of->degree; k++) {
        for (int i = 1; i <= of->degree && of->terms[k][3] != 0; i++) {
            double centred = of->terms[i][axis] - middle * of->terms[i][3];
            derivative[i + k - 1] += (i - k) * centred * of->terms[k][3];
            degree = i + k - 1;
        }
    }
    return sign_changes(derivative, degree, out);
}

/* A curve that starts or ends along an axis has an extremum within rounding of that end. One this
 * near to an end is not cut at: the curve overshoots there by about the square of this, which is
 * below TRIM_GRAZE. */
#define EXTREMUM_AT_END 0x1p-24

/* Cuts a curve into parts that are monotone along `axis` and the axes after it. */
static status cut_at_extrema(loop_cutter *c, const curve *whole, int axis) {
    if (axis == 2) {
        return cut_at_knots(c, whole);
    }
    vec4 sums[3];
    sum_powers(whole, sums);
    double extrema[MOST_EXTREMA + 1];
    bool is_constant = sums[0][axis] <= c->noise[axis] * whole->terms[0][3];
    int count = is_constant ? 0 : find_extrema(whole, axis, extrema);
    extrema[count] = 1;
    double from = -1;
    for (int k = 0; k <= count; k++) {
        if (k == count || 1 - fabs(extrema[k]) > EXTREMUM_AT_END) {
            curve part;
            part_of(whole, from, extrema[k], &part);
            TRY(cut_at_extrema(c, &part, axis + 1));
            from = extrema[k];
        }
    }
    return STATUS_OK;
}

/* A curve is halved until its weight strays by at most this share (heuristic). describe_arc divides
 * by the least weight, so any value well below 1 is sound. */
#define MOST_WEIGHT_CHANGE 0.4

static status cut_steep_weights(loop_cutter *c, const curve *whole) {
    vec4 sums[3];
    sum_powers(whole, sums);
    if (!(sums[0][3] > MOST_WEIGHT_CHANGE * whole->terms[0][3])) {
        return cut_at_extrema(c, whole, 0);
    }
    curve part;
    part_of(whole, -1, 0, &part);
    TRY(cut_steep_weights(c, &part));
    part_of(whole, 0, 1, &part);
    return cut_steep_weights(c, &part);
}

static status add_span(loop_cutter *c, const nurbs *trim, interval range, double gap) {
    double powers[3 * MOST_TERMS];
    curve_powers(trim, range, powers);
    curve whole = {.degree = (int)trim->degree[0]};
    int pitch = whole.degree + 1;
    for (int k = 0; k < pitch; k++) {
        const double *next = powers + k;
        whole.terms[k] =
            vec4_of(next[0], next[pitch], 0, trim->weights ? next[pitch + pitch] : k == 0);
    }
    vec4 derivative;
    vec4 start = arc_evaluate(whole.terms, whole.degree, -1, &derivative);
    double first[2];
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = clamped(start[axis], c->domain[axis].lower, c->domain[axis].upper);
        if (!c->has_begun) {
            c->start[axis] = c->last_end[axis] = first[axis];
        }
    }
    c->has_begun = true;
    TRY(add_line_to(c, first));
    c->gap = gap;
    TRY(cut_steep_weights(c, &whole));
    c->gap = c->closing_gap;
    return STATUS_OK;
}

static status add_loop(loop_cutter *c, const gapped_loop *loop) {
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

static status add_border(loop_cutter *c) {
    interval u = c->domain[0];
    interval v = c->domain[1];
    c->start[0] = c->last_end[0] = u.lower;
    c->start[1] = c->last_end[1] = v.lower;
    TRY(add_line_to(c, (double[]){u.upper, v.lower}));
    TRY(add_line_to(c, (double[]){u.upper, v.upper}));
    return add_line_to(c, (double[]){u.lower, v.upper});
}

status add_loop_arcs(arena *mem, arena *scratch, trim_store *store, const span_list *spans,
                     const gapped_loop *loop, error *err) {
    loop_cutter c = {.mem = mem,
                     .scratch = scratch,
                     .store = store,
                     .spans = spans,
                     .gap = loop->closing_gap,
                     .closing_gap = loop->closing_gap,
                     .err = err};
    for (int axis = 0; axis < 2; axis++) {
        interval domain = {spans[axis].at[0].lower, spans[axis].at[spans[axis].count - 1].upper};
        c.domain[axis] = domain;
        c.noise[axis] = TRIM_GRAZE * fmax(fabs(domain.lower), fabs(domain.upper));
    }
    size_t first = store->arcs.count;
    if (loop->trims) {
        TRY(add_loop(&c, loop));
    } else {
        TRY(add_border(&c));
    }
    TRY(add_line_to(&c, c.start));
    if (store->arcs.count > first) {
        memcpy(store->arcs.at[store->arcs.count - 1].ends[1], c.start, sizeof c.start);
    }
    return STATUS_OK;
}
