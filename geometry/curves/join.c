/* Joins overlapping arcs into a graph. Every arc is marked where the end of another lies on it, and
 * the segments between marks are the edges. Where arcs overlap they have the same marks, and each
 * segment is kept once. */
#include <math.h>
#include <stdlib.h>

#include "core/box_tree.h"
#include "core/disjoint_sets.h"
#include "geometry/curves/arcs.h"

#define NO_MONOTONE_AXIS SIZE_MAX

/* A monotone coordinate may have a slope of the wrong sign up to this share of its mean slope,
 * because the sign is uncertain where an arc is stationary at its end. The value is a heuristic. */
#define SLOPE_SIGN_ROOM 0x1p-16

typedef struct {
    size_t arc;
    double parameter;
    uint32_t node;
} mark;

typedef struct {
    const arc_set *set;
    arc_graph *graph;
    size_t axes[3]; /* the coordinates by which arcs are found */
    box_tree tree;
    size_t *monotone_axes; /* by arc: the coordinate that best tells its points apart */
    LIST(mark) marks;
} arc_joiner;

const curve_arc *arc_of_node(const arc_set *set, uint32_t node) {
    size_t singular_regions = set->cover->singular_regions.count;
    return node < singular_regions ? NULL : &set->arcs.at[(node - singular_regions) / 2];
}

const double *point_of_node(const arc_set *set, uint32_t node) {
    const curve_arc *of = arc_of_node(set, node);
    if (!of) {
        return set->cover->singular_regions.at[node].point;
    }
    return sample_at(set, of, (node - set->cover->singular_regions.count) % 2 * (of->count - 1)) +
           1;
}

/* Chooses the monotone coordinate of an arc that changes most against its error bounds. */
static size_t choose_monotone_axis(const arc_set *set, const curve_arc *of) {
    size_t monotone = NO_MONOTONE_AXIS;
    double best = 0;
    double range = sample_at(set, of, of->count - 1)[0] - of->samples[0];
    for (size_t c = 0; c < set->space; c++) {
        double rise = sample_at(set, of, of->count - 1)[1 + c] - of->samples[1 + c];
        double slacks = fabs(rise) / (of->errors.slack[c] + 2 * of->errors.error_bound[c]);
        bool is_monotone = slacks > MAX(best, 1);
        for (size_t k = 0; k < of->count && is_monotone; k++) {
            is_monotone =
                sample_at(set, of, k)[1 + set->width + c] * range / rise >= -SLOPE_SIGN_ROOM;
        }
        monotone = is_monotone ? c : monotone;
        best = is_monotone ? slacks : best;
    }
    return monotone;
}

/* The sample before the step in which the monotone coordinate passes a level, or before the nearer
 * end. */
static const double *step_at_level(const arc_set *set, const curve_arc *of, size_t monotone,
                                   double level) {
    size_t low = 0;
    size_t high = of->count - 1;
    bool rises = sample_at(set, of, high)[1 + monotone] > of->samples[1 + monotone];
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        bool is_before = (sample_at(set, of, middle)[1 + monotone] <= level) == rises;
        low = is_before ? middle : low;
        high = is_before ? high : middle;
    }
    return sample_at(set, of, low);
}

/* The parameter and the position at which an arc has the same monotone coordinate as `point`. The
 * result is a sample of the arc, or is written to `room`. */
static const double *sample_level_with(const arc_joiner *j, size_t index, const double *point,
                                       double *room) {
    const arc_set *set = j->set;
    const curve_arc *of = &set->arcs.at[index];
    size_t monotone = j->monotone_axes[index];
    if (monotone == NO_MONOTONE_AXIS) {
        return of->samples;
    }
    const double *a = step_at_level(set, of, monotone, point[monotone]);
    const double *b = a + sample_size(set->width);
    double direction =
        sample_at(set, of, of->count - 1)[1 + monotone] > of->samples[1 + monotone] ? 1 : -1;
    if (direction * (point[monotone] - a[1 + monotone]) <= 0) {
        return a;
    }
    if (direction * (point[monotone] - b[1 + monotone]) >= 0) {
        return b;
    }
    room[0] = solve_cubic(set->width, a, b, monotone, point[monotone]);
    double t = (room[0] - a[0]) / (b[0] - a[0]);
    for (size_t c = 0; c < set->space; c++) {
        room[1 + c] = cubic_value(cubic_between(set->width, a, b, c), t);
    }
    return room[0] <= a[0] ? a : room[0] >= b[0] ? b : room;
}

