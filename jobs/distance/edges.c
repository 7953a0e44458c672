/* Edges: the surface composed with each arc of its trims.
 *
 * A file's own edge curves may be a tenth of a millimetre off their faces, so they would prove
 * nothing about those. A composite has a high degree, but its terms fall off fast, and those that
 * are no more than rounding are dropped. */
#include <string.h>

#include "jobs/distance/builder.h"
#include "kernels/distance/panel.h"

enum {
    /* An edge that needs more is halved. */
    MOST_EDGE_DEGREE = 16,
    /* Products are cut off here. That is exact for the degrees that files have, and otherwise what
     * is lost is counted. */
    SERIES_TERMS = 48,
};

/* Of the coordinates: what may be dropped. */
#define EDGE_NOISE 0x1p-45

typedef struct {
    int degree;
    quad lost; /* a bound on the terms that were cut off */
    quad terms[SERIES_TERMS];
} series;

/* One place of an arc's terms, without those at the end that are zero. */
typedef struct {
    int degree;
    double terms[NURBS_MAX_DEGREE + 1], sum;
} factor;

static void set_constant(series *to, quad value) {
    to->degree = 0;
    to->lost = quad_zero();
    to->terms[0] = value;
}

static void multiply(series *to, const factor *by) {
    int degree = MIN(to->degree + by->degree, SERIES_TERMS - 1);
    to->lost *= by->sum;
    for (int k = to->degree + by->degree; k >= 0; k--) {
        quad sum = quad_zero();
        for (int i = MAX(k - to->degree, 0); i <= MIN(k, by->degree); i++) {
            sum += to->terms[k - i] * by->terms[i];
        }
        if (k <= degree) {
            to->terms[k] = sum;
        } else {
            to->lost += quad_abs(sum);
        }
    }
    to->degree = degree;
}

static void add_times(series *to, const series *added, quad times) {
    for (; to->degree < added->degree; to->degree++) {
        to->terms[to->degree + 1] = quad_zero();
    }
    for (int k = 0; k <= added->degree; k++) {
        to->terms[k] += added->terms[k] * times;
    }
    to->lost += added->lost * quad_abs(times);
}

/* Horner's rule on both axes. With x = X / W and y = Y / W, all is multiplied by W to the sum of
 * the degrees. */
static void compose(const panel *surface, const quad *terms, const factor *path, series *out) {
    const quad ONES = {1, 1, 1, 1};
    const factor *weight = &path[2];
    bool is_rational = weight->degree > 0;
    const quad *next = terms + (size_t)(surface->degree[0] + 1) * (surface->degree[1] + 1U);
    set_constant(out, quad_zero());
    for (int j = surface->degree[1]; j >= 0; j--) {
        series row;
        series power;
        set_constant(&row, *--next);
        set_constant(&power, ONES);
        for (int i = surface->degree[0]; i > 0; i--) {
            multiply(&row, &path[0]);
            if (is_rational) {
                multiply(&power, weight);
            }
            add_times(&row, &power, *--next);
        }
        for (int k = j; k < surface->degree[1] && is_rational; k++) {
            multiply(&row, weight);
        }
        if (j < surface->degree[1]) {
            multiply(out, &path[1]);
        }
        add_times(out, &row, ONES);
    }
}

/* X, Y and W of a part of an arc, in the coordinates of the panel beneath it. W starts with 1. */
static void path_on_panel(const trim_arc *arc, const quad *terms, interval part,
                          const panel *beneath, factor *path) {
    quad own[NURBS_MAX_DEGREE + 1];
    memcpy(own, terms, (size_t)(arc->degree + 1) * sizeof *own);
    shift_powers(own, arc->degree, interval_middle(part), interval_radius(part));
    for (int c = 0; c < 3; c++) {
        path[c].degree = 0;
        path[c].sum = 0;
        for (int k = 0; k <= arc->degree; k++) {
            double value = c == 2 ? own[k][3]
                                  : (own[k][c] - interval_middle(beneath->range[c]) * own[k][3]) /
                                        interval_radius(beneath->range[c]);
            path[c].terms[k] = value / own[0][3];
            path[c].sum += fabs(path[c].terms[k]);
            path[c].degree = value != 0 ? k : path[c].degree;
        }
    }
}

