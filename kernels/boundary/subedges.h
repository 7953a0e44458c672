/* Splitting segments where other facets cross them, and keeping the subedges that are free.
 * arrangement.h defines the terms.
 *
 * A subedge is free if the segment emerges from behind a facet at its start, and goes behind a
 * facet at its end. Split points are sorted a window at a time and never stored, so blocked ones
 * take no memory. */
#pragma once

#include "kernels/boundary/vertices.h"

/* A segment with more split points than a window holds takes several passes over its neighbours. */
enum { SPLIT_WINDOW = STACK_ROOM(128, 24) };

/* A bound times this factor is still a bound once it is rounded to a float, which errs by 2^-24. */
#define FLOAT_MARGIN (1 + 0x1p-22)

typedef struct {
    half_edge whole; /* `from` or `to` is NOWHERE if no face can end there */
    uint32_t side;   /* which side of the facet it is, or NOWHERE for a crossing */
    arrangement_vertex end[2];
    vec3 at[2];
    /* A facet that splits a segment crosses both of the segment's facets, so it is enough to search
     * the neighbours of the one that is `listed`. */
    uint32_t listed, unlisted;
} arrangement_segment;

typedef struct {
    double t;          /* the parameter along the segment, from 0 to 1 */
    float error_bound; /* a bound on the error of t */
    uint32_t facet : 31, emerges : 1;
} split_point;

KERNEL_FN uint64_t neighbour_count(const arrangement *group, uint32_t f) {
    const uint64_t *first = &group->first_neighbour[f - group->first_own];
    return is_own(group, f) ? first[1] - first[0] : UINT64_MAX;
}

KERNEL_FN int side_at_height(const arrangement *group, uint32_t f, double height,
                             arrangement_vertex vertex) {
    int sign = sign_beyond(height, HEIGHT_ERROR);
    return sign != 0 ? sign : side_of_vertex(group, f, vertex);
}

KERNEL_FN bool passes_through(const arrangement *group, uint32_t crossing_index, uint32_t f) {
    int product = 1;
    for (int which = 0; which < 2; which++) {
        double height = height_over(&group->planes[f], group->ends[crossing_index].at[which]);
        int sign = sign_beyond(height, HEIGHT_ERROR);
        product *=
            sign != 0
                ? sign
                : side_of_vertex(group, f,
                                 crossing_end_vertex(&group->crossings[crossing_index], which));
    }
    return product < 0;
}

/* Whether two points may lie on opposite sides of a plane. No height is over 2, so the product is
 * below the threshold if either height is within HEIGHT_ERROR of zero. */
KERNEL_FN bool may_straddle(const plane *flat, const vec3 *ends) {
    return height_over(flat, ends[0]) * height_over(flat, ends[1]) < 3 * HEIGHT_ERROR;
}

/* Returns a bit for each of up to 32 neighbours that may split the segment. Most do not, and a
 * branch for each would cost more than the test. */
KERNEL_FN uint32_t possible_splitters(const arrangement *group, const arrangement_segment *line,
                                      const crossing_neighbour *others, uint32_t count) {
    uint32_t bits = 0;
    if (line->side != NOWHERE) {
        for (uint32_t n = 0; n < count; n++) {
            bits |= (others[n].sides >> line->side & 1) << n;
        }
        return bits;
    }
    for (uint32_t n = 0; n < count; n++) {
        uint32_t f = others[n].other;
        bits |= (uint32_t)(may_straddle(&group->planes[f], line->at) & (f != line->unlisted) &
                           (f != line->whole.from) & (f != line->whole.to))
                << n;
    }
    for (uint32_t rest = bits; rest != 0; rest &= rest - 1) {
        int n = lowest_bit(rest);
        bits ^= (uint32_t)!may_straddle(&group->planes[line->unlisted],
                                        group->ends[others[n].crossing].at)
                << n;
    }
    return bits;
}

/* Finds where a neighbour splits the segment, if it does. Two crossings in one facet meet if each
 * passes through the other's second facet. Let the heights a and b each err by e, and let s be
 * |a|+|b|. Then |a|/s errs by under 2e/s if s is over 4e. Otherwise the error bound of 2 leaves the
 * order to the exact predicate. */