/* The parameter at which a point, known within `error_bound`, lies on an arc, or NaN. */
static double locate(const arc_joiner *j, size_t index, const double *point,
                     const double *error_bound) {
    const arc_set *set = j->set;
    const curve_arc *of = &set->arcs.at[index];
    size_t monotone = j->monotone_axes[index];
    double between[1 + CURVE_MAX_WIDTH];
    const double *nearest = sample_level_with(j, index, point, between);
    const double *first = of->samples + 1;
    const double *last = sample_at(set, of, of->count - 1) + 1;
    double share = monotone == NO_MONOTONE_AXIS
                       ? 1
                       : 2 * (of->errors.slack[monotone] + error_bound[monotone]) /
                             fabs(last[monotone] - first[monotone]);
    for (size_t c = 0; c < set->space; c++) {
        double room = of->errors.slack[c] + 2 * of->errors.error_bound[c] + error_bound[c] +
                      share * fabs(last[c] - first[c]);
        if (!(fabs(point[c] - nearest[1 + c]) <= room)) {
            return NAN;
        }
    }
    return nearest[0];
}

static box3 box_around(const arc_joiner *j, const double *point, const double *margin,
                       double times) {
    const size_t *axes = j->axes;
    vec3 centre = vec3_of(point[axes[0]], point[axes[1]], point[axes[2]]);
    vec3 reach = vec3_scale(vec3_of(margin[axes[0]], margin[axes[1]], margin[axes[2]]), times);
    return box3_of(vec3_sub(centre, reach), vec3_add(centre, reach));
}

/* Bounds an arc by the control points of its cubics, which are a third of a step along the
 * tangents. */
static box3 box_of_arc(const arc_joiner *j, const curve_arc *of) {
    const arc_set *set = j->set;
    box3 bounds = box3_empty();
    for (size_t k = 0; k < of->count; k++) {
        const double *next = sample_at(set, of, k);
        double step =
            sample_at(set, of, MIN(k + 1, of->count - 1))[0] - sample_at(set, of, k - (k > 0))[0];
        double margin[CURVE_MAX_WIDTH];
        for (size_t c = 0; c < set->space; c++) {
            margin[c] = fabs(next[1 + set->width + c]) * step / 3 + of->errors.slack[c] +
                        2 * of->errors.error_bound[c];
        }
        bounds = box3_join(bounds, box_around(j, next + 1, margin, 1));
    }
    return bounds;
}

/* Chooses the three coordinates along which the arcs travel farthest. In the plane one comes
 * twice. */
static void choose_axes(arc_joiner *j) {
    const arc_set *set = j->set;
    double travel[CURVE_MAX_WIDTH] = {0};
    for (const curve_arc *next = set->arcs.at; next < set->arcs.at + set->arcs.count; next++) {
        for (size_t c = 0; c < set->space; c++) {
            travel[c] += fabs(sample_at(set, next, next->count - 1)[1 + c] - next->samples[1 + c]);
        }
    }
    for (size_t k = 0; k < 3; k++) {
        for (size_t c = 0; c < set->space; c++) {
            j->axes[k] = travel[c] > travel[j->axes[k]] ? c : j->axes[k];
        }
        travel[j->axes[k]] = -1;
    }
}

static status index_arcs(arc_joiner *j) {
    const arc_set *set = j->set;
    box3 *boxes;
    TRY(NEW(set->mem, boxes, set->arcs.count, set->err));
    TRY(NEW(set->mem, j->monotone_axes, set->arcs.count, set->err));
    choose_axes(j);
    for (size_t i = 0; i < set->arcs.count; i++) {
        boxes[i] = box_of_arc(j, &set->arcs.at[i]);
        j->monotone_axes[i] = choose_monotone_axis(set, &set->arcs.at[i]);
    }
    return box_tree_build(set->mem, boxes, set->arcs.count, &j->tree, set->err);
}

