/* Searches one pair of cells or triangles: bounds it, looks for nearer points in it, and halves it
 * if it is still open. Everything is in the frame of the first one's body. */
#pragma once

#include "kernels/distance/gjk.h"
#include "kernels/distance/normals.h"
#include "kernels/distance/overlap.h"
#include "kernels/distance/separation.h"

typedef struct {
    open_pair pair;
    const bvh4_node *nodes[2];
    const simd_patch *patches[2]; /* NULL for a triangle */
    model_place place[2];
    convex_proxy proxy[2];
    obb boxes[2];
    bool is_in_face[2]; /* whether `place` is within the trims */
    vec3 way;           /* the shortest vector from the first proxy to the second */
    double distance;    /* between the places */
    vec3 points[2];     /* the two places in space */
    double gradient[4]; /* of half the squared distance, at the places */
    double touch;       /* the contact distance of the two parts */
    double gaps;        /* the sum of the gaps of the two faces */
} leaf_pair;

KERNEL_FN void send_pair(const clearance_search *s, const open_pair *pair) {
    uint64_t at = atomic_add_u64(&s->args->counts->pairs, 1);
    atomic_add_u64(&s->args->tallies[pair->query].open, 1);
    if (at < s->args->capacity) {
        s->args->next[at] = *pair;
    }
}

/* Whether nothing that is at least this far apart can matter. */
KERNEL_FN bool is_out_of_reach(const clearance_search *s, double lower) {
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
    round_bound fixed; /* the round bound of the other side */
    round_separation separations;
} round_pair;

/* Compares the round bounds of two nodes. Returns false unless both have one. */
KERNEL_FN bool compare_round_bounds(const clearance_search *s, const bvh4_node *const *nodes,
                                    const obb *boxes, round_pair *out) {
    if (nodes[0]->round_index == NO_ROUND_BOUND || nodes[1]->round_index == NO_ROUND_BOUND) {
        return false;
    }
    round_bound round_bounds[2] = {
        s->of->models[0].round_bounds[nodes[0]->round_index],
        round_bound_placed(&s->of->models[1].round_bounds[nodes[1]->round_index], &s->relative)};
    /* The smaller box gives the tighter bound. */
    out->boxed =
        is_sphere(&round_bounds[0]) != is_sphere(&round_bounds[1])
            ? is_sphere(&round_bounds[0])
            : vec3_dot(boxes[1].half, boxes[1].half) < vec3_dot(boxes[0].half, boxes[0].half);
    out->fixed = round_bounds[1 - out->boxed];
    out->separations =
        separation_of_round_bounds(&out->fixed, &round_bounds[out->boxed], &boxes[out->boxed]);
    return true;
}

KERNEL_FN double separation_of_round_nodes(const clearance_search *s, const bvh4_node *const *nodes,
                                           const obb *boxes) {
    round_pair both;
    return compare_round_bounds(s, nodes, boxes, &both)
               ? most_of(both.separations.outside, both.separations.inside)
               : -INFINITY;
}

/* Makes the proxy and the box of one side. Returns false if its cell is outside its face. */
KERNEL_FN bool proxy_of_leaf(const clearance_search *s, int which, leaf_pair *p) {
    const model_view *model = &s->of->models[which];
    pair_side *side = &p->pair.side[which];
    const bvh4_node *node = p->nodes[which] = node_of(model, side->at.node);
    placement move = which ? s->relative : placement_identity();
    p->place[which].part = side->at.part;
    p->patches[which] = NULL;
    if (node->kind == BVH4_TRIANGLE) {
        p->place[which].item = node->link;
        side->box[0] = side->box[1] = interval_of(0, 1);
        proxy_of_triangle(&model->triangles[node->link], &move, &p->proxy[which]);
        obb box = box_of_node(model, side->at.node);
        p->boxes[which] = obb_placed(&box, &move);
        return true;
    }
    const leaf_cell *whole = &model->cells[node->link];
    if (p->pair.halvings == 0) {
        side->box[0] = whole->box[0];
        side->box[1] = whole->box[1];
        p->pair.is_cut[which] = whole->is_cut;
    }
    p->place[which].item = whole->patch;
    const simd_patch *of = p->patches[which] = &model->patches[whole->patch];
    if (!proxy_of_cell(model, of, side->box, &p->pair.is_cut[which], &move, &p->proxy[which])) {
        return false;
    }
    p->boxes[which] = box_of_enclosure(&p->proxy[which].taylor);
    return true;
}

