/* Walks the graph of arcs into branches and components. A branch runs through nodes with two edges,
 * until it meets any other node or itself. The thresholds here are heuristics, on which the proof
 * that no root is missed does not depend. */
#include <math.h>
#include <string.h>

#include "core/buffer.h"
#include "core/disjoint_sets.h"
#include "geometry/curves/arcs.h"

#define NO_END SIZE_MAX

/* Two points are on the same side of a seam if their parameters differ by less than this share of
 * the arc's travel in them. That is far more than a cubic's error, and far less than the jump at a
 * seam. */
#define SAME_SIDE 0x1p-12

/* A point is ahead of an arc if it is off the tangent by less than this share of its distance, as
 * is any point of a circle within 29 degrees. */
#define MOST_DEVIATION 0.25

/* The parameters of a singular point may miss those that the tangent predicts by this many times
 * the predicted change. Towards a pinch point parameters change twice as much as predicted, and
 * over a seam far more. */
#define MOST_OVERSHOOT 2

/* An edge's end is not moved by less than this share of the edge, which is far below the error of
 * its length. */
#define NEGLIGIBLE_SHIFT 0x1p-40

/* End 2 e + k is end k of edge e. */
typedef struct {
    size_t degree, first_end;
    size_t point;           /* the index of its special point, or NO_POINT */
    size_t component;       /* set in the root of each set of `linked` */
    uint32_t most_accurate; /* in a root: the node of its set with the least error bound */
    bool is_cut;
} graph_node;

typedef struct {
    const arc_set *set;
    arc_graph *graph;
    curve_set *out;
    graph_node *nodes;
    size_t *next_end; /* by end: the next end at the same node */
    bool *is_walked;  /* by edge */
    uint32_t *linked; /* the sets of nodes that edges connect */
    buffer *samples;  /* the samples of the branch so far */
    double length, error;
} walker;

/* The error bound of a node's point. A singular region counts as exact. */
static double error_of_node(const arc_set *set, uint32_t node) {
    const curve_arc *of = arc_of_node(set, node);
    return of ? norm_of(of->errors.error_bound, set->space) : 0;
}

static status link_nodes(walker *w) {
    const arc_set *set = w->set;
    size_t ends = 2 * w->graph->edges.count;
    TRY(NEW(set->mem, w->nodes, w->graph->node_count, set->err));
    TRY(NEW(set->mem, w->next_end, ends, set->err));
    TRY(NEW(set->mem, w->is_walked, ends / 2, set->err));
    TRY(sets_new(set->mem, w->graph->node_count, &w->linked, set->err));
    for (size_t node = 0; node < w->graph->node_count; node++) {
        w->nodes[node] = (graph_node){0, NO_END, NO_POINT, NO_POINT, (uint32_t)node, false};
    }
    for (size_t end = ends; end-- > 0;) {
        const uint32_t *nodes = w->graph->edges.at[end / 2].nodes;
        graph_node *at = &w->nodes[nodes[end % 2]];
        w->next_end[end] = at->first_end;
        at->first_end = end;
        at->degree++;
        sets_join(w->linked, nodes[0], nodes[1]);
    }
    for (size_t end = 0; end < 2 * set->arcs.count; end++) {
        uint32_t node = node_of_end(set, end / 2, end % 2);
        graph_node *root = &w->nodes[sets_root(w->graph->parents, node)];
        root->is_cut |= set->arcs.at[end / 2].is_cut[end % 2];
        root->most_accurate = error_of_node(set, node) < error_of_node(set, root->most_accurate)
                                  ? node
                                  : root->most_accurate;
    }
    return buffer_new(set->mem, 1, &w->samples, set->err);
}

static size_t component_of(walker *w, uint32_t node) {
    size_t *component = &w->nodes[sets_root(w->linked, node)].component;
    if (*component == NO_POINT) {
        *component = w->out->components++;
    }
    return *component;
}

