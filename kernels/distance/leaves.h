/* One pair of cells or triangles: bound it, look for nearer points in it, and cut it if that leaves
 * it open. All is in the frame of the first one's body. */
#pragma once

#include "kernels/distance/gaps.h"
#include "kernels/distance/hulls.h"
#include "kernels/distance/normals.h"
#include "kernels/distance/overlap.h"

typedef struct {
    open_pair pair;
    const model_node *nodes[2];
    const panel *panels[2]; /* NULL for a triangle */
    model_place place[2];
    cell_outline outline[2];
    oriented_box boxes[2];
    bool is_in_face[2]; /* whether `place` is within the trims */
    vec3 way;           /* from the first outline to the second, where they are nearest */
    double distance;    /* between the places */
    vec3 points[2];     /* of those */
    double gradient[4]; /* of half its square */
    double touch;       /* the contact distance of the two parts */
    double gaps;        /* of the two faces, added */
} leaf_pair;

KERNEL_FN void send_pair(const pair_search *s, const open_pair *pair) {
    uint64_t at = shared_add(&s->args->counts->pairs, 1);
    shared_add(&s->args->tallies[pair->contest].open, 1);
    if (at < s->args->capacity) {
        s->args->next[at] = *pair;
    }
}

/* Whether nothing that is at least this far apart can matter. */
KERNEL_FN bool is_out_of_reach(const pair_search *s, double lower) {
    if (is_in_contact(s)) {
        return !s->of->seeks_overlap || s->found.kind >= FOUND_CROSSING ||
               lower > OVERLAP_REACH * s->of->touch.upper + s->of->gaps;
    }
    /* Two large parts may be in contact at a greater distance than two small ones are apart. */
    return lower >= s->found.distance - FINE_SHARE * s->of->touch.lower &&
           lower > s->of->touch.upper;
}

typedef struct {
    int boxed;         /* the side whose box went into the bound */
    round_shell fixed; /* that of the other side */
    shell_gaps gaps;
} round_pair;

/* Of the two shells that hold some nodes. Returns false unless both have one. */
KERNEL_FN bool compare_shells(const pair_search *s, const model_node *const *nodes,
                              const oriented_box *boxes, round_pair *out) {
    if (nodes[0]->shell == NOT_ROUND || nodes[1]->shell == NOT_ROUND) {
        return false;
    }
    round_shell shells[2] = {s->of->models[0].shells[nodes[0]->shell],
                             shell_placed(&s->of->models[1].shells[nodes[1]->shell], &s->relative)};
    /* The smaller box bounds the better. */
    out->boxed =
        is_sphere(&shells[0]) != is_sphere(&shells[1])
            ? is_sphere(&shells[0])
            : vec3_dot(boxes[1].half, boxes[1].half) < vec3_dot(boxes[0].half, boxes[0].half);
    out->fixed = shells[1 - out->boxed];
    out->gaps = gaps_of_shells(&out->fixed, &shells[out->boxed], &boxes[out->boxed]);
    return true;
}

KERNEL_FN double gap_of_round_nodes(const pair_search *s, const model_node *const *nodes,
                                    const oriented_box *boxes) {
    round_pair both;
    return compare_shells(s, nodes, boxes, &both) ? most_of(both.gaps.outside, both.gaps.inside)
                                                  : -INFINITY;
}

/* Returns false if it is outside its face. */
KERNEL_FN bool outline_leaf(const pair_search *s, int which, leaf_pair *p) {
    const model_view *model = &s->of->models[which];
    pair_side *side = &p->pair.side[which];
    const model_node *node = p->nodes[which] = node_of(model, side->at.node);
    placement move = which ? s->relative : placement_identity();
    p->place[which].part = side->at.part;
    p->panels[which] = NULL;
    if (node->kind == NODE_TRIANGLE) {
        p->place[which].item = node->link;
        side->box[0] = side->box[1] = interval_of(0, 1);
        outline_of_triangle(&model->triangles[node->link], &move, &p->outline[which]);
        oriented_box box = box_of_node(model, side->at.node);
        p->boxes[which] = box_placed(&box, &move);
        return true;
    }
    const tile *whole = &model->tiles[node->link];
    if (p->pair.halvings == 0) {
        side->box[0] = whole->box[0];
        side->box[1] = whole->box[1];
        p->pair.is_cut[which] = whole->is_cut;
    }
    p->place[which].item = whole->panel;
    const panel *of = p->panels[which] = &model->panels[whole->panel];
    if (!outline_of_cell(model, of, side->box, &p->pair.is_cut[which], &move, &p->outline[which])) {
        return false;
    }
    p->boxes[which] = box_of_form(&p->outline[which].form);
    return true;
}

KERNEL_FN bool is_edge_leaf(const leaf_pair *p, int which) {
    return p->panels[which] && panel_is_edge(p->panels[which]);
}

