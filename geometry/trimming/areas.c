/* Faces whose surfaces coincide. The boundary of what they share is made of their edges, so each
 * edge is followed over the other face. Where the edges meet with no common area beside them, the
 * faces abut. */
#include "geometry/trimming/trimmed.h"

#include <string.h>

#include "core/disjoint_sets.h"

static bool is_on(const trimming *t, const trimmed_face *face, vec3 place) {
    return face_is_under(face, place, COINCIDENT_GAPS * t->gap, NULL);
}

/* Whether a part of the first face's edge bounds an area that is on both faces. */
static bool borders_both(const trimming *t, const trimmed_face *own, const trimmed_face *other,
                         const edge_part *part) {
    double middle = interval_middle(part->along.range);
    vec3 velocity;
    vec3 place = fat_arc_at(&part->along, middle, &velocity);
    if (!part->touch) {
        return is_on(t, other, place);
    }
    double uv[2];
    fat_arc_parameters(&part->along, middle, uv);
    patch_point here = face_at(own, uv);
    vec3 left = vec3_cross(vec3_cross(here.tangent[0], here.tangent[1]), velocity);
    double step = INWARD_WIDTHS * part->along.width / vec3_length(left);
    if (!isfinite(step)) {
        return false;
    }
    place = face_project(own, vec3_add(place, vec3_scale(left, step)), own->domain, uv).point;
    return face_holds(own, uv) && is_on(t, other, place) &&
           !fat_arcs_near(&other->edge, place, 1, 0) && !fat_arcs_near(&own->edge, place, 1, 0);
}

/* Adds a part of A's edge that touches an edge of B: as a subcurve, or if it is short as a
 * point. */
static status add_abutment(trimming *t, size_t source, const edge_part *part, bool is_whole) {
    fat_arc along = part->along;
    bool has_curve_end = part->touch->curve_ends.lower <= part->touch->curve_ends.upper;
    along.range = has_curve_end ? part->touch->curve_ends : along.range;
    fat_arc_measure(&along);
    edge_run run = {source, 0, &along, 1};
    bool is_short = is_only_touch(t, vec3_distance(along.ends[0], along.ends[1]), along.width);
    if (has_curve_end && along.range.lower < along.range.upper && (is_whole || !is_short)) {
        subcurve added;
        TRY(subcurve_of_edge(t, &run, &added));
        return PUSH(t->mem, t->subcurves, t->err, added);
    }
    double sample[SAMPLE_SIZE];
    sample_on_edge(t, &run, &along, interval_middle(along.range), sample);
    double length = vec3_distance(part->along.ends[0], part->along.ends[1]);
    curve_vertex found = {.source = source, .radius = length + along.width, .is_isolated = true};
    memcpy(found.point, sample + 1, sizeof found.point);
    return crop_vertex(t, found);
}

static status follow_edge(trimming *t, size_t source, size_t which, fat_arc_set *outline) {
    const trimmed_face *own = face_of_source(t, source, which);
    const trimmed_face *other = face_of_source(t, source, 1 - which);
    box3 near = box3_widen(other->bounds, other->boundary->widest_gap);
    for (size_t cursor = 0, k; box_tree_next(&own->edge.tree, near, &cursor, &k);) {
        edge_parts parts;
        TRY(split_edge(t->mem, &own->edge.fat_arcs.at[k], other, &parts, t->err));
        for (edge_part *next = parts.at; next < parts.at + parts.count; next++) {
            if (borders_both(t, own, other, next)) {
                next->along.width *= DUPLICATE_WIDTHS;
                fat_arc_measure(&next->along);
                TRY(PUSH(t->mem, outline->fat_arcs, t->err, next->along));
            } else if (next->touch && which == 0) {
                TRY(add_abutment(t, source, next, parts.count == 1));
            }
        }
    }
    return STATUS_OK;
}

/* Joins the owners of fat arcs that touch. Where two edges cross, the outline has a short break. */
static void join_touching(const fat_arc_set *all, uint32_t *parents) {
    for (size_t end = 0; end < 2 * all->fat_arcs.count; end++) {
        const fat_arc *own = &all->fat_arcs.at[end / 2];
        box3 near = box_about(own->ends[end % 2], CONTACT_WIDTHS * own->width);
        for (size_t cursor = 0, k; box_tree_next(&all->tree, near, &cursor, &k);) {
            double distance;
            fat_arc_project(&all->fat_arcs.at[k], own->ends[end % 2], &distance);
            if (distance <= CONTACT_WIDTHS * own->width) {
                sets_join(parents, (uint32_t)own->owner, (uint32_t)all->fat_arcs.at[k].owner);
            }
        }
    }
}