static status add_special_point(walker *w, uint32_t node, const singular_region *around) {
    const arc_set *set = w->set;
    const curve_arc *own = arc_of_node(set, node);
    special_point added = {.point = point_of_node(set, node),
                           .source = around ? around->source : own->source,
                           .degree = w->nodes[node].degree};
    double *radius;
    TRY(NEW(set->mem, radius, set->space, set->err));
    for (size_t c = 0; c < set->space; c++) {
        const interval *box = around ? &around->box[c] : NULL;
        radius[c] = box ? fmax(box->upper - added.point[c], added.point[c] - box->lower)
                        : own->errors.error_bound[c];
    }
    added.radius = radius;
    added.component = added.degree > 0 ? component_of(w, node) : NO_POINT;
    w->out->isolated_points += added.degree == 0;
    w->nodes[node].point = w->out->points.count;
    return PUSH(set->mem, w->out->points, set->err, added);
}

/* Whether the two edges of a node leave it in nearly opposite directions. */
static bool goes_straight_on(const walker *w, uint32_t node) {
    const arc_set *set = w->set;
    double leaving[2][1 + 2 * CURVE_MAX_WIDTH];
    for (size_t k = 0, end = w->nodes[node].first_end; k < 2; k++, end = w->next_end[end]) {
        const graph_edge *own = &w->graph->edges.at[end / 2];
        arc_at(set, &set->arcs.at[own->arc], own->parameters[end % 2], leaving[k]);
        to_arc_length(set->width, set->space, leaving[k], 0, end % 2 ? -1 : 1, leaving[k]);
    }
    const double nearly_opposite = 1.99; /* the distance of unit vectors 168.5 degrees apart */
    return distance_in(set->space, leaving[0] + 1 + set->width, leaving[1] + 1 + set->width) >
           nearly_opposite;
}

static status classify_nodes(walker *w) {
    for (uint32_t node = 0; node < w->graph->node_count; node++) {
        if (w->graph->parents[node] != node || !point_of_node(w->set, node)) {
            continue;
        }
        size_t degree = w->nodes[node].degree;
        const singular_region *around = node < w->set->cover->singular_regions.count
                                            ? &w->set->cover->singular_regions.at[node]
                                            : NULL;
        bool is_singular =
            around && !around->is_regular && !(degree == 2 && goes_straight_on(w, node));
        bool is_special = degree == 0 ? !around || !around->is_optional : degree > 2 || is_singular;
        if (is_special) {
            TRY(add_special_point(w, node, around));
        }
        w->out->loose_ends += !around && degree == 1 && !w->nodes[node].is_cut;
    }
    return STATUS_OK;
}

/* Appends a sample of an arc, a step after `before` unless that is NULL. */
static double *append(walker *w, const double *before, const double *sample, double direction) {
    const arc_set *set = w->set;
    w->length += before ? segment_length(set->width, set->space, before, sample) : 0;
    double *added = buffer_extend(w->samples, sample_size(set->width) * sizeof *added);
    if (added) {
        to_arc_length(set->width, set->space, sample, w->length, direction, added);
    }
    return added;
}

/* The change of parameter that takes a sample along its tangent until it is nearest to a point. */
static double step_towards(const arc_set *set, const double *sample, const double *point) {
    const double *slope = sample + 1 + set->width;
    double speed = norm_of(slope, set->space);
    double along = 0;
    for (size_t c = 0; c < set->space; c++) {
        along += (point[c] - sample[1 + c]) * (slope[c] / speed);
    }
    return speed > 0 ? along / speed : 0;
}

/* Gives `far`, which is on the tangent of `end`, the place of a singular point. It takes that
 * point's parameters too, unless they are on another side of a seam. */
static void move_to_singular_point(const arc_set *set, const double *end, const double *point,
                                   double *far) {
    for (size_t first = set->space; first < set->space + 2 * set->cover->domains; first += 2) {
        double room = MOST_OVERSHOOT * distance_in(2, end + 1 + first, far + 1 + first);
        for (size_t c = first; c < first + 2; c++) {
            far[1 + c] = fabs(point[c] - far[1 + c]) <= room ? point[c] : far[1 + c];
        }
    }
    memcpy(far + 1, point, set->space * sizeof *far);
}

