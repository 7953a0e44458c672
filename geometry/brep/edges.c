#include "geometry/brep/edges.h"

/* The greatest bulge of a fat arc, as a share of its chord (heuristic). A fat arc of a circle then
 * turns by under 30 degrees. */
#define MOST_BULGE 0.125

/* Halving needs a limit, since a trim whose tangent vanishes at an end never moves steadily along
 * its chord there. */
enum { MOST_HALVINGS = 8 };

/* A gap is measured at these places of a fat arc, and is assumed to be at most UNSEEN_GAP times as
 * wide between them. Both are judgements, with no recorded calibration: too small a factor would
 * leave curves unjoined across a gap, and too large a one would merge distinct curves. */
static const double PROBES[] = {-0.9, -0.45, 0, 0.45, 0.9};
#define UNSEEN_GAP 2

/* A face is its own neighbour along a seam, where two of its edges run in opposite directions to
 * within this cosine (heuristic). */
#define SEAM_COSINE (-0.9)

static fat_arc fat_arc_of_piece(const trimmed_face *of, const edge_piece *piece, double width) {
    const trim_arc *arc = &of->set->store.arcs.at[piece->arc];
    fat_arc made = {.surface = &of->spans[piece->span],
                    .terms = of->set->store.terms.at + arc->first_term,
                    .degree = arc->degree,
                    .range = piece->range,
                    .width = fmax(piece->width, width),
                    .is_end = {piece->range.lower == -1, piece->range.upper == 1}};
    fat_arc_measure(&made);
    return made;
}

status face_trace_edge(arena *mem, trimmed_face *of, double width, error *err) {
    if (of->edge.fat_arcs.count > 0) {
        return STATUS_OK;
    }
    for (size_t k = 0; k < of->boundary->edge.count; k++) {
        fat_arc next = fat_arc_of_piece(of, &of->boundary->edge.at[k], width);
        next.owner = k;
        TRY(PUSH(mem, of->edge.fat_arcs, err, next));
    }
    return fat_arcs_index(mem, &of->edge, err);
}

status split_edge(arena *mem, const fat_arc *whole, const trimmed_face *other, edge_parts *out,
                  error *err) {
    fat_arc own = *whole;
    own.is_end[0] = own.is_end[1] = true;
    proximity_list proximities;
    TRY(find_proximities(mem, &own, 1, &other->edge, SIZE_MAX, &proximities, err));
    *out = (edge_parts){0};
    double start = own.range.lower;
    for (size_t k = 0; k <= 2 * proximities.count; k++) {
        const proximity *next = k / 2 < proximities.count ? &proximities.at[k / 2] : NULL;
        edge_part part = {own, k % 2 ? next : NULL};
        double end = !next ? own.range.upper : part.touch ? next->range.upper : next->range.lower;
        part.along.range = (interval){start, end};
        part.along.width = part.touch ? next->width : own.width;
        if (start < end) {
            fat_arc_measure(&part.along);
            TRY(PUSH(mem, *out, err, part));
        }
        start = end;
    }
    return STATUS_OK;
}

typedef struct {
    arena *mem, *scratch;
    gap_limits body;
    fat_arc_set all;          /* the edges of the body; the owner of each is its face */
    const fat_arc *neighbour; /* the neighbouring edge that was found last */
    error *err;
} gap_finder;

/* Halves an arc until its pieces are nearly straight. An arc along a pole has no length, and is no
 * edge. */
static status add_pieces(gap_finder *s, const trimmed_face *of, edge_piece whole, int halvings) {
    fat_arc own = fat_arc_of_piece(of, &whole, 0);
    double chord = vec3_distance(own.ends[0], own.ends[1]);
    if (chord + own.bulge <= s->body.least) {
        return STATUS_OK;
    }
    if (own.bulge <= MOST_BULGE * chord || halvings == MOST_HALVINGS) {
        own.owner = of->index;
        TRY(PUSH(s->scratch, s->all.fat_arcs, s->err, own));
        return PUSH(s->mem, of->set->uses.at[of->index].boundary->edge, s->err, whole);
    }
    for (int half = 0; half < 2; half++) {
        edge_piece part = whole;
        part.range = interval_half(whole.range, half);
        TRY(add_pieces(s, of, part, halvings + 1));
    }
    return STATUS_OK;
}