/* Whether a face is ruled. Any region of such a face, with its holes, is within the box of its
 * outline. */
static bool is_ruled(const trimmed_face *of) {
    const nurbs *shape = &of->model->shapes.at[of->index];
    return shape->size[0] == 2 || shape->size[1] == 2;
}

/* Groups the fat arcs into areas, and gives the root of each set its box. Loops whose boxes meet
 * are taken for one area and its holes. */
static void gather_loops(const fat_arc_set *outline, box3 common, uint32_t *parents, box3 *boxes) {
    uint32_t count = (uint32_t)outline->fat_arcs.count;
    join_touching(outline, parents);
    for (uint32_t k = 0; k < count; k++) {
        uint32_t root = sets_root(parents, k);
        boxes[root] = box3_join(root == k ? common : boxes[root], outline->fat_arcs.at[k].bounds);
    }
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (uint32_t a = 0; a < count; a++) {
            for (uint32_t b = a + 1; parents[a] == a && b < count; b++) {
                if (parents[b] == b && box3_meet(boxes[a], boxes[b])) {
                    parents[b] = a;
                    boxes[a] = box3_join(boxes[a], boxes[b]);
                    has_grown = true;
                }
            }
        }
    }
}

status find_areas(trimming *t, size_t source, box3 coincident) {
    fat_arc_set outline = {0};
    TRY(follow_edge(t, source, 0, &outline));
    TRY(follow_edge(t, source, 1, &outline));
    for (size_t k = 0; k < outline.fat_arcs.count; k++) {
        outline.fat_arcs.at[k].owner = k;
    }
    uint32_t *parents;
    box3 *boxes;
    TRY(fat_arcs_index(t->mem, &outline, t->err));
    TRY(sets_new(t->mem, outline.fat_arcs.count, &parents, t->err));
    TRY(NEW(t->mem, boxes, outline.fat_arcs.count, t->err));
    bool is_bounded =
        is_ruled(face_of_source(t, source, 0)) || is_ruled(face_of_source(t, source, 1));
    gather_loops(&outline, is_bounded ? box3_empty() : coincident, parents, boxes);
    for (uint32_t k = 0; k < outline.fat_arcs.count; k++) {
        uint32_t root = sets_root(parents, k);
        outline.fat_arcs.at[k].owner = root == k ? t->areas.count : outline.fat_arcs.at[root].owner;
        leaf_group area = {boxes[k], leaf_of(t->all, source), PAIR_OVERLAPPING};
        if (root == k) {
            TRY(PUSH(t->mem, t->areas, t->err, area));
        }
        TRY(PUSH(t->mem, t->outlines.fat_arcs, t->err, outline.fat_arcs.at[k]));
    }
    return STATUS_OK;
}

status join_areas(trimming *t) {
    uint32_t *parents;
    leaf_groups joined = {0};
    TRY(fat_arcs_index(t->mem, &t->outlines, t->err));
    TRY(sets_new(t->mem, t->areas.count, &parents, t->err));
    join_touching(&t->outlines, parents);
    for (uint32_t k = 0; k < t->areas.count; k++) {
        TRY(PUSH(t->mem, joined, t->err, t->areas.at[k]));
        leaf_group *root = &joined.at[sets_root(parents, k)];
        root->bounds = box3_join(root->bounds, t->areas.at[k].bounds);
    }
    for (uint32_t k = 0; k < t->areas.count; k++) {
        if (parents[k] == k) {
            TRY(PUSH(t->mem, t->all->overlaps, t->err, joined.at[k]));
        }
    }
    return STATUS_OK;
}

bool is_in_area(const trimming *t, vec3 place) {
    for (const leaf_group *next = t->areas.at; next < t->areas.at + t->areas.count; next++) {
        size_t source = source_of_group(t->all, next);
        if (box3_distance(next->bounds, place) <= t->gap &&
            is_on(t, face_of_source(t, source, 0), place) &&
            is_on(t, face_of_source(t, source, 1), place)) {
            return true;
        }
    }
    return false;
}