KERNEL_FN bool is_left_to_others(const pair_search *s, const leaf_pair *p) {
    for (int k = 0; k < 2; k++) {
        if (!p->panels[k] || panel_is_edge(p->panels[k]) || p->panels[k]->is_creased) {
            return false;
        }
    }
    return normals_rule_out(&p->outline[0].form, &p->outline[1].form,
                            p->pair.lower > p->touch && !is_in_contact(s));
}

KERNEL_FN bool leaf_slopes_away(const leaf_pair *p, int which) {
    if (!p->panels[which]) {
        return false;
    }
    const oriented_box *own = &p->boxes[which];
    const oriented_box *other = &p->boxes[1 - which];
    const vec3 *axis = own->axes.row;
    vec3 reach =
        vec3_of(box_reach(other, axis[0]), box_reach(other, axis[1]), box_reach(other, axis[2]));
    enclosure away = {vec4_from(matrix_apply(&own->axes, vec3_sub(own->centre, other->centre)), 0),
                      vec4_from(vec3_add(own->half, reach), 0)};
    return slopes_away(p->panels[which], p->pair.side[which].box, &p->outline[which].form, &away);
}

/* From the coordinates of an outline to those of its panel or triangle. */
KERNEL_FN void place_on_leaf(const leaf_pair *p, int which, const double *within, double *at) {
    if (!p->panels[which]) {
        triangle_coordinates(within[0], within[1], at);
        return;
    }
    for (int a = 0; a < 2; a++) {
        interval range = p->pair.side[which].box[a];
        at[a] = clamped(interval_at(range, within[a]), range.lower, range.upper);
    }
}

KERNEL_FN void jet_of_pair(const pair_search *s, const leaf_pair *p, const double *at, vec3 *points,
                           distance_jet *out) {
    panel_jet a = jet_of_item(&s->of->models[0], p->place[0].item, at);
    panel_jet b = jet_of_item(&s->of->models[1], p->place[1].item, at + 2);
    const matrix3 *turn = &s->relative.turn;
    points[0] = vec4_point(a.point);
    points[1] = placement_apply(&s->relative, vec4_point(b.point));
    vec3 gap = vec3_sub(points[1], points[0]);
    vec4 along = vec4_from(gap, 0);
    vec4 along_b = vec4_from(matrix_apply_transpose(turn, gap), 0);
    vec4 tangents[4] = {a.slope[0] * -1.0, a.slope[1] * -1.0, vec4_turned(turn, b.slope[0]),
                        vec4_turned(turn, b.slope[1])};
    out->value = 0.5 * vec3_dot(gap, gap);
    UNROLLED
    for (int i = 0; i < 4; i++) {
        out->gradient[i] = vec4_dot(along, tangents[i]);
        UNROLLED
        for (int k = 0; k <= i; k++) {
            out->hessian[i][k] = vec4_dot(tangents[i], tangents[k]);
        }
        out->speed[i] = out->hessian[i][i];
    }
    for (int k = 0; k < 3; k++) {
        out->hessian[(k + 1) / 2][k / 2] -= vec4_dot(along, a.bend[k]);
        out->hessian[2 + (k + 1) / 2][2 + k / 2] += vec4_dot(along_b, b.bend[k]);
    }
}

/* Moves the places to where the cells are nearest. */
KERNEL_FN void descend_pair(const pair_search *s, leaf_pair *p) {
    int most_steps = p->panels[0] || p->panels[1] ? 12 : 1;
    double fine = FINE_SHARE * s->of->touch.lower;
    const pair_side *side = p->pair.side;
    interval box[4] = {side[0].box[0], side[0].box[1], side[1].box[0], side[1].box[1]};
    double at[4] = {p->place[0].at[0], p->place[0].at[1], p->place[1].at[0], p->place[1].at[1]};
    double least = INFINITY;
    p->points[0] = p->points[1] = vec3_of(0, 0, 0);
    for (int k = 0; k < most_steps; k++) {
        distance_jet here;
        vec3 points[2];
        jet_of_pair(s, p, at, points, &here);
        bool is_nearer = here.value <= least * (1 + 0x1p-40);
        for (int j = 0; j < 4; j++) {
            double *kept = &p->place[j / 2].at[j % 2];
            at[j] = is_nearer ? (*kept = at[j]) : 0.75 * *kept + 0.25 * at[j];
        }
        if (is_nearer) {
            least = here.value;
            for (int j = 0; j < 4; j++) {
                p->points[j / 2] = points[j / 2];
                p->gradient[j] = here.gradient[j];
            }
            if (!step_downhill(4, &here, box, fine * fine, at)) {
                break;
            }
        }
    }
    p->distance = sqrt(2 * least);
}

