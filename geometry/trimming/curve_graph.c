/* Builds a graph whose edges are the subcurves, and whose nodes are the vertices and the ends of
 * the subcurves. geometry/curves then walks it into branches. */
#include "geometry/trimming/trimmed.h"

#include <stdlib.h>

#include "core/disjoint_sets.h"
#include "geometry/curves/arcs.h"

/* Two ends, or an end and a subcurve, with the distance or the parameter by which they are
 * sorted. */
typedef struct {
    size_t first, second;
    double value;
} sorted_pair;

typedef LIST(sorted_pair) sorted_pair_list;

static int by_value(const void *left, const void *right) {
    const sorted_pair *a = left;
    const sorted_pair *b = right;
    if (a->value != b->value) {
        return a->value < b->value ? -1 : 1;
    }
    return a->first != b->first ? COMPARE(a->first, b->first) : COMPARE(a->second, b->second);
}

static void sort_pairs(sorted_pair_list *pairs) {
    if (pairs->count > 0) {
        qsort(pairs->at, pairs->count, sizeof *pairs->at, by_value);
    }
}

/* End 2 p + k is end k of subcurve p. */
static const subcurve *subcurve_of_end(const trimming *t, size_t end) {
    return &t->subcurves.at[end / 2];
}

static vec3 place_of_end(const trimming *t, size_t end) {
    return place_of(subcurve_end(subcurve_of_end(t, end), end % 2) + 1);
}

static double reach_of_end(const trimming *t, size_t end) {
    return fmax(subcurve_of_end(t, end)->reach[end % 2],
                SAME_POINT_WIDTHS * subcurve_of_end(t, end)->width);
}

/* Lists an end for each subcurve that it lies on, with its parameter there. If no other end is
 * within its reach, it is also listed for the nearest subcurve within that reach. */
static status list_junctions(const trimming *t, const fat_arc_set *found, size_t end,
                             sorted_pair_list *by_subcurve) {
    vec3 place = place_of_end(t, end);
    double reach = reach_of_end(t, end);
    double least = reach;
    bool is_alone = true;
    sorted_pair nearest = {.first = end, .second = 0};
    for (size_t cursor = 0, k; box_tree_next(&found->tree, box_about(place, reach), &cursor, &k);) {
        const fat_arc *other = &found->fat_arcs.at[k];
        double distance;
        sorted_pair junction = {end, other->owner, fat_arc_project(other, place, &distance)};
        if (other->owner > 0 && distance <= fmax(subcurve_of_end(t, end)->width, other->width)) {
            TRY(PUSH(t->mem, by_subcurve[other->owner - 1], t->err, junction));
        }
        if (other->owner > 0 && other->owner != end / 2 + 1) {
            nearest = distance < least ? junction : nearest;
            least = fmin(least, distance);
            for (size_t side = 0; side < 2; side++) {
                is_alone &= !other->is_end[side] || vec3_distance(other->ends[side], place) > reach;
            }
        }
    }
    if (is_alone && nearest.second > 0) {
        TRY(PUSH(t->mem, by_subcurve[nearest.second - 1], t->err, nearest));
    }
    return STATUS_OK;
}

static status add_part(trimming *t, const subcurve *whole, interval range, subcurve_list *out) {
    subcurve part;
    TRY(subcurve_part(t, whole, range, &part));
    return PUSH(t->mem, *out, t->err, part);
}