static status cut_edge(gap_finder *s, const trimmed_face *of) {
    const face_trims *trims = &of->boundary->trims;
    for (size_t k = trims->first_arc; k < trims->first_arc + trims->arc_count; k++) {
        const trim_arc *arc = &of->set->store.arcs.at[k];
        double middle[2] = {0.5 * (arc->ends[0][0] + arc->ends[1][0]),
                            0.5 * (arc->ends[0][1] + arc->ends[1][1])};
        edge_piece whole = {
            .arc = k, .span = face_span_holding(of->boundary, middle), .range = {-1, 1}};
        TRY(add_pieces(s, of, whole, 0));
    }
    return STATUS_OK;
}

/* A point of an edge, and its least distance from a neighbouring edge so far. */
typedef struct {
    const fat_arc *own;
    vec3 point, velocity;
    double gap;
} gap_probe;

static void try_neighbour(gap_finder *s, gap_probe *g, const fat_arc *other) {
    if (other == g->own || fat_arc_is_beyond(other, g->point, fmin(g->gap, s->body.widest))) {
        return;
    }
    double distance;
    vec3 velocity;
    fat_arc_at(other, fat_arc_project(other, g->point, &distance), &velocity);
    bool comes_back = vec3_dot(velocity, g->velocity) <
                      SEAM_COSINE * vec3_length(velocity) * vec3_length(g->velocity);
    if (distance < g->gap && distance <= s->body.widest &&
        (other->owner != g->own->owner || comes_back)) {
        g->gap = distance;
        s->neighbour = other;
    }
}

/* The gap at a point of an edge, or infinity if no edge is near. The last neighbour bounds the
 * search, and most often ends it. */
static double gap_at(gap_finder *s, const fat_arc *own, double t) {
    gap_probe g = {.own = own, .gap = INFINITY};
    g.point = fat_arc_at(own, t, &g.velocity);
    if (s->neighbour) {
        try_neighbour(s, &g, s->neighbour);
    }
    for (size_t cursor = 0, k; UNSEEN_GAP * g.gap > s->body.least;) {
        box3 near = box3_widen(box3_of(g.point, g.point), fmin(g.gap, s->body.widest));
        if (!box_tree_next(&s->all.tree, near, &cursor, &k)) {
            break;
        }
        try_neighbour(s, &g, &s->all.fat_arcs.at[k]);
    }
    return g.gap;
}

static void measure_gap(gap_finder *s, const fat_arc *own, edge_piece *out) {
    double widest = 0;
    for (size_t k = 0; k < COUNT_OF(PROBES); k++) {
        widest = fmax(widest, gap_at(s, own, interval_at(own->range, PROBES[k])));
    }
    out->is_free = isinf(widest) && !s->body.is_closed;
    out->width = isinf(widest) || UNSEEN_GAP * widest <= s->body.least ? 0 : UNSEEN_GAP * widest;
}

static status measure_gaps(gap_finder *s, face_set *set, const spline_model *model) {
    index_range faces = s->body.faces;
    for (size_t f = faces.first; f < faces.first + faces.count; f++) {
        trimmed_face next = face_in_model(set, model, f);
        TRY(cut_edge(s, &next));
    }
    TRY(fat_arcs_index(s->scratch, &s->all, s->err));
    for (size_t w = 0; w < s->all.fat_arcs.count;) {
        face_boundary *boundary = set->uses.at[s->all.fat_arcs.at[w].owner].boundary;
        for (size_t k = 0; k < boundary->edge.count; k++) {
            measure_gap(s, &s->all.fat_arcs.at[w++], &boundary->edge.at[k]);
            boundary->widest_gap = fmax(boundary->widest_gap, boundary->edge.at[k].width);
        }
    }
    return STATUS_OK;
}

status find_edges(arena *mem, face_set *set, const spline_model *model, gap_limits body,
                  error *err) {
    arena scratch = {0};
    status outcome = measure_gaps(
        &(gap_finder){.mem = mem, .scratch = &scratch, .body = body, .err = err}, set, model);
    arena_free(&scratch);
    return outcome;
}