static bool is_in_region(const arc_set *set, const singular_region *around, const curve_arc *of,
                         double parameter) {
    double sample[1 + 2 * CURVE_MAX_WIDTH];
    arc_at(set, of, parameter, sample);
    const double *point = sample + 1;
    for (size_t c = 0; c < set->space; c++) {
        double error_bound = 4 * of->errors.error_bound[c];
        if (point[c] < around->box[c].lower - error_bound ||
            point[c] > around->box[c].upper + error_bound) {
            return false;
        }
    }
    return true;
}

/* Joins a singular region with the ends of arcs that lie in it. An arc that only passes through
 * gets a mark. */
static status mark_region(arc_joiner *j, uint32_t node) {
    const arc_set *set = j->set;
    const singular_region *around = &set->cover->singular_regions.at[node];
    double centre[CURVE_MAX_WIDTH] = {0};
    double radius[CURVE_MAX_WIDTH] = {0};
    for (size_t c = 0; c < set->space; c++) {
        centre[c] = interval_middle(around->box[c]);
        radius[c] = around->box[c].upper - centre[c];
    }
    box3 near = box_around(j, centre, radius, 2);
    for (size_t cursor = 0, i; box_tree_next(&j->tree, near, &cursor, &i);) {
        const curve_arc *of = &set->arcs.at[i];
        bool is_attached = false;
        for (size_t end = 0; end < 2; end++) {
            if (is_in_region(set, around, of, end ? INFINITY : -INFINITY)) {
                sets_join(j->graph->parents, node, node_of_end(set, i, end));
                is_attached = true;
            }
        }
        double parameter = is_attached || !around->point ? NAN : locate(j, i, centre, radius);
        if (!isnan(parameter) && is_in_region(set, around, of, parameter)) {
            TRY(PUSH(set->mem, j->marks, set->err, (mark){i, parameter, node}));
        }
    }
    return STATUS_OK;
}

static status mark_end(arc_joiner *j, uint32_t node) {
    const arc_set *set = j->set;
    const curve_arc *own = arc_of_node(set, node);
    const double *point = point_of_node(set, node);
    box3 near = box_around(j, point, own->errors.error_bound, 2);
    for (size_t cursor = 0, i; box_tree_next(&j->tree, near, &cursor, &i);) {
        double parameter =
            &set->arcs.at[i] == own ? point[-1] : locate(j, i, point, own->errors.error_bound);
        if (!isnan(parameter)) {
            TRY(PUSH(set->mem, j->marks, set->err, (mark){i, parameter, node}));
        }
    }
    return STATUS_OK;
}

static int by_place(const void *left, const void *right) {
    const mark *a = left;
    const mark *b = right;
    return a->parameter != b->parameter ? COMPARE(a->parameter, b->parameter)
                                        : COMPARE(a->node, b->node);
}

/* Sorts by insertion if there are few marks, as on most arcs, since qsort is slow for those. */
static void sort_along_arc(mark *marks, size_t count) {
    enum { FEW = 24 };
    if (count > FEW) {
        qsort(marks, count, sizeof *marks, by_place);
        return;
    }
    for (size_t k = 1; k < count; k++) {
        mark moved = marks[k];
        size_t to = k;
        for (; to > 0 && by_place(&moved, &marks[to - 1]) < 0; to--) {
            marks[to] = marks[to - 1];
        }
        marks[to] = moved;
    }
}

static status sort_marks(arc_joiner *j) {
    size_t *next;
    mark *sorted;
    TRY(NEW(j->set->mem, next, j->set->arcs.count + 1, j->set->err));
    TRY(NEW(j->set->mem, sorted, j->marks.count, j->set->err));
    for (size_t k = 0; k < j->marks.count; k++) {
        next[j->marks.at[k].arc + 1]++;
    }
    for (size_t i = 0; i < j->set->arcs.count; i++) {
        next[i + 1] += next[i];
    }
    for (size_t k = 0; k < j->marks.count; k++) {
        sorted[next[j->marks.at[k].arc]++] = j->marks.at[k];
    }
    for (size_t i = 0, first = 0; i < j->set->arcs.count; first = next[i++]) {
        sort_along_arc(sorted + first, next[i] - first);
    }
    j->marks.at = sorted;
    return STATUS_OK;
}

