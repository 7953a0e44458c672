/* One pair of cells or triangles: bound it, look for nearer points in it, and cut it if that leaves
 * it open. All is in the frame of the first one's body. */
#pragma once

#include "kernels/distance/gaps.h"
#include "kernels/distance/hulls.h"
#include "kernels/distance/overlap.h"

typedef struct {
    open_pair pair;
    const model_node *nodes[2];
    const panel *panels[2]; /* NULL for a triangle */
    model_place place[2];
    cell_outline outline[2];
    oriented_box boxes[2];
    bool is_in_face[2]; /* whether `place` is within the trims */
    double gap;         /* signed */
    double distance;    /* between the places */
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
        return !s->of->seeks_overlap || s->found.kind >= FOUND_CROSSING || lower > s->of->touch;
    }
    return lower >= s->found.distance - FINE_SHARE * s->of->touch;
}

/* Of the two shells that hold some nodes, if both have one. The smaller box bounds the better. */
KERNEL_FN double gap_of_round_nodes(const pair_search *s, const model_node *const *nodes,
                                    const oriented_box *boxes) {
    if (nodes[0]->shell == NOT_ROUND || nodes[1]->shell == NOT_ROUND) {
        return -INFINITY;
    }
    round_shell shells[2] = {s->of->models[0].shells[nodes[0]->shell],
                             shell_placed(&s->of->models[1].shells[nodes[1]->shell], &s->relative)};
    int small = vec3_dot(boxes[1].half, boxes[1].half) < vec3_dot(boxes[0].half, boxes[0].half);
    return gap_of_shells(&shells[1 - small], &shells[small], &boxes[small]);
}