KERNEL_FN bool find_split_point(const arrangement *group, const arrangement_segment *line,
                                const crossing_neighbour *other, split_point *out) {
    double start = height_over(&group->planes[other->other], line->at[0]);
    double end = height_over(&group->planes[other->other], line->at[1]);
    int first = side_at_height(group, other->other, start, line->end[0]);
    if (first * side_at_height(group, other->other, end, line->end[1]) >= 0 ||
        (line->side == NOWHERE && !passes_through(group, other->crossing, line->unlisted))) {
        return false;
    }
    double rise = fabs(start) + fabs(end);
    bool steep = rise > 4 * HEIGHT_ERROR;
    out->t = steep ? fabs(start) / rise : 0;
    out->error_bound =
        steep ? (float)(FLOAT_MARGIN * (2 * HEIGHT_ERROR / rise + 4 * UNIT_ROUNDOFF)) : 2;
    out->facet = other->other % BOUNDARY_MAX_COUNT;
    out->emerges = first < 0;
    return true;
}

KERNEL_FN bool split_precedes(const arrangement *group, const arrangement_segment *line,
                              const split_point *a, const split_point *b) {
    if (fabs(a->t - b->t) > (double)a->error_bound + b->error_bound) {
        return a->t < b->t;
    }
    arrangement_vertex vertex =
        line->side != NOWHERE ? piercing_vertex(line->whole.facet, line->side, a->facet)
                              : triple_vertex(line->whole.facet, line->whole.across, a->facet);
    int sign = side_of_vertex(group, b->facet, vertex);
    return b->emerges ? sign < 0 : sign > 0;
}

/* Fills the window with the first split points after `last`, in order, and returns their number. If
 * `last` is NULL they are the first of the segment. */
KERNEL_FN int next_split_points(const arrangement *group, const arrangement_segment *line,
                                const split_point *last, split_point *window) {
    const uint64_t *first = &group->first_neighbour[line->listed - group->first_own];
    int count = 0;
    for (uint64_t n = first[0]; n < first[1]; n += 32) {
        const crossing_neighbour *others = &group->neighbours[n];
        uint32_t bits = possible_splitters(group, line, others,
                                           (uint32_t)(first[1] - n < 32 ? first[1] - n : 32));
        for (; bits != 0; bits &= bits - 1) {
            split_point found;
            if (!find_split_point(group, line, &others[lowest_bit(bits)], &found) ||
                (last && !split_precedes(group, line, last, &found))) {
                continue;
            }
            int k = count;
            for (; k > 0 && split_precedes(group, line, &found, &window[k - 1]); k--) {
                window[k] = window[k - 1];
            }
            window[k] = found;
            count += count < SPLIT_WINDOW;
        }
    }
    return count;
}

/* An end of a half-edge as the facet `across` names it. A shared corner has another index there. */
KERNEL_FN uint32_t end_seen_across(const arrangement *group, const half_edge *edge, uint32_t end) {
    if (end < AT_CORNER) {
        return end;
    }
    point_name name = corner_name(&group->facets[edge->facet], end - AT_CORNER);
    return AT_CORNER + corner_called(&group->facets[edge->across], name);
}

KERNEL_FN void keep_subedge(const arrangement *group, const arrangement_segment *line,
                            uint32_t from, uint32_t to, record_batch *kept) {
    if (from == NOWHERE || to == NOWHERE) {
        return;
    }
    half_edge edge = {line->whole.facet, line->whole.across, from, to};
    if (is_own(group, edge.facet)) {
        record_batch_add(kept, &group->out, &edge);
    }
    if (line->side == NOWHERE && is_own(group, edge.across)) {
        half_edge twin = {edge.across, edge.facet, end_seen_across(group, &edge, to),
                          end_seen_across(group, &edge, from)};
        record_batch_add(kept, &group->out, &twin);
    }
}

/* Keeps a subedge of a crossing as an edge of the faces on both of its sides, in one of its facets.
 * The face in front of `across` is on the left of `subedge`. An end has BEHIND_MARK if the subedge
 * lies behind that end's facet. */
KERNEL_FN void keep_both_ways(const arrangement *group, half_edge subedge, record_batch *kept) {
    if (is_own(group, subedge.facet)) {
        half_edge in_front = {subedge.facet, subedge.across, subedge.from,
                              subedge.to & ~BEHIND_MARK};
        half_edge behind = {subedge.facet, subedge.across, subedge.to, subedge.from | BEHIND_MARK};
        record_batch_add(kept, &group->out, &in_front);
        record_batch_add(kept, &group->out, &behind);
    }
}

/* Keeps a subedge of a full arrangement. An end has BEHIND_MARK if the subedge lies behind that
 * end's facet. */