static bool are_one_place(const arc_joiner *j, const mark *a, const mark *b) {
    const arc_set *set = j->set;
    size_t monotone = j->monotone_axes[a->arc];
    if (monotone == NO_MONOTONE_AXIS || a->parameter == b->parameter) {
        return true;
    }
    if (!arc_of_node(set, a->node) || !arc_of_node(set, b->node)) {
        return false;
    }
    double room = 2 * set->arcs.at[a->arc].errors.slack[monotone] +
                  2 * arc_of_node(set, a->node)->errors.error_bound[monotone] +
                  2 * arc_of_node(set, b->node)->errors.error_bound[monotone];
    return fabs(point_of_node(set, a->node)[monotone] - point_of_node(set, b->node)[monotone]) <=
           room;
}

static status list_edges(arc_joiner *j) {
    uint32_t *parents = j->graph->parents;
    const mark *end = j->marks.at + j->marks.count;
    for (const mark *a = j->marks.at; a + 1 < end; a++) {
        if (a[0].arc == a[1].arc && are_one_place(j, a, a + 1)) {
            sets_join(parents, a[0].node, a[1].node);
        }
    }
    for (const mark *a = j->marks.at; a + 1 < end; a++) {
        graph_edge next = {a->arc,
                           {a[0].parameter, a[1].parameter},
                           {sets_root(parents, a[0].node), sets_root(parents, a[1].node)}};
        if (a[0].arc == a[1].arc && next.nodes[0] != next.nodes[1]) {
            TRY(PUSH(j->set->mem, j->graph->edges, j->set->err, next));
        }
    }
    return STATUS_OK;
}

/* Whether one edge passes through the middle of another. At a singular region, arcs that overlap
 * may end at different places, so either edge may be the longer. */
static bool covers_middle(const arc_joiner *j, const graph_edge *cover, const graph_edge *other) {
    const curve_arc *of = &j->set->arcs.at[other->arc];
    double middle[1 + 2 * CURVE_MAX_WIDTH];
    arc_at(j->set, of, 0.5 * other->parameters[0] + 0.5 * other->parameters[1], middle);
    return !isnan(locate(j, cover->arc, middle + 1, of->errors.slack));
}

/* Keeps only the first of the edges that take the same path between two nodes. Each kept edge is in
 * a linked list for the later of its nodes, which is a singular region only if both are. Links
 * count from 1. */
static status drop_repeats(arc_joiner *j) {
    graph_edge *edges = j->graph->edges.at;
    size_t *latest;
    size_t *earlier;
    TRY(NEW(j->set->mem, latest, j->graph->node_count, j->set->err));
    TRY(NEW(j->set->mem, earlier, j->graph->edges.count, j->set->err));
    size_t kept = 0;
    for (const graph_edge *next = edges; next < edges + j->graph->edges.count; next++) {
        size_t *chain = &latest[MAX(next->nodes[0], next->nodes[1])];
        bool is_repeat = false;
        for (size_t k = *chain; k > 0 && !is_repeat; k = earlier[k - 1]) {
            const graph_edge *other = &edges[k - 1];
            is_repeat =
                MIN(other->nodes[0], other->nodes[1]) == MIN(next->nodes[0], next->nodes[1]) &&
                (covers_middle(j, other, next) || covers_middle(j, next, other));
        }
        if (!is_repeat) {
            earlier[kept] = *chain;
            edges[kept++] = *next;
            *chain = kept;
        }
    }
    j->graph->edges.count = kept;
    return STATUS_OK;
}

status join_arcs(const arc_set *set, arc_graph *out) {
    arc_joiner j = {.set = set, .graph = out};
    out->node_count = node_of_end(set, set->arcs.count, 0);
    TRY(sets_new(set->mem, out->node_count, &out->parents, set->err));
    TRY(index_arcs(&j));
    for (uint32_t node = 0; node < out->node_count; node++) {
        if (arc_of_node(set, node)) {
            TRY(mark_end(&j, node));
        } else {
            TRY(mark_region(&j, node));
        }
    }
    if (j.marks.count == 0) {
        return STATUS_OK;
    }
    TRY(sort_marks(&j));
    TRY(list_edges(&j));
    return out->edges.count > 0 ? drop_repeats(&j) : STATUS_OK;
}
