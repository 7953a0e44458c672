/* Edge patches: the surface composed with each arc of its trims.
 *
 * A file's own edge curves may be a tenth of a millimetre off their faces, so they would prove
 * nothing about the faces. A composite has a high degree, but its terms fall off fast, and those
 * that are no more than rounding are dropped. Whatever is dropped is added to the model's error
 * bound, so the thresholds here trade degree against that bound, and cannot make it wrong. */
#include <string.h>

#include "geometry/distance/builder.h"
#include "kernels/distance/simd_patch.h"

enum {
    /* An edge that needs a higher degree is halved. */
    MOST_EDGE_DEGREE = 16,
    /* Products are truncated to this many terms. That is exact for the degrees that files have. */
    SERIES_TERMS = 48,
};

/* The terms that an edge drops add up to at most this share of its coordinates. That is 4
 * COORDINATE_ERROR, which finish_model adds to the error bound of every model anyway. */
#define EDGE_NOISE 0x1p-45

/* A term below this share of its series is dropped at once. It is 2^-11 of EDGE_NOISE, so all such
 * terms together stay far below that. */
#define FAINT_TERM 0x1p-56

/* A bilinear patch is a parallelogram if its xy term is below this share of its coordinates, which
 * is 8 roundings of 2^-53. */
#define FAINT_TWIST 0x1p-50

/* An arc is not halved below this share, which limits it to 256 edge patches. */
#define SHORTEST_EDGE 0x1p-8

/* A truncated power series of homogeneous points. */
typedef struct {
    int degree;
    vec4 lost; /* a bound on the terms that were cut off */
    vec4 terms[2 * SERIES_TERMS];
} series;

/* A truncated power series of numbers. */
typedef struct {
    int degree;
    double lost, sum; /* sums of the magnitudes of the dropped and the kept terms */
    double terms[2 * SERIES_TERMS];
} factor;

static void set_zero(series *to) {
    to->degree = 0;
    to->lost = to->terms[0] = vec4_zero();
}

static void raise_degree(series *to, int degree) {
    for (; to->degree < degree; to->degree++) {
        to->terms[to->degree + 1] = vec4_zero();
    }
}

static void cut_faint_terms(factor *of) {
    for (;
         of->degree >= SERIES_TERMS || (of->degree > 0 && fabs(of->terms[of->degree]) < FAINT_TERM);
         of->degree--) {
        of->lost += fabs(of->terms[of->degree]);
    }
    of->sum = 0;
    for (int k = 0; k <= of->degree; k++) {
        of->sum += fabs(of->terms[k]);
    }
}

static void multiply(const factor *a, const factor *b, factor *out) {
    out->degree = a->degree + b->degree;
    out->lost = a->lost * (b->sum + b->lost) + a->sum * b->lost;
    for (int k = 0; k <= out->degree; k++) {
        double sum = 0;
        for (int i = MAX(k - a->degree, 0); i <= MIN(k, b->degree); i++) {
            sum += a->terms[k - i] * b->terms[i];
        }
        out->terms[k] = sum;
    }
    cut_faint_terms(out);
}

static void add_multiple(series *restrict to, const factor *added, vec4 times) {
    raise_degree(to, added->degree);
    for (int k = 0; k <= added->degree; k++) {
        to->terms[k] += times * added->terms[k];
    }
    to->lost += vec4_abs(times) * added->lost;
}

static void add_product(series *restrict to, const series *restrict a, const factor *b) {
    raise_degree(to, a->degree + b->degree);
    to->lost += a->lost * (b->sum + b->lost);
    for (int i = 0; i <= b->degree; i++) {
        for (int k = 0; k <= a->degree; k++) {
            to->terms[k + i] += a->terms[k] * b->terms[i];
        }
    }
    for (int k = 0; k <= a->degree && b->lost > 0; k++) {
        to->lost += vec4_abs(a->terms[k]) * b->lost;
    }
}

/* Drops faint leading terms. `unit` has the size of a numerator, and that of a weight. */
static void shorten(series *of, vec4 unit) {
    for (; of->degree > 0; of->degree--) {
        vec4 last = vec4_abs(of->terms[of->degree]);
        if (of->degree < SERIES_TERMS && (last[0] + last[1] + last[2] > FAINT_TERM * unit[0] ||
                                          last[3] > FAINT_TERM * unit[3])) {
            return;
        }
        of->lost += last;
    }
}

static void list_powers(const factor *of, int degree, factor *out) {
    out[0].degree = 0;
    out[0].lost = 0;
    out[0].sum = out[0].terms[0] = 1;
    for (int k = 1; k <= degree; k++) {
        multiply(&out[k - 1], of, &out[k]);
    }
}

/* Substitutes a path into a surface. With x = X / W and y = Y / W, everything is multiplied by W to
 * the sum of the degrees. A row is a sum of powers of x, and Horner's rule joins the rows. */
static void compose(const simd_patch *surface, const vec4 *terms, const factor *path, double size,
                    series *out) {
    int across = surface->degree[0];
    int rows = surface->degree[1];
    bool is_rational = path[2].degree > 0 || path[2].lost > 0;
    factor powers[NURBS_MAX_DEGREE + 1];
    factor weights[NURBS_MAX_DEGREE + 1];
    list_powers(&path[0], across, powers);
    list_powers(&path[2], is_rational ? MAX(across, rows) : 0, weights);
    for (int i = 0; i < across && is_rational; i++) {
        factor own = powers[i];
        multiply(&own, &weights[across - i], &powers[i]);
    }
    vec4 unit = vec4_of(size, size, size, 1) * terms[0][3];
    series other;
    series *turns[2] = {out, &other};
    set_zero(out);
    set_zero(&other);
    for (int j = rows; j >= 0; j--) {
        series row;
        series *sum = turns[j % 2];
        set_zero(sum);
        set_zero(&row);
        for (int i = across; i >= 0; i--) {
            add_multiple(is_rational ? &row : sum, &powers[i], terms[j * (across + 1) + i]);
        }
        if (is_rational) {
            add_product(sum, &row, &weights[rows - j]);
        }
        add_product(sum, turns[(j + 1) % 2], &path[1]);
        shorten(sum, unit);
    }
}