KERNEL_FN bool is_edge_leaf(const leaf_pair *p, int which) {
    return p->patches[which] && is_edge_patch(p->patches[which]);
}

/* Whether the normal cones of two smooth surface cells cull their pair (normals.h). */
KERNEL_FN bool is_culled_by_normals(const clearance_search *s, const leaf_pair *p) {
    for (int k = 0; k < 2; k++) {
        if (!p->patches[k] || is_edge_patch(p->patches[k]) || p->patches[k]->is_creased) {
            return false;
        }
    }
    return normals_rule_out(&p->proxy[0].taylor, &p->proxy[1].taylor,
                            p->pair.lower > p->touch && !is_in_contact(s));
}

KERNEL_FN bool leaf_has_no_minimum(const leaf_pair *p, int which) {
    if (!p->patches[which]) {
        return false;
    }
    const obb *own = &p->boxes[which];
    const obb *other = &p->boxes[1 - which];
    const vec3 *axis = own->axes.row;
    vec3 reach =
        vec3_of(obb_reach(other, axis[0]), obb_reach(other, axis[1]), obb_reach(other, axis[2]));
    vec4_enclosure away = {
        vec4_from(matrix_apply(&own->axes, vec3_sub(own->centre, other->centre)), 0),
        vec4_from(vec3_add(own->half, reach), 0)};
    return has_no_minimum(p->patches[which], p->pair.side[which].box, &p->proxy[which].taylor,
                          &away);
}

/* From the coordinates of a proxy to those of its patch or triangle. */
KERNEL_FN void place_on_leaf(const leaf_pair *p, int which, const double *within, double *at) {
    if (!p->patches[which]) {
        triangle_coordinates(within[0], within[1], at);
        return;
    }
    for (int a = 0; a < 2; a++) {
        interval range = p->pair.side[which].box[a];
        at[a] = clamped(interval_at(range, within[a]), range.lower, range.upper);
    }
}

KERNEL_FN void jet_of_pair(const clearance_search *s, const leaf_pair *p, const double *at,
                           vec3 *points, distance_jet *out) {
    simd_jet a = jet_of_item(&s->of->models[0], p->place[0].item, at);
    simd_jet b = jet_of_item(&s->of->models[1], p->place[1].item, at + 2);
    const matrix3 *turn = &s->relative.turn;
    points[0] = vec4_point(a.point);
    points[1] = placement_apply(&s->relative, vec4_point(b.point));
    vec3 offset = vec3_sub(points[1], points[0]);
    vec4 along = vec4_from(offset, 0);
    vec4 along_b = vec4_from(matrix_apply_transpose(turn, offset), 0);
    vec4 tangents[4] = {a.tangent[0] * -1.0, a.tangent[1] * -1.0, vec4_turned(turn, b.tangent[0]),
                        vec4_turned(turn, b.tangent[1])};
    out->value = 0.5 * vec3_dot(offset, offset);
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
        out->hessian[(k + 1) / 2][k / 2] -= vec4_dot(along, a.hessian[k]);
        out->hessian[2 + (k + 1) / 2][2 + k / 2] += vec4_dot(along_b, b.hessian[k]);
    }
}