/* Appends the step between the end of an arc and a singular point near it: a parabola with the
 * arc's tangent, or a straight line if the point is not ahead. */
static void append_extension(walker *w, const double *end, const double *point, double direction,
                             bool is_arrival) {
    const arc_set *set = w->set;
    size_t slope = 1 + set->width;
    double step = step_towards(set, end, point);
    double ends[2][1 + 2 * CURVE_MAX_WIDTH] = {{0}, {1}};
    double *near = ends[!is_arrival];
    double *far = ends[is_arrival];
    for (size_t c = 0; c < set->width; c++) {
        near[1 + c] = end[1 + c];
        far[1 + c] = end[1 + c] + step * end[slope + c];
    }
    /* A curve that bends one way is closer to the step than the point is to its tangent. */
    double deviation = distance_in(set->space, point, far + 1);
    w->error = fmax(w->error, deviation);
    move_to_singular_point(set, end, point, far);
    double outward = is_arrival ? 1 : -1;
    bool is_ahead = outward * direction * step > 0 &&
                    deviation <= MOST_DEVIATION * distance_in(set->space, point, end + 1);
    for (size_t c = 0; c < set->width; c++) {
        double mean = outward * (far[1 + c] - near[1 + c]);
        near[slope + c] = is_ahead ? outward * step * end[slope + c] : mean;
        far[slope + c] = 2 * mean - near[slope + c];
    }
    append(w, NULL, ends[0], 1);
    append(w, ends[0], ends[1], 1);
}

/* The length of the step from the last sample across a singular region to `next`. */
static double length_over_region(const walker *w, const double *next, double direction) {
    const arc_set *set = w->set;
    const double *last =
        (const double *)(w->samples->data + w->samples->size) - sample_size(set->width);
    double chord = distance_in(set->space, last + 1, next + 1);
    double by_length[1 + 2 * CURVE_MAX_WIDTH];
    to_arc_length(set->width, set->space, next, last[0] + chord, direction, by_length);
    return segment_length(set->width, set->space, last, by_length);
}

static const curve_arc *arc_of_end(const walker *w, size_t end) {
    return &w->set->arcs.at[w->graph->edges.at[end / 2].arc];
}

static bool is_passed_through(const walker *w, uint32_t node) {
    const curve_cover *cover = w->set->cover;
    const graph_node *own = &w->nodes[node];
    return own->degree == 2 && own->point == NO_POINT && point_of_node(w->set, node) &&
           (!cover->are_alike ||
            cover->are_alike(cover->state, arc_of_end(w, own->first_end)->source,
                             arc_of_end(w, w->next_end[own->first_end])->source));
}

/* Whether a branch is extended to the point of a singular region. A branch that passes through a
 * region crosses it in one step. */
static bool needs_extension(const walker *w, uint32_t node) {
    return !arc_of_node(w->set, node) && point_of_node(w->set, node) && !is_passed_through(w, node);
}

/* Gives the sample of an edge's arc, or of its tangent, that is nearest to the point of the edge's
 * node. Ends whose places along the curve are uncertain are one node, so an edge may stop short of
 * that point or pass it. */
static void sample_at_node(const walker *w, const graph_edge *own, size_t end, double *sample) {
    const arc_set *set = w->set;
    const curve_arc *of = &set->arcs.at[own->arc];
    arc_at(set, of, own->parameters[end], sample);
    if (!arc_of_node(set, own->nodes[end])) {
        return;
    }
    const double *point = point_of_node(set, w->nodes[own->nodes[end]].most_accurate);
    double parameter = sample[0] + step_towards(set, sample, point);
    if (fabs(parameter - sample[0]) <=
        NEGLIGIBLE_SHIFT * (own->parameters[1] - own->parameters[0])) {
        return;
    }
    double moved[1 + 2 * CURVE_MAX_WIDTH];
    arc_at(set, of, parameter, moved);
    for (size_t c = 0; c < set->width; c++) {
        moved[1 + c] += (parameter - moved[0]) * moved[1 + set->width + c];
    }
    moved[0] = parameter;
    /* Where an arc is stationary, its tangent may lead away from the point. */
    if (distance_in(set->space, moved + 1, point) < distance_in(set->space, sample + 1, point)) {
        memcpy(sample, moved, sample_size(set->width) * sizeof *sample);
    }
}