KERNEL_COLD void keep_any_subedge(const arrangement *group, const arrangement_segment *line,
                                  uint32_t from, uint32_t to, record_batch *kept) {
    if (line->side != NOWHERE) {
        keep_subedge(group, line, from & ~BEHIND_MARK, to & ~BEHIND_MARK, kept);
        return;
    }
    half_edge edge = {line->whole.facet, line->whole.across, from, to};
    half_edge twin = {edge.across, edge.facet,
                      to & BEHIND_MARK ? to : end_seen_across(group, &edge, to),
                      from & BEHIND_MARK ? from : end_seen_across(group, &edge, from)};
    keep_both_ways(group, edge, kept);
    keep_both_ways(group, twin, kept);
}

KERNEL_FN void split_segment(const arrangement *group, const arrangement_segment *line,
                             record_batch *kept) {
    split_point
        window[SPLIT_WINDOW + 1]; /* the last entry takes a point that insertion pushes out */
    split_point last;
    uint32_t from = line->whole.from;
    int count = SPLIT_WINDOW;
    uint64_t most = neighbour_count(group, line->listed);
    for (uint64_t done = 0; count == SPLIT_WINDOW && done <= most; done += SPLIT_WINDOW) {
        count = next_split_points(group, line, done > 0 ? &last : NULL, window);
        for (int k = 0; k < count; k++) {
            last = window[k];
            if (group->is_full) {
                keep_any_subedge(group, line, from, last.facet | (last.emerges ? BEHIND_MARK : 0),
                                 kept);
                from = last.facet | (last.emerges ? 0 : BEHIND_MARK);
            } else {
                keep_subedge(group, line, from, last.emerges ? NOWHERE : last.facet, kept);
                from = last.emerges ? last.facet : NOWHERE;
            }
        }
    }
    if (group->is_full) {
        keep_any_subedge(group, line, from, line->whole.to, kept);
    } else {
        keep_subedge(group, line, from, line->whole.to, kept);
    }
}

/* The facet along which a face goes on at one end of a crossing. */
KERNEL_FN uint32_t third_facet_at(const arrangement *group, arrangement_vertex end) {
    return end.cut[0] == NOWHERE ? AT_CORNER + end.k
                                 : group->partners[4 * (size_t)end.host + end.k];
}

KERNEL_FN void segment_of_crossing(const arrangement *group, uint32_t index,
                                   arrangement_segment *line) {
    const crossing *pair = &group->crossings[index];
    for (int which = 0; which < 2; which++) {
        line->end[which] = crossing_end_vertex(pair, which);
        line->at[which] = group->ends[index].at[which];
    }
    half_edge whole = {pair->facet[0], pair->facet[1], third_facet_at(group, line->end[0]),
                       third_facet_at(group, line->end[1])};
    int shorter = neighbour_count(group, whole.across) < neighbour_count(group, whole.facet);
    line->whole = whole;
    line->side = NOWHERE;
    line->listed = pair->facet[shorter];
    line->unlisted = pair->facet[1 - shorter];
}

KERNEL_FN void segment_of_side(const arrangement *group, uint32_t f, uint32_t k,
                               arrangement_segment *line) {
    uint32_t next = corner_after(&group->facets[f], k);
    half_edge whole = {f, group->partners[4 * (size_t)f + k], AT_CORNER + k, AT_CORNER + next};
    line->whole = whole;
    line->side = k;
    line->end[0] = corner_vertex(f, k);
    line->end[1] = corner_vertex(f, next);
    line->at[0] = corner_at(&group->corners[f], k);
    line->at[1] = corner_at(&group->corners[f], next);
    line->listed = f;
    line->unlisted = NOWHERE;
}

/* An item is a crossing or, after all crossings, the sides of an own facet. A facet that nothing
 * crosses needs no subedges, since it is either one whole face or has none. */
KERNEL_FN void find_free_subedges(const arrangement *group, size_t item_number) {
    size_t i = sampled_item(&group->out, item_number);
    bool of_sides = i >= group->crossing_count;
    size_t own = i - group->crossing_count;
    uint32_t segments = !of_sides ? 1 : is_crossed(group, own) ? 4 : 0;
    record_batch kept;
    kept.count = 0;
    for (uint32_t k = 0; k < segments; k++) {
        arrangement_segment line;
        if (of_sides) {
            segment_of_side(group, group->first_own + (uint32_t)own, k, &line);
        } else {
            segment_of_crossing(group, (uint32_t)i, &line);
        }
        if (line.whole.across != NOWHERE) {
            split_segment(group, &line, &kept);
        }
    }
    record_batch_flush(&kept, &group->out);
}