static bool is_parallelogram(const panel *of, const quad *terms, double size) {
    return of->degree[0] == 1 && of->degree[1] == 1 && terms[1][3] == 0 && terms[2][3] == 0 &&
           terms[3][3] == 0 && quad_length(terms[3]) <= 0x1p-50 * size * terms[0][3];
}

/* A plane keeps the degree of its trims, which compose would double. */
static void compose_on_plane(const quad *terms, const factor *path, series *out) {
    set_constant(out, quad_zero());
    out->lost = quad_abs(terms[3]) * path[2].sum;
    for (int c = 0; c < 3; c++) {
        series part;
        set_constant(&part, terms[(c + 1) % 3]);
        multiply(&part, &path[c]);
        add_times(out, &part, quad_of(1, 1, 1, 1));
    }
}

static double size_of(quad error_terms, double size) {
    return quad_length(error_terms) + size * fabs(error_terms[3]);
}

static status add_edge(face_builder *b, uint32_t arc_index, uint32_t beneath, interval part) {
    distance_model *model = b->model;
    const trim_arc *arc = &model->trims.arcs.at[arc_index];
    const panel *surface = &model->panels.at[beneath];
    const quad *terms = model->terms.at + surface->first_term;
    double size = (quad_length(terms[0]) + quad_length(terms[1]) +
                   quad_length(terms[surface->degree[0] + 1])) /
                  terms[0][3];
    factor path[3];
    series edge;
    path_on_panel(arc, model->trims.terms.at + arc->first_term, part, surface, path);
    if (is_parallelogram(surface, terms, size)) {
        compose_on_plane(terms, path, &edge);
    } else {
        compose(surface, terms, path, &edge);
    }
    double allowed = EDGE_NOISE * size * edge.terms[0][3];
    double dropped = size_of(edge.lost, size);
    for (; edge.degree > 0 && dropped + size_of(edge.terms[edge.degree], size) <= allowed;
         edge.degree--) {
        dropped += size_of(edge.terms[edge.degree], size);
    }
    if (edge.degree > MOST_EDGE_DEGREE && interval_radius(part) > 0x1p-8) {
        TRY(add_edge(b, arc_index, beneath, interval_half(part, false)));
        return add_edge(b, arc_index, beneath, interval_half(part, true));
    }
    for (; edge.degree > MOST_EDGE_DEGREE; edge.degree--) {
        dropped += size_of(edge.terms[edge.degree], size);
    }
    panel made = {.first_term = (uint32_t)model->terms.count,
                  .degree = {(uint8_t)edge.degree, 0},
                  .arc = arc_index,
                  .beneath = beneath,
                  .range = {part, {-1, 1}}};
    for (int k = 0; k <= edge.degree; k++) {
        TRY(PUSH(b->mem, model->terms, b->err, edge.terms[k]));
    }
    uint32_t index;
    TRY(add_panel(b, made, 0.25 * dropped, &index));
    return add_tiles(b, index);
}

/* The span that an arc is in. Along a knot, that is the one on its left, where the face is. */
static size_t span_of_arc(const face_builder *b, const trim_arc *arc, int axis) {
    const span_list *spans = &b->trims.spans[axis];
    double magnitude = fmax(fabs(spans->at[0].lower), fabs(spans->at[spans->count - 1].upper));
    double leftward = (arc->ends[1][1 - axis] - arc->ends[0][1 - axis]) * (axis ? 1 : -1);
    return span_holding(spans, 0.5 * (arc->ends[0][axis] + arc->ends[1][axis]) +
                                   copysign(TRIM_GRAZE * magnitude, leftward));
}

status add_edge_tiles(face_builder *b) {
    for (size_t k = b->trims.first_arc; k < b->trims.first_arc + b->trims.arc_count; k++) {
        const trim_arc *arc = &b->model->trims.arcs.at[k];
        uint32_t beneath;
        TRY(panel_of_span(b, span_of_arc(b, arc, 0), span_of_arc(b, arc, 1), &beneath));
        TRY(add_edge(b, (uint32_t)k, beneath, (interval){-1, 1}));
    }
    return STATUS_OK;
}