/* The gap along the way between the places: their distance, less how far each cell reaches past its
 * own. That is nothing if the cell bends away from the other, so two such need no cutting. */
KERNEL_FN double gap_at_places(const leaf_pair *p) {
    vec3 unit = unit_or_zero(vec3_sub(p->points[1], p->points[0]));
    if (!(vec3_dot(unit, unit) > 0)) {
        return -INFINITY;
    }
    double gap = p->distance;
    for (int k = 0; k < 2; k++) {
        const cell_outline *own = &p->outline[k];
        vec3 way = vec3_scale(unit, k ? 1 : -1);
        double fall = outline_floor(own, way, p->points[k]);
        if (!own->is_triangle) {
            double rise[2] = {p->gradient[k + k] / p->distance,
                              p->gradient[k + k + 1] / p->distance};
            double diagonal[2];
            bend_along(&own->form, vec4_from(matrix_apply(&own->form.axes, way), 0), diagonal);
            fall = most_of(fall_within(p->pair.side[k].box, p->place[k].at, rise, diagonal), fall);
        }
        gap += fall;
    }
    return gap;
}

KERNEL_FN void offer_places(pair_search *s, leaf_pair *p) {
    for (int k = 0; k < 2; k++) {
        p->is_in_face[k] =
            !p->pair.is_cut[k] || panel_holds(&s->of->models[k], p->panels[k], p->place[k].at);
    }
    bool touches = p->distance <= p->touch;
    bool is_better = touches == is_in_contact(s) ? p->distance < s->found.distance : touches;
    if (p->is_in_face[0] && p->is_in_face[1] && is_better) {
        s->found.kind = touches ? FOUND_CONTACT : FOUND_POINTS;
        s->found.distance = p->distance;
        s->found.place[0] = p->place[0];
        s->found.place[1] = p->place[1];
    }
}

/* Whether neither cell reaches past the other. `onward`, unless it is zero, is the way that the
 * second must not be behind the first. */
KERNEL_FN bool are_clear(const pair_search *s, const leaf_pair *p, vec3 onward) {
    double least = -(CLEAR_DEPTH * p->touch + p->gaps);
    round_pair both;
    if (compare_shells(s, p->nodes, p->boxes, &both)) {
        vec3 offset = vec3_sub(p->outline[both.boxed].form.origin, both.fixed.centre);
        double outward =
            vec3_dot(across_axis(offset, both.fixed.axis), onward) * (both.boxed ? 1 : -1);
        if ((outward >= 0 && both.gaps.outside >= least) ||
            (outward <= 0 && both.gaps.inside >= least)) {
            return true;
        }
    }
    for (int k = 0; k < 5; k++) {
        vec3 way =
            k < 4 ? vec3_scale(p->boxes[k / 2].axes.row[2], k % 2 ? -1 : 1) : unit_or_zero(p->way);
        if (vec3_dot(way, onward) > -0.5 && gap_of_outlines(p->outline, way) >= least) {
            return true;
        }
    }
    return false;
}

KERNEL_FN void middle_of_leaf(const leaf_pair *p, int which, double *at) {
    const cell_outline *own = &p->outline[which];
    double centroid[2] = {0, 0};
    for (int c = 0; c < 2 * own->count; c++) {
        centroid[c % 2] += own->at[c / 2][c % 2] / own->count;
    }
    place_on_leaf(p, which, centroid, at);
}

/* Returns whether the pair is done: it shows an overlap, or neither reaches past the other. */
KERNEL_COLD bool judge_contact(pair_search *s, leaf_pair *p) {
    double reach = OVERLAP_REACH * p->touch + p->gaps;
    if ((is_edge_leaf(p, 0) && is_edge_leaf(p, 1)) || p->pair.lower > reach) {
        return true;
    }
    double middles[4];
    vec3 normals[2];
    for (int k = 0; k < 2; k++) {
        middle_of_leaf(p, k, middles + k + k);
        normals[k] = bearings_at(&s->of->models[k], &p->place[k]).outward;
    }
    normals[1] = matrix_apply(&s->relative.turn, normals[1]);
    /* An edge must keep in front of a face, whichever way its own face looks. */
    bool is_facing =
        is_edge_leaf(p, 0) || is_edge_leaf(p, 1) || vec3_dot(normals[0], normals[1]) < -0.5;
    vec3 onward = is_edge_leaf(p, 0) ? vec3_scale(normals[1], -1) : normals[0];
    bool is_clear = are_clear(s, p, vec3_scale(onward, is_facing));
    pair_finding *found = &s->found;
    overlap_search search = {s->of, p->touch};
    if (!(is_facing && is_clear) && p->distance <= reach &&
        find_overlap(&search, p->place, middles, found)) {
        bool is_own = p->distance <= p->touch && p->is_in_face[0] && p->is_in_face[1] &&
                      found->place[0].part == p->place[0].part &&
                      found->place[1].part == p->place[1].part;
        found->kind = is_own ? FOUND_CROSSING : FOUND_INSIDE;
        found->distance = 0;
        for (int k = 0; k < 2 && is_own; k++) {
            found->place[k] = p->place[k];
        }
        return true;
    }
    /* Only what bends across faces that fit keeps them from being clear. */
    p->way = is_facing ? vec3_scale(onward, 0x1p40 * p->touch) : p->way;
    return is_clear;
}