/* Moves a sample to its node's point. A mark's place on an arc is interpolated, while the node that
 * made it is a true sample. */
static void snap_to_node(const walker *w, const curve_arc *of, uint32_t node, double *sample) {
    const double *point = point_of_node(w->set, w->nodes[node].most_accurate);
    interval limits[CURVE_MAX_WIDTH];
    w->set->cover->limit(w->set->cover->state, of->source, limits);
    size_t space = w->set->space;
    double room = SAME_SIDE * distance_in(w->set->width - space, of->samples + 1 + space,
                                          sample_at(w->set, of, of->count - 1) + 1 + space);
    for (size_t c = 0; sample && arc_of_node(w->set, node) && c < w->set->width; c++) {
        bool is_near = c < space || fabs(point[c] - sample[1 + c]) <= of->errors.slack[c] + room;
        sample[1 + c] =
            is_near ? point[c] : MIN(MAX(sample[1 + c], limits[c].lower), limits[c].upper);
    }
}

/* The other end at the node of this end. The node must have degree 2. */
static size_t end_beyond(const walker *w, size_t end) {
    size_t first = w->nodes[w->graph->edges.at[end / 2].nodes[end % 2]].first_end;
    return first == end ? w->next_end[first] : first;
}

/* Takes the edge from end `*start`, merged with the edges that go on along the same arc up to the
 * node `stop`. Sets `*start` to the start of the last of them. */
static graph_edge take_edges(walker *w, size_t *start, uint32_t stop) {
    size_t far = 1 - *start % 2;
    graph_edge all = w->graph->edges.at[*start / 2];
    w->is_walked[*start / 2] = true;
    while (all.nodes[far] != stop && arc_of_node(w->set, all.nodes[far]) &&
           w->nodes[all.nodes[far]].degree == 2) {
        size_t onward = end_beyond(w, *start ^ 1);
        const graph_edge *next = &w->graph->edges.at[onward / 2];
        if (next->arc != all.arc || onward != (far ? *start + 2 : *start - 2)) {
            break;
        }
        all.nodes[far] = next->nodes[far];
        all.parameters[far] = next->parameters[far];
        w->is_walked[onward / 2] = true;
        *start = onward;
    }
    return all;
}

static void append_edge(walker *w, const graph_edge *next, bool is_backward) {
    const arc_set *set = w->set;
    const curve_arc *of = &set->arcs.at[next->arc];
    double direction = is_backward ? -1 : 1;
    uint32_t nodes[2] = {next->nodes[is_backward], next->nodes[!is_backward]};
    double ends[2][1 + 2 * CURVE_MAX_WIDTH];
    sample_at_node(w, next, is_backward, ends[0]);
    sample_at_node(w, next, !is_backward, ends[1]);
    if (needs_extension(w, nodes[0])) {
        append_extension(w, ends[0], point_of_node(set, nodes[0]), direction, false);
    } else if (!arc_of_node(set, nodes[0]) && w->samples->size > 0) {
        w->length += length_over_region(w, ends[0], direction);
    }
    const double *before = ends[0];
    snap_to_node(w, of, nodes[0], append(w, NULL, before, direction));
    for (size_t k = 0; k < of->count; k++) {
        const double *sample = sample_at(set, of, is_backward ? of->count - 1 - k : k);
        if (sample[0] > ends[is_backward][0] && sample[0] < ends[!is_backward][0]) {
            append(w, before, sample, direction);
            before = sample;
        }
    }
    snap_to_node(w, of, nodes[1], append(w, before, ends[1], direction));
    if (needs_extension(w, nodes[1])) {
        append_extension(w, ends[1], point_of_node(set, nodes[1]), direction, true);
    }
    w->error = fmax(w->error, of->errors.error);
}