/* Cuts a subcurve wherever another ends on it, unless that only overshoots its own end. */
static status cut_at_junctions(trimming *t, const fat_arc_set *found) {
    sorted_pair_list *junctions;
    subcurve_list parts = {0};
    TRY(NEW(t->mem, junctions, t->subcurves.count, t->err));
    for (size_t end = 0; end < 2 * t->subcurves.count; end++) {
        TRY(list_junctions(t, found, end, junctions));
    }
    for (size_t p = 0; p < t->subcurves.count; p++) {
        const subcurve *whole = &t->subcurves.at[p];
        interval rest = subcurve_range(whole);
        sort_pairs(&junctions[p]);
        for (size_t k = 0; k < junctions[p].count; k++) {
            sorted_pair next = junctions[p].at[k];
            double room =
                PROXIMITY_WIDTHS * fmax(whole->width, subcurve_of_end(t, next.first)->width);
            double reach = reach_of_end(t, next.first);
            bool is_inner = next.value - whole->samples[0] > reach + reach_of_end(t, 2 * p) &&
                            rest.upper - next.value > reach + reach_of_end(t, 2 * p + 1);
            if (is_inner && next.value - rest.lower > room) {
                TRY(add_part(t, whole, (interval){rest.lower, next.value}, &parts));
                rest.lower = next.value;
            }
        }
        TRY(add_part(t, whole, rest, &parts));
    }
    t->subcurves = parts;
    return STATUS_OK;
}

typedef struct {
    trimming *t;
    curve_cover cover;
    arc_set set;
    arc_graph graph;
    box_tree ends;   /* each as wide as its reach */
    double *sizes;   /* by end: the diameter of the node at which it is */
    size_t *degrees; /* by root node: the number of ends there */
} stitcher;

static uint32_t node_at(const stitcher *s, size_t end) {
    return sets_root(s->graph.parents, node_of_end(&s->set, end / 2, end % 2));
}

static void keep_in_domains(const trimming *t, size_t source, double *point) {
    for (size_t j = 0; j < 4; j++) {
        interval domain = face_of_source(t, source, j / 2)->domain[j % 2];
        point[POINT_UV + j] = clamped(point[POINT_UV + j], domain.lower, domain.upper);
    }
}

static status list_nodes(stitcher *s) {
    trimming *t = s->t;
    for (size_t k = 0; k < t->vertices.count; k++) {
        curve_vertex *next = &t->vertices.at[k];
        keep_in_domains(t, next->source, next->point);
        singular_region added = {
            .point = next->point, .is_optional = !next->is_isolated, .source = next->source};
        box3 bounds = box_about(place_of(next->point), next->radius);
        TRY(cover_add_region(t->mem, &s->cover, bounds, added, t->err));
    }
    box3 *boxes;
    TRY(NEW(t->mem, boxes, 2 * t->subcurves.count, t->err));
    TRY(NEW(t->mem, s->sizes, 2 * t->subcurves.count, t->err));
    for (size_t p = 0; p < t->subcurves.count; p++) {
        const subcurve *own = &t->subcurves.at[p];
        curve_arc added = {.source = own->source,
                           .count = own->count,
                           .samples = own->samples,
                           .errors.error = own->error,
                           .is_cut = {true, true}};
        TRY(NEW(t->mem, added.errors.error_bound, POINT_WIDTH, t->err));
        added.errors.error_bound[0] = added.errors.error_bound[1] = added.errors.error_bound[2] =
            SAME_POINT_WIDTHS * own->width;
        TRY(PUSH(t->mem, s->set.arcs, t->err, added));
        for (size_t end = 2 * p; end < 2 * p + 2; end++) {
            keep_in_domains(t, own->source, subcurve_end(own, end % 2) + 1);
            boxes[end] = box_about(place_of_end(t, end), reach_of_end(t, end));
        }
    }
    s->graph.node_count = node_of_end(&s->set, t->subcurves.count, 0);
    TRY(sets_new(t->mem, s->graph.node_count, &s->graph.parents, t->err));
    TRY(NEW(t->mem, s->degrees, s->graph.node_count, t->err));
    return box_tree_build(t->mem, boxes, 2 * t->subcurves.count, &s->ends, t->err);
}