/* What a bend may add to a distance: all of its part along the way, and of the rest the square. */
KERNEL_FN double error_of_hessian(const enclosure *bend, const enclosure *way, double distance) {
    double whole = vec4_length(enclosure_largest(bend));
    return least_of(interval_largest(enclosure_dot(way, bend)) + 0.25 * whole * whole / distance,
                    whole);
}

/* The axis, of four, that does most to keep a leaf from its outline. `error_bound` gets the sum. */
KERNEL_FN int axis_of_largest_error(const leaf_pair *p, double *error_bound) {
    int worst = 0;
    double most = 0;
    double distance = vec3_length(p->way);
    /* If either place is beyond its trims, the overhang of the other cell may be what draws it. */
    bool are_in_faces = p->is_in_face[0] && p->is_in_face[1];
    *error_bound = 0;
    for (int k = 0; k < 2; k++) {
        const cell_outline *own = &p->outline[k];
        if (own->is_triangle) {
            continue;
        }
        const cell_form *form = &own->form;
        enclosure way = {vec4_from(matrix_apply(&form->axes, unit_or_zero(p->way)), 0),
                         vec4_zero()};
        double twist = error_of_hessian(&form->bend[1], &way, distance);
        int longer = longer_axis(form);
        for (int a = 0; a < 2; a++) {
            double share = 0.5 * error_of_hessian(&form->bend[a + a], &way, distance) +
                           twist * (a == longer ? 0.55 : 0.45) +
                           (are_in_faces ? 0 : own->trim_error[a]);
            *error_bound += share;
            worst = share > most ? 2 * k + a : worst;
            most = most_of(share, most);
        }
    }
    return worst;
}

/* Enough to take each of four axes down to its last bits. */
enum { MOST_PAIR_HALVINGS = 160 };

KERNEL_FN void settle_or_cut(pair_search *s, leaf_pair *p) {
    const contest *of = s->of;
    open_pair *pair = &p->pair;
    double enough = most_of(s->found.distance - SEARCH_SHARE * of->tolerance, 0.5 * p->touch);
    double error_bound;
    int j = axis_of_largest_error(p, &error_bound);
    /* Outlines that are as good as exact can gain no more. The edges find the points on them. */
    if ((!is_in_contact(s) && pair->lower >= enough) || !(error_bound > 0.0625 * p->touch) ||
        pair->halvings >= MOST_PAIR_HALVINGS) {
        s->settled = least_of(pair->lower, s->settled);
        return;
    }
    interval whole = pair->side[j / 2].box[j % 2];
    pair->halvings++;
    for (int k = 0; k < 2; k++) {
        pair->side[j / 2].box[j % 2] = interval_half(whole, k);
        send_pair(s, pair);
    }
}

KERNEL_FN bool raise_gap(const pair_search *s, leaf_pair *p, double gap) {
    p->pair.lower = most_of(gap, p->pair.lower);
    return is_out_of_reach(s, p->pair.lower);
}

KERNEL_COLD void search_leaves(pair_search *s, const open_pair *given) {
    leaf_pair p;
    p.pair = *given;
    p.touch = contact_distance(s->of, given->side[0].at.part, given->side[1].at.part);
    if (!outline_leaf(s, 0, &p) || !outline_leaf(s, 1, &p) || leaf_slopes_away(&p, 0) ||
        leaf_slopes_away(&p, 1) || (p.pair.lower > 0 && is_left_to_others(s, &p)) ||
        raise_gap(s, &p, gap_of_round_nodes(s, p.nodes, p.boxes))) {
        return;
    }
    p.gaps = gap_of_item(&s->of->models[0], p.place[0].item) +
             gap_of_item(&s->of->models[1], p.place[1].item);
    double within[4];
    p.way = nearest_of_outlines(p.outline, within);
    if (raise_gap(s, &p, gap_of_outlines(p.outline, p.way))) {
        return;
    }
    place_on_leaf(&p, 0, within, p.place[0].at);
    place_on_leaf(&p, 1, within + 2, p.place[1].at);
    descend_pair(s, &p);
    offer_places(s, &p);
    if (raise_gap(s, &p, gap_at_places(&p)) || (is_in_contact(s) && judge_contact(s, &p)) ||
        is_left_to_others(s, &p)) {
        return;
    }
    settle_or_cut(s, &p);
}