/* As append_edge, for an edge that is a whole arc. Its distance from the arc before counts as an
 * error. */
static void append_arc(walker *w, const graph_edge *next, bool is_backward) {
    const arc_set *set = w->set;
    const curve_arc *of = &set->arcs.at[next->arc];
    const double *before = NULL;
    for (size_t k = 0; k < of->count; k++) {
        const double *sample = sample_at(set, of, is_backward ? of->count - 1 - k : k);
        bool is_joint = k == 0 && w->samples->size > 0;
        const double *added = append(w, before, sample, is_backward ? -1 : 1);
        if (added && is_joint) {
            const double *last = added - sample_size(set->width);
            w->error = fmax(w->error, distance_in(set->space, last + 1, added + 1));
        }
        before = sample;
    }
    w->error = fmax(w->error, of->errors.error);
}

/* Swaps the twin domains in the samples from byte `first` on, if that continues the earlier samples
 * better. */
static void match_twins(const walker *w, size_t first) {
    const arc_set *set = w->set;
    size_t size = sample_size(set->width);
    double *next = (double *)(w->samples->data + first) + 1 + set->space;
    const double *last = next - size;
    double kept = fmin(distance_in(2, last, next), distance_in(2, last + 2, next + 2));
    double swapped = fmin(distance_in(2, last, next + 2), distance_in(2, last + 2, next));
    for (; swapped < kept && next < (double *)(w->samples->data + w->samples->size); next += size) {
        for (size_t k = 0; k < 4; k++) {
            double *own = next + k / 2 * set->width + k % 2;
            double twin = own[2];
            own[2] = own[0];
            own[0] = twin;
        }
    }
}

static status walk_from(walker *w, uint32_t first, size_t start) {
    const arc_set *set = w->set;
    w->samples->size = 0;
    w->length = w->error = 0;
    size_t source = arc_of_end(w, start)->source;
    uint32_t node;
    do {
        size_t before = w->samples->size;
        graph_edge next = take_edges(w, &start, first);
        (set->cover->has_whole_arcs ? append_arc : append_edge)(w, &next, start % 2);
        if (set->cover->has_twin_domains && before > 0 && !w->samples->failed) {
            match_twins(w, before);
        }
        node = next.nodes[1 - start % 2];
        start = end_beyond(w, start ^ 1);
    } while (node != first && is_passed_through(w, node));
    TRY(buffer_check(w->samples, set->err));
    curve_branch added = {.source = source,
                          .component = component_of(w, first),
                          .ends = {w->nodes[first].point, w->nodes[node].point},
                          .is_closed = node == first && point_of_node(set, node),
                          .length = w->length,
                          .sample_count =
                              w->samples->size / (sample_size(set->width) * sizeof(double)),
                          .sample_error = w->error};
    TRY(NEW(set->mem, added.samples, w->samples->size / sizeof(double), set->err));
    memcpy(added.samples, w->samples->data, w->samples->size);
    return PUSH(set->mem, w->out->branches, set->err, added);
}

status walk_graph(const arc_set *set, arc_graph *graph, curve_set *out) {
    walker w = {.set = set, .graph = graph, .out = out};
    TRY(link_nodes(&w));
    TRY(classify_nodes(&w));
    for (int takes_loops = 0; takes_loops < 2; takes_loops++) {
        for (uint32_t node = 0; node < graph->node_count; node++) {
            bool starts = takes_loops ? arc_of_node(set, node) || set->cover->has_whole_arcs
                                      : !is_passed_through(&w, node);
            size_t end = starts ? w.nodes[node].first_end : NO_END;
            for (; end != NO_END; end = w.next_end[end]) {
                if (!w.is_walked[end / 2]) {
                    TRY(walk_from(&w, node, end));
                }
            }
        }
    }
    return STATUS_OK;
}