/* Moves the places to where the cells are nearest, by Newton's method. */
KERNEL_FN void descend_pair(const clearance_search *s, leaf_pair *p) {
    int most_steps = p->patches[0] || p->patches[1] ? 12 : 1;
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
        bool is_nearer = here.value <= least * NEWTON_ALLOWED_RISE;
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

/* The separation of two cells along the line between the places: the distance of the places, less
 * how far each cell reaches past its own. A cell that curves away from the other does not reach
 * past it, so two such cells need no halving. */
KERNEL_FN double separation_at_places(const leaf_pair *p) {
    vec3 unit = unit_or_zero(vec3_sub(p->points[1], p->points[0]));
    if (!(vec3_dot(unit, unit) > 0)) {
        return -INFINITY;
    }
    double separation = p->distance;
    for (int k = 0; k < 2; k++) {
        const convex_proxy *own = &p->proxy[k];
        vec3 way = vec3_scale(unit, k ? 1 : -1);
        double fall = proxy_lower_bound(own, way, p->points[k]);
        if (!own->is_triangle) {
            double rise[2] = {p->gradient[k + k] / p->distance,
                              p->gradient[k + k + 1] / p->distance};
            double diagonal[2];
            hessian_along(&own->taylor, vec4_from(matrix_apply(&own->taylor.axes, way), 0),
                          diagonal);
            fall = most_of(least_change_within(p->pair.side[k].box, p->place[k].at, rise, diagonal),
                           fall);
        }
        separation += fall;
    }
    return separation;
}

KERNEL_FN void offer_places(clearance_search *s, leaf_pair *p) {
    for (int k = 0; k < 2; k++) {
        p->is_in_face[k] =
            !p->pair.is_cut[k] || is_within_trims(&s->of->models[k], p->patches[k], p->place[k].at);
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

/* Two directions oppose each other below this cosine, which is that of 120 degrees (heuristic). */
#define OPPOSITE_COSINE (-0.5)

/* A distance that is as good as infinite, in contact distances. */
#define FAR_IN_CONTACTS 0x1p40

/* Whether neither cell reaches past the other by more than a touch may. Unless `onward` is zero,
 * the second cell must be on that side of the first. */
KERNEL_FN bool are_clear(const clearance_search *s, const leaf_pair *p, vec3 onward) {
    double least = -(CLEAR_DEPTH * p->touch + p->gaps);
    round_pair both;
    if (compare_round_bounds(s, p->nodes, p->boxes, &both)) {
        vec3 offset = vec3_sub(p->proxy[both.boxed].taylor.origin, both.fixed.centre);
        double outward =
            vec3_dot(across_axis(offset, both.fixed.axis), onward) * (both.boxed ? 1 : -1);
        if ((outward >= 0 && both.separations.outside >= least) ||
            (outward <= 0 && both.separations.inside >= least)) {
            return true;
        }
    }
    for (int k = 0; k < 5; k++) {
        vec3 way =
            k < 4 ? vec3_scale(p->boxes[k / 2].axes.row[2], k % 2 ? -1 : 1) : unit_or_zero(p->way);
        if (vec3_dot(way, onward) > OPPOSITE_COSINE &&
            separation_of_proxies(p->proxy, way) >= least) {
            return true;
        }
    }
    return false;
}

KERNEL_FN void centroid_of_leaf(const leaf_pair *p, int which, double *at) {
    const convex_proxy *own = &p->proxy[which];
    double centroid[2] = {0, 0};
    for (int c = 0; c < 2 * own->count; c++) {
        centroid[c % 2] += own->at[c / 2][c % 2] / own->count;
    }
    place_on_leaf(p, which, centroid, at);
}

/* Looks for an overlap at a pair in contact. Returns whether the pair is done: it shows an overlap,
 * or neither cell reaches past the other. */
KERNEL_COLD bool classify_contact(clearance_search *s, leaf_pair *p) {
    double reach = OVERLAP_REACH * p->touch + p->gaps;
    if ((is_edge_leaf(p, 0) && is_edge_leaf(p, 1)) || p->pair.lower > reach) {
        return true;
    }
    double middles[4];
    vec3 normals[2];
    for (int k = 0; k < 2; k++) {
        centroid_of_leaf(p, k, middles + k + k);
        normals[k] = directions_at(&s->of->models[k], &p->place[k]).outward;
    }
    normals[1] = matrix_apply(&s->relative.turn, normals[1]);
    /* An edge must stay in front of a face, whichever way the edge's own face looks. */
    bool is_facing = is_edge_leaf(p, 0) || is_edge_leaf(p, 1) ||
                     vec3_dot(normals[0], normals[1]) < OPPOSITE_COSINE;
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
    /* Faces that fit are kept from being clear only by their curvature along the normal. A very
     * long `way` along the normal makes axis_of_largest_error count that curvature alone. */
    p->way = is_facing ? vec3_scale(onward, FAR_IN_CONTACTS * p->touch) : p->way;
    return is_clear;
}

/* What a second derivative may add to a distance: all of its component along `way`, and a term of
 * second order for the rest. */
KERNEL_FN double error_of_hessian(const vec4_enclosure *hessian, const vec4_enclosure *way,
                                  double distance) {
    double whole = vec4_length(enclosure_largest(hessian));
    return least_of(interval_largest(enclosure_dot(way, hessian)) + 0.25 * whole * whole / distance,
                    whole);
}

/* Which of the four axes does most to keep a cell from its proxy. `error_bound` gets the sum over
 * all four. */
KERNEL_FN int axis_of_largest_error(const leaf_pair *p, double *error_bound) {
    int worst = 0;
    double most = 0;
    double distance = vec3_length(p->way);
    /* A place beyond its trims may be drawn there by the overhang of the other proxy. */
    bool are_in_faces = p->is_in_face[0] && p->is_in_face[1];
    *error_bound = 0;
    for (int k = 0; k < 2; k++) {
        const convex_proxy *own = &p->proxy[k];
        if (own->is_triangle) {
            continue;
        }
        const taylor_enclosure *taylor = &own->taylor;
        vec4_enclosure way = {vec4_from(matrix_apply(&taylor->axes, unit_or_zero(p->way)), 0),
                              vec4_zero()};
        double twist = error_of_hessian(&taylor->hessian[1], &way, distance);
        int longer = longer_axis(taylor);
        for (int a = 0; a < 2; a++) {
            double share = 0.5 * error_of_hessian(&taylor->hessian[a + a], &way, distance) +
                           twist * (a == longer ? 0.55 : 0.45) +
                           (are_in_faces ? 0 : own->trim_error[a]);
            *error_bound += share;
            worst = share > most ? 2 * k + a : worst;
            most = most_of(share, most);
        }
    }
    return worst;
}

/* This many halvings take each of four axes down to its last bits. */
enum { MOST_PAIR_HALVINGS = 160 };

KERNEL_FN void settle_or_cut(clearance_search *s, leaf_pair *p) {
    const pair_query *of = s->of;
    open_pair *pair = &p->pair;
    double enough = most_of(s->found.distance - SEARCH_SHARE * of->tolerance, 0.5 * p->touch);
    double error_bound;
    int j = axis_of_largest_error(p, &error_bound);
    /* Halving gains nothing once the proxies are within a 16th of the contact distance of their
     * cells. The pairs of edges find the points on the trims. */
    if ((!is_in_contact(s) && pair->lower >= enough) || !(error_bound > p->touch / 16) ||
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

KERNEL_FN bool raise_lower_bound(const clearance_search *s, leaf_pair *p, double separation) {
    p->pair.lower = most_of(separation, p->pair.lower);
    return is_out_of_reach(s, p->pair.lower);
}

KERNEL_COLD void search_leaves(clearance_search *s, const open_pair *given) {
    leaf_pair p;
    p.pair = *given;
    p.touch = contact_distance(s->of, given->side[0].at.part, given->side[1].at.part);
    if (!proxy_of_leaf(s, 0, &p) || !proxy_of_leaf(s, 1, &p) || leaf_has_no_minimum(&p, 0) ||
        leaf_has_no_minimum(&p, 1) || (p.pair.lower > 0 && is_culled_by_normals(s, &p)) ||
        raise_lower_bound(s, &p, separation_of_round_nodes(s, p.nodes, p.boxes))) {
        return;
    }
    p.gaps = gap_of_item(&s->of->models[0], p.place[0].item) +
             gap_of_item(&s->of->models[1], p.place[1].item);
    double within[4];
    p.way = gjk_shortest_vector(p.proxy, within);
    if (raise_lower_bound(s, &p, separation_of_proxies(p.proxy, p.way))) {
        return;
    }
    place_on_leaf(&p, 0, within, p.place[0].at);
    place_on_leaf(&p, 1, within + 2, p.place[1].at);
    descend_pair(s, &p);
    offer_places(s, &p);
    if (raise_lower_bound(s, &p, separation_at_places(&p)) ||
        (is_in_contact(s) && classify_contact(s, &p)) || is_culled_by_normals(s, &p)) {
        return;
    }
    settle_or_cut(s, &p);
}