/* Returns false if it is outside its face, or is an edge that no longer matters. */
KERNEL_FN bool outline_leaf(const pair_search *s, int which, leaf_pair *p) {
    const model_view *model = &s->of->models[which];
    pair_side *side = &p->pair.side[which];
    const model_node *node = p->nodes[which] = &model->nodes[side->at.node];
    placement move = which ? s->relative : placement_identity();
    p->place[which].part = side->at.part;
    p->panels[which] = NULL;
    if (node->kind == NODE_TRIANGLE) {
        p->place[which].item = node->link;
        side->box[0] = side->box[1] = interval_of(0, 1);
        outline_of_triangle(&model->triangles[node->link], &move, &p->outline[which]);
        p->boxes[which] = box_placed(&node->box, &move);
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
    if ((is_in_contact(s) && panel_is_edge(of)) ||
        !outline_of_cell(model, of, side->box, &p->pair.is_cut[which], &move, &p->outline[which])) {
        return false;
    }
    p->boxes[which] = box_of_form(&p->outline[which].form);
    return true;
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
    enclosure away = {quad_from(matrix_apply(&own->axes, vec3_sub(own->centre, other->centre)), 0),
                      quad_from(vec3_add(own->half, reach), 0)};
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

KERNEL_FN quad turned(const matrix3 *turn, quad vector) {
    return quad_from(matrix_apply(turn, quad_point(vector)), 0);
}

/* Gives the vector from the first point to the second. */
KERNEL_FN vec3 jet_of_pair(const pair_search *s, const leaf_pair *p, const double *at,
                           distance_jet *out) {
    panel_jet a = jet_of_item(&s->of->models[0], p->place[0].item, at);
    panel_jet b = jet_of_item(&s->of->models[1], p->place[1].item, at + 2);
    const matrix3 *turn = &s->relative.turn;
    vec3 gap = vec3_sub(placement_apply(&s->relative, quad_point(b.point)), quad_point(a.point));
    quad along = quad_from(gap, 0);
    quad along_b = quad_from(matrix_undo(turn, gap), 0);
    quad tangents[4] = {a.slope[0] * -1.0, a.slope[1] * -1.0, turned(turn, b.slope[0]),
                        turned(turn, b.slope[1])};
    out->value = 0.5 * vec3_dot(gap, gap);
    UNROLLED
    for (int i = 0; i < 4; i++) {
        out->gradient[i] = quad_dot(along, tangents[i]);
        UNROLLED
        for (int k = 0; k <= i; k++) {
            out->hessian[i][k] = quad_dot(tangents[i], tangents[k]);
        }
        out->speed[i] = out->hessian[i][i];
    }
    for (int k = 0; k < 3; k++) {
        out->hessian[(k + 1) / 2][k / 2] -= quad_dot(along, a.bend[k]);
        out->hessian[2 + (k + 1) / 2][2 + k / 2] += quad_dot(along_b, b.bend[k]);
    }
    return gap;
}

/* Moves the places to where the cells are nearest, and gives the vector between them. */
KERNEL_FN vec3 descend_pair(const pair_search *s, leaf_pair *p) {
    int most_steps = p->panels[0] || p->panels[1] ? 12 : 1;
    double fine = FINE_SHARE * s->of->touch;
    const pair_side *side = p->pair.side;
    interval box[4] = {side[0].box[0], side[0].box[1], side[1].box[0], side[1].box[1]};
    double at[4] = {p->place[0].at[0], p->place[0].at[1], p->place[1].at[0], p->place[1].at[1]};
    double least = INFINITY;
    vec3 gap = vec3_of(0, 0, 0);
    for (int k = 0; k < most_steps; k++) {
        distance_jet here;
        vec3 between = jet_of_pair(s, p, at, &here);
        bool is_nearer = here.value <= least * (1 + 0x1p-40);
        for (int j = 0; j < 4; j++) {
            double *kept = &p->place[j / 2].at[j % 2];
            at[j] = is_nearer ? (*kept = at[j]) : 0.75 * *kept + 0.25 * at[j];
        }
        if (is_nearer) {
            least = here.value;
            gap = between;
            if (!step_downhill(4, &here, box, fine * fine, at)) {
                break;
            }
        }
    }
    p->distance = sqrt(2 * least);
    return gap;
}

KERNEL_FN void offer_places(pair_search *s, leaf_pair *p) {
    for (int k = 0; k < 2; k++) {
        p->is_in_face[k] =
            !p->pair.is_cut[k] || panel_holds(&s->of->models[k], p->panels[k], p->place[k].at);
    }
    if (p->is_in_face[0] && p->is_in_face[1] && p->distance < s->found.distance) {
        s->found.kind = FOUND_POINTS;
        s->found.distance = p->distance;
        s->found.place[0] = p->place[0];
        s->found.place[1] = p->place[1];
    }
}

/* Returns whether the pair is done: it shows an overlap, or neither reaches past the other. */
KERNEL_COLD bool judge_contact(pair_search *s, leaf_pair *p) {
    double middles[4];
    for (int k = 0; k < 2; k++) {
        const cell_outline *own = &p->outline[k];
        if (p->panels[k] && panel_is_edge(p->panels[k])) {
            return true;
        }
        double centroid[2] = {0, 0};
        for (int c = 0; c < 2 * own->count; c++) {
            centroid[c % 2] += own->at[c / 2][c % 2] / own->count;
        }
        place_on_leaf(p, k, centroid, middles + k + k);
        p->gap = most_of(gap_of_outlines(p->outline, p->boxes[k].axes.row[2]), p->gap);
        p->gap =
            most_of(gap_of_outlines(p->outline, vec3_scale(p->boxes[k].axes.row[2], -1)), p->gap);
    }
    pair_finding *found = &s->found;
    if (p->distance <= s->of->touch && find_overlap(s->of, p->place, middles, found)) {
        bool is_own = p->is_in_face[0] && p->is_in_face[1] &&
                      found->place[0].part == p->place[0].part &&
                      found->place[1].part == p->place[1].part;
        found->kind = is_own ? FOUND_CROSSING : FOUND_INSIDE;
        found->distance = 0;
        for (int k = 0; k < 2 && is_own; k++) {
            found->place[k] = p->place[k];
        }
        return true;
    }
    return p->gap >= -s->of->touch;
}

/* The axis, of four, that does most to keep a leaf from its outline. `doubt` gets the sum. */
KERNEL_FN int axis_of_most_doubt(const leaf_pair *p, double *doubt) {
    int worst = 0;
    double most = 0;
    *doubt = 0;
    for (int j = 0; j < 4; j++) {
        const cell_outline *own = &p->outline[j / 2];
        if (own->is_triangle) {
            continue;
        }
        const cell_form *form = &own->form;
        int a = j % 2;
        double length = quad_length(form->slope[a].middle);
        double both = length + quad_length(form->slope[1 - a].middle);
        double share =
            0.5 * quad_length(enclosure_largest(&form->bend[a + a])) +
            quad_length(enclosure_largest(&form->bend[1])) * (both > 0 ? length / both : 0.5);
        share += p->is_in_face[j / 2] ? 0 : own->trim_doubt[a];
        *doubt += share;
        worst = share > most ? j : worst;
        most = most_of(share, most);
    }
    return worst;
}

/* Enough to take each of four axes down to its last bits. */
enum { MOST_PAIR_HALVINGS = 160 };

KERNEL_FN void settle_or_cut(pair_search *s, leaf_pair *p) {
    const contest *of = s->of;
    open_pair *pair = &p->pair;
    double enough = most_of(s->found.distance - SEARCH_SHARE * of->tolerance, 0.5 * of->touch);
    double doubt;
    int j = axis_of_most_doubt(p, &doubt);
    /* Outlines that are as good as exact can gain no more. The edges find the points on them. */
    if ((!is_in_contact(s) && pair->lower >= enough) || !(doubt > 0.0625 * of->touch) ||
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
    p->gap = most_of(gap, p->gap);
    p->pair.lower = most_of(gap, p->pair.lower);
    return is_out_of_reach(s, p->pair.lower);
}

KERNEL_COLD void search_leaves(pair_search *s, const open_pair *given) {
    leaf_pair p;
    p.pair = *given;
    p.gap = -INFINITY;
    if (!outline_leaf(s, 0, &p) || !outline_leaf(s, 1, &p) || leaf_slopes_away(&p, 0) ||
        leaf_slopes_away(&p, 1) || raise_gap(s, &p, gap_of_round_nodes(s, p.nodes, p.boxes))) {
        return;
    }
    double within[4];
    if (raise_gap(s, &p, gap_of_outlines(p.outline, nearest_of_outlines(p.outline, within)))) {
        return;
    }
    place_on_leaf(&p, 0, within, p.place[0].at);
    place_on_leaf(&p, 1, within + 2, p.place[1].at);
    vec3 between = descend_pair(s, &p);
    offer_places(s, &p);
    if (raise_gap(s, &p, gap_of_outlines(p.outline, between)) ||
        (is_in_contact(s) && judge_contact(s, &p))) {
        return;
    }
    settle_or_cut(s, &p);
}