static void join_at_vertices(stitcher *s) {
    for (uint32_t k = 0; k < s->t->vertices.count; k++) {
        const curve_vertex *own = &s->t->vertices.at[k];
        box3 near = box_about(place_of(own->point), own->radius);
        for (size_t cursor = 0, end; box_tree_next(&s->ends, near, &cursor, &end);) {
            if (box3_distance(near, place_of_end(s->t, end)) <= s->t->gap) {
                sets_join(s->graph.parents, k, node_at(s, end));
                s->sizes[end] = fmax(s->sizes[end], 2 * own->radius);
            }
        }
    }
}

/* Lists each two ends that are within reach of each other, the nearest first. */
static status list_end_pairs(const stitcher *s, sorted_pair_list *out) {
    const trimming *t = s->t;
    for (size_t end = 0; end < 2 * t->subcurves.count; end++) {
        box3 near = box_about(place_of_end(t, end), reach_of_end(t, end));
        for (size_t cursor = 0, other; box_tree_next(&s->ends, near, &cursor, &other);) {
            sorted_pair next = {end, other,
                                vec3_distance(place_of_end(t, end), place_of_end(t, other))};
            if (end < other && next.value <= reach_of_end(t, end) + reach_of_end(t, other)) {
                TRY(PUSH(t->mem, *out, t->err, next));
            }
        }
    }
    sort_pairs(out);
    return STATUS_OK;
}

static void join_ends(stitcher *s, sorted_pair ends) {
    uint32_t nodes[2] = {node_at(s, ends.first), node_at(s, ends.second)};
    sets_join(s->graph.parents, nodes[0], nodes[1]);
    s->degrees[MIN(nodes[0], nodes[1])] += s->degrees[MAX(nodes[0], nodes[1])];
    s->t->all->bridged = fmax(s->t->all->bridged, ends.value);
}

static void join_coincident_ends(stitcher *s, const sorted_pair_list *pairs) {
    for (size_t k = 0; k < pairs->count; k++) {
        sorted_pair next = pairs->at[k];
        double room = SAME_POINT_WIDTHS * fmax(subcurve_of_end(s->t, next.first)->width,
                                               subcurve_of_end(s->t, next.second)->width);
        if (next.value <= room) {
            join_ends(s, next);
            s->sizes[next.first] = fmax(s->sizes[next.first], room);
            s->sizes[next.second] = fmax(s->sizes[next.second], room);
        }
    }
}

/* Whether a subcurve is an edge of the graph. It is not if it stays within one node. */
static bool is_graph_edge(const stitcher *s, size_t p) {
    interval range = subcurve_range(&s->t->subcurves.at[p]);
    return node_at(s, 2 * p) != node_at(s, 2 * p + 1) ||
           range.upper - range.lower > s->sizes[2 * p] + s->sizes[2 * p + 1];
}

static bool is_dangling(const stitcher *s, size_t end) {
    return s->degrees[node_at(s, end)] == 1;
}

/* The greatest width of a subcurve and of the faces' edges at one of its ends. */
static double width_at_end(const trimming *t, size_t end) {
    const subcurve *own = subcurve_of_end(t, end);
    double width = own->width;
    for (size_t which = 0; which < 2; which++) {
        const fat_arc_set *edges = &face_of_source(t, own->source, which)->edge;
        const fat_arc *edge =
            fat_arcs_near(edges, place_of_end(t, end), PROXIMITY_WIDTHS, own->width);
        width = edge ? fmax(width, edge->width) : width;
    }
    return width;
}

/* Joins two ends. A jump that the gaps between the faces do not explain may hide a part of the
 * curve, and is undecided. */
static status bridge_gap(stitcher *s, sorted_pair ends) {
    trimming *t = s->t;
    join_ends(s, ends);
    if (is_only_touch(t, ends.value, width_at_end(t, ends.first) + width_at_end(t, ends.second))) {
        return STATUS_OK;
    }
    box3 bounds =
        box3_with(box_about(place_of_end(t, ends.first), 0), place_of_end(t, ends.second));
    return add_undecided(t, region_of(t->all, bounds, subcurve_of_end(t, ends.first)->source));
}