/* Gives X, Y and W of a part of an arc, in the coordinates of the patch beneath it. The constant
 * term of W is 1. */
static void path_on_patch(const trim_arc *arc, const vec4 *terms, interval part,
                          const simd_patch *beneath, factor *path) {
    vec4 own[NURBS_MAX_DEGREE + 1];
    memcpy(own, terms, (size_t)(arc->degree + 1) * sizeof *own);
    shift_powers(own, arc->degree, interval_middle(part), interval_radius(part));
    for (int c = 0; c < 3; c++) {
        path[c].degree = arc->degree;
        path[c].lost = 0;
        for (int k = 0; k <= arc->degree; k++) {
            double value = c == 2 ? own[k][3]
                                  : (own[k][c] - interval_middle(beneath->range[c]) * own[k][3]) /
                                        interval_radius(beneath->range[c]);
            path[c].terms[k] = value / own[0][3];
        }
        cut_faint_terms(&path[c]);
    }
}

static bool is_parallelogram(const simd_patch *of, const vec4 *terms, double size) {
    return of->degree[0] == 1 && of->degree[1] == 1 && terms[1][3] == 0 && terms[2][3] == 0 &&
           terms[3][3] == 0 && vec4_length(terms[3]) <= FAINT_TWIST * size * terms[0][3];
}

/* On a plane an edge keeps the degree of its trim, which `compose` would double. */
static void compose_on_plane(const vec4 *terms, const factor *path, series *out) {
    set_zero(out);
    out->lost = vec4_abs(terms[3]) * path[2].sum;
    for (int c = 0; c < 3; c++) {
        add_multiple(out, &path[c], terms[(c + 1) % 3]);
    }
}

/* How far an error in a homogeneous point can move it, times its weight: |dN| + |S| |dw|. */
static double size_of(vec4 error_terms, double size) {
    return vec4_length(error_terms) + size * fabs(error_terms[3]);
}

ON_VEC4S static status add_edge(face_builder *b, uint32_t arc_index, uint32_t beneath,
                                interval part) {
    distance_model *model = b->model;
    const trim_arc *arc = &model->trims.arcs.at[arc_index];
    const simd_patch *surface = &model->patches.at[beneath];
    const vec4 *terms = model->terms.at + surface->first_term;
    double size = (vec4_length(terms[0]) + vec4_length(terms[1]) +
                   vec4_length(terms[surface->degree[0] + 1])) /
                  terms[0][3];
    factor path[3];
    series edge;
    path_on_patch(arc, model->trims.terms.at + arc->first_term, part, surface, path);
    if (is_parallelogram(surface, terms, size)) {
        compose_on_plane(terms, path, &edge);
    } else {
        compose(surface, terms, path, size, &edge);
    }
    double allowed = EDGE_NOISE * size * edge.terms[0][3];
    double dropped = size_of(edge.lost, size);
    for (; edge.degree > 0 && dropped + size_of(edge.terms[edge.degree], size) <= allowed;
         edge.degree--) {
        dropped += size_of(edge.terms[edge.degree], size);
    }
    if (edge.degree > MOST_EDGE_DEGREE && interval_radius(part) > SHORTEST_EDGE) {
        TRY(add_edge(b, arc_index, beneath, interval_half(part, false)));
        return add_edge(b, arc_index, beneath, interval_half(part, true));
    }
    for (; edge.degree > MOST_EDGE_DEGREE; edge.degree--) {
        dropped += size_of(edge.terms[edge.degree], size);
    }
    simd_patch made = {.first_term = (uint32_t)model->terms.count,
                       .degree = {(uint8_t)edge.degree, 0},
                       .arc = arc_index,
                       .beneath = beneath,
                       .range = {part, {-1, 1}}};
    for (int k = 0; k <= edge.degree; k++) {
        TRY(PUSH(b->mem, model->terms, b->err, edge.terms[k]));
    }
    uint32_t index;
    /* size_of has counted all coordinates and the weight, so this undoes add_patch's factor. */
    TRY(add_patch(b, made, dropped / TERM_ERROR_FACTOR, &index));
    return add_leaf_cells(b, index);
}

/* The span that an arc is in. Along a knot, that is the one on its left, where the face is. */
static size_t span_of_arc(const face_builder *b, const trim_arc *arc, int axis) {
    const span_list *spans = &b->trims.spans[axis];
    double magnitude = fmax(fabs(spans->at[0].lower), fabs(spans->at[spans->count - 1].upper));
    double leftward = (arc->ends[1][1 - axis] - arc->ends[0][1 - axis]) * (axis ? 1 : -1);
    return span_holding(spans, 0.5 * (arc->ends[0][axis] + arc->ends[1][axis]) +
                                   copysign(TRIM_GRAZE * magnitude, leftward));
}

status add_edge_cells(face_builder *b) {
    for (size_t k = b->trims.first_arc; k < b->trims.first_arc + b->trims.arc_count; k++) {
        const trim_arc *arc = &b->model->trims.arcs.at[k];
        uint32_t beneath;
        TRY(patch_of_span(b, span_of_arc(b, arc, 0), span_of_arc(b, arc, 1), &beneath));
        TRY(add_edge(b, (uint32_t)k, beneath, (interval){-1, 1}));
    }
    return STATUS_OK;
}