/* Joins dangling ends to each other, and then those that are left to any end. The two ends of one
 * subcurve are joined only if it goes round. */
static status bridge_gaps(stitcher *s, const sorted_pair_list *pairs) {
    for (size_t end = 0; end < 2 * s->t->subcurves.count; end++) {
        s->degrees[node_at(s, end)] += is_graph_edge(s, end / 2);
    }
    for (int wanted = 2; wanted > 0; wanted--) {
        for (size_t k = 0; k < pairs->count; k++) {
            sorted_pair next = pairs->at[k];
            interval range = subcurve_range(subcurve_of_end(s->t, next.first));
            bool is_own = node_at(s, next.first ^ 1) == node_at(s, next.second) &&
                          range.upper - range.lower < 2 * next.value;
            if (is_dangling(s, next.first) + is_dangling(s, next.second) >= wanted && !is_own &&
                node_at(s, next.first) != node_at(s, next.second)) {
                TRY(bridge_gap(s, next));
            }
        }
    }
    return STATUS_OK;
}

/* Whether a curve may stop at a dangling end. Where two faces cross, their curve goes on until one
 * of the models ends. */
static bool may_end(const stitcher *s, size_t end) {
    const trimming *t = s->t;
    const subcurve *own = subcurve_of_end(t, end);
    vec3 place = place_of_end(t, end);
    bool is_allowed = own->is_along || is_tangential(t->all, own->source) ||
                      !arc_of_node(&s->set, node_at(s, end)) ||
                      fat_arcs_near(&t->outlines, place, 1, reach_of_end(t, end));
    for (size_t which = 0; which < 2; which++) {
        const trimmed_face *on = face_of_source(t, own->source, which);
        box3 near = box_about(place, own->width);
        for (size_t cursor = 0, k; box_tree_next(&on->edge.tree, near, &cursor, &k);) {
            double distance;
            fat_arc_project(&on->edge.fat_arcs.at[k], place, &distance);
            is_allowed |= on->boundary->edge.at[k].is_free && distance <= reach_of_end(t, end);
        }
    }
    return is_allowed;
}

static status list_edges(stitcher *s) {
    trimming *t = s->t;
    for (size_t p = 0; p < t->subcurves.count; p++) {
        interval range = subcurve_range(&t->subcurves.at[p]);
        graph_edge next = {
            p, {range.lower, range.upper}, {node_at(s, 2 * p), node_at(s, 2 * p + 1)}};
        if (!is_graph_edge(s, p)) {
            continue;
        }
        TRY(PUSH(t->mem, s->graph.edges, t->err, next));
        for (size_t end = 2 * p; end < 2 * p + 2; end++) {
            if (is_dangling(s, end) && !may_end(s, end)) {
                box3 bounds = box_about(place_of_end(t, end), reach_of_end(t, end));
                TRY(add_undecided(t, region_of(t->all, bounds, t->subcurves.at[p].source)));
            }
        }
    }
    return STATUS_OK;
}

status stitch_subcurves(trimming *t, const fat_arc_set *found, curve_set *out) {
    stitcher s = {.t = t, .cover = cover_of(t->all)};
    sorted_pair_list pairs = {0};
    s.cover.has_whole_arcs = true;
    s.set = (arc_set){
        .mem = t->mem, .cover = &s.cover, .width = POINT_WIDTH, .space = POINT_UV, .err = t->err};
    *out = (curve_set){.width = POINT_WIDTH, .space = POINT_UV};
    TRY(cut_at_junctions(t, found));
    TRY(list_nodes(&s));
    TRY(list_end_pairs(&s, &pairs));
    join_at_vertices(&s);
    join_coincident_ends(&s, &pairs);
    TRY(bridge_gaps(&s, &pairs));
    TRY(list_edges(&s));
    TRY(walk_graph(&s.set, &s.graph, out));
    return fit_branches(&s.set, out);
}
