/* Whether a point is inside a model.
 *
 * The ball around the point, out to the lower bound of its distance, holds no face. So the point
 * has the side of the space just in front of its foot, and the faces beside the foot tell that side
 * if their normals agree. They do not agree at a sharp edge, or where two faces run together at an
 * angle near zero and either may have given the foot. The winding number decides there. */
#pragma once

#include "kernels/distance/foot.h"
#include "kernels/distance/normals.h"
#include "kernels/distance/winding.h"

typedef enum { SIDE_OUTSIDE, SIDE_INSIDE, SIDE_NONE, SIDE_UNDECIDED } point_side;

typedef struct {
    point_side side;
    uint32_t part; /* that it is inside */
} side_found;

/* 1 less the cosine of 0.08 degrees. A point this near to the normal of its foot is in front of
 * that face or behind it, and not beyond its edge. */
#define ALONG_NORMAL 0x1p-20

/* A cosine. Where the point is along the normal of its foot, only a face that looks the other way
 * can lie between the two, since any other would cut the empty ball. This one leaves 60 degrees of
 * margin for the normal's change across a gap. */
#define OPPOSING_FACE (-0.5)

/* A cosine. Beyond an edge, the point must be off each face's plane by a degree. */
#define LEAST_FACING 0x1p-6

/* Directions that follow no pattern of a model's: multiples of three irrational numbers. */
KERNEL_FN vec3 scattered(int k) {
    vec3 turns = vec3_scale(vec3_of(0.8191725134, 0.6710436067, 0.5497004779), k);
    return vec3_of(turns.x - floor(turns.x) - 0.5, turns.y - floor(turns.y) - 0.5,
                   turns.z - floor(turns.z) - 0.5);
}

/* A foot, in the frame of its body, and what the faces around it must agree with. */
typedef struct {
    vec3 point, target;
    vec3 outward;        /* the unit vector to the target, or from it if the foot says inside */
    double least_cosine; /* between that and the normal of a face that agrees */
    double reach;        /* an exact face within this of the foot may be the truly nearest */
} foot_surroundings;

typedef enum { NORMALS_AGREE, NORMALS_DISAGREE, TARGET_IN_GAP } normals_outcome;

/* `from` is a search whose local target is the foot. */
KERNEL_COLD normals_outcome compare_normal_of_tile(const foot_search *from,
                                                   const foot_surroundings *around,
                                                   const tile *near) {
    const model_view *model = from->model;
    const panel *of = &model->panels[near->panel];
    double gap = GAP_MARGIN * gap_of_panel(model, of);
    double middle[2] = {interval_middle(near->box[0]), interval_middle(near->box[1])};
    cell_foot found = descend_to_foot(from, of, near->box, middle);
    if (panel_is_edge(of) && vec3_length(vec3_sub(vec3_add(around->point, vec4_point(found.away)),
                                                  around->target)) <= gap) {
        return TARGET_IN_GAP;
    }
    if (sqrt(2 * found.value) > around->reach + gap ||
        (near->is_cut && !panel_holds(model, of, found.at))) {
        return NORMALS_AGREE;
    }
    model_place place = {from->foot.part, near->panel, {found.at[0], found.at[1]}};
    vec3 normal = bearings_at(model, &place).outward;
    bool agrees =
        vec3_dot(normal, normal) > 0 && vec3_dot(normal, around->outward) >= around->least_cosine;
    return agrees ? NORMALS_AGREE : NORMALS_DISAGREE;
}

KERNEL_FN double square_to_node(const model_view *model, uint32_t node, vec3 point) {
    vec4 squares = squares_to_boxes(&model->forks[node / FORK_WIDTH].boxes, point);
    return squares[(int)(node % FORK_WIDTH)];
}

KERNEL_FN bool tile_holds_place(const tile *of, const model_place *place) {
    return of->panel == place->item && place->at[0] >= of->box[0].lower &&
           place->at[0] <= of->box[0].upper && place->at[1] >= of->box[1].lower &&
           place->at[1] <= of->box[1].upper;
}

/* Whether the form that the model keeps for a tile shows that none of its normals opposes
 * `outward`. That settles most tiles beside a foot without Newton's method. */
KERNEL_FN bool cannot_oppose(const model_view *model, uint32_t index, vec3 outward) {
    const panel *of = &model->panels[model->tiles[index].panel];
    matrix3 normals;
    if (!model->forms || panel_is_edge(of) || !normals_of_form(&model->forms[index], &normals)) {
        return false;
    }
    const enclosure *slope = model->forms[index].slope;
    bool is_upright =
        slope[0].middle[0] * slope[1].middle[1] > slope[0].middle[1] * slope[1].middle[0];
    vec3 along = matrix_apply(&normals, outward);
    double middle = is_upright != model->faces[of->face].is_reversed ? along.z : -along.z;
    return middle - fabs(along.x) - fabs(along.y) >= OPPOSING_FACE;
}

KERNEL_FN bool needs_comparing(const foot_search *from, const foot_surroundings *around,
                               uint32_t node) {
    const model_view *model = from->model;
    uint32_t index = node_of(model, node)->link;
    const tile *near = &model->tiles[index];
    if (tile_holds_place(near, &from->foot)) {
        return false;
    }
    /* An edge is within twice its gap of the foot if the target is within its gap. */
    double gap = GAP_MARGIN * gap_of_panel(model, &model->panels[near->panel]);
    double reach = around->reach + gap + least_of(from->distance, gap);
    return square_to_node(model, node, around->point) <= reach * reach &&
           !(around->least_cosine == OPPOSING_FACE && cannot_oppose(model, index, around->outward));
}

/* Lists the nodes below which the tiles within `reach` of the foot are. */
KERNEL_FN void start_around_foot(const foot_search *from, double reach, node_stack *waiting) {
    const search_frontier *frontier = &from->frontier;
    double farthest = from->distance + reach;
    start_walk(waiting, from->model->parts[from->foot.part].root);
    if (farthest * farthest < frontier->square_beyond) {
        waiting->count = 0;
        for (int k = 0; k < frontier->count; k++) {
            if (frontier->nodes[k].part == from->foot.part) {
                waiting->at[waiting->count++] = frontier->nodes[k].node;
            }
        }
    }
}

/* Goes through the other tiles whose boxes are within reach of the foot. */
KERNEL_COLD normals_outcome compare_normals(const foot_search *from,
                                            const foot_surroundings *around) {
    const model_view *model = from->model;
    double reach = around->reach + 2 * GAP_MARGIN * model->parts[from->foot.part].gap;
    normals_outcome worst = NORMALS_AGREE;
    node_stack waiting;
    start_around_foot(from, reach, &waiting);
    while (waiting.count > 0 && worst != TARGET_IN_GAP) {
        uint32_t at = waiting.at[--waiting.count];
        const model_node *node = node_of(model, at);
        if (node->kind == NODE_FORK) {
            vec4 squares = squares_to_boxes(&model->forks[node->link].boxes, around->point);
            for (int k = 0; k < FORK_WIDTH; k++) {
                if (squares[k] <= reach * reach) {
                    waiting.at[waiting.count++] = node->link * FORK_WIDTH + (uint32_t)k;
                }
            }
        } else if (needs_comparing(from, around, at)) {
            normals_outcome own = compare_normal_of_tile(from, around, &model->tiles[node->link]);
            worst = own > worst ? own : worst;
        }
    }
    return worst;
}

/* Two rays must agree, since a gap that is wider than was measured could let one through. A
 * negative winding number is that of a sliver between faces that cross within their gap. */
KERNEL_COLD point_side side_by_winding(const model_view *model, const model_part *part,
                                       vec3 target) {
    enum { MOST_RAYS = 32, NONE_YET = -1 };
    int first = NONE_YET;
    for (int k = 1; k <= MOST_RAYS; k++) {
        matrix3 along = frame_along(scattered(k), vec3_of(0, 0, 1));
        framed_ray ray = {target, matrix_of(along.row[1], along.row[2], along.row[0])};
        int winding;
        if (!winding_of_solid(model, part, &ray, &winding)) {
            continue;
        }
        if (winding < 0 || (first != NONE_YET && winding != first)) {
            break;
        }
        if (first != NONE_YET) {
            return winding > 0 ? SIDE_INSIDE : SIDE_OUTSIDE;
        }
        first = winding;
    }
    return SIDE_UNDECIDED;
}

/* `from` is a finished search whose foot is on the solid. Its local target is overwritten. */
KERNEL_FN point_side side_of_solid(foot_search *from) {
    const model_view *model = from->model;
    if (from->foot.part == NOWHERE) {
        return SIDE_UNDECIDED;
    }
    if (from->distance <= 8 * FINE_SHARE * from->tolerance) {
        return SIDE_OUTSIDE; /* it is on the boundary */
    }
    const model_part *part = &model->parts[from->foot.part];
    const panel *of = &model->panels[from->foot.item];
    vec3 way = unit_or_zero(from->offset);
    double cosine = vec3_dot(way, bearings_at(model, &from->foot).outward);
    foot_surroundings around;
    around.target = placement_apply_inverse(&part->placed, from->target);
    around.point = from->local = vec3_sub(around.target, from->offset);
    around.outward = vec3_scale(way, cosine > 0 ? 1 : -1);
    around.least_cosine = fabs(cosine) >= 1 - ALONG_NORMAL ? OPPOSING_FACE : LEAST_FACING;
    around.reach = from->distance - from->lower + 4 * model->error_bound;
    normals_outcome outcome = NORMALS_DISAGREE;
    if (panel_is_edge(of) && from->distance <= GAP_MARGIN * gap_of_panel(model, of)) {
        outcome = TARGET_IN_GAP;
    } else if (fabs(cosine) >= LEAST_FACING) {
        outcome = compare_normals(from, &around);
    }
    if (outcome == NORMALS_AGREE) {
        return cosine > 0 ? SIDE_OUTSIDE : SIDE_INSIDE;
    }
    point_side side =
        outcome == TARGET_IN_GAP ? SIDE_UNDECIDED : side_by_winding(model, part, around.target);
    /* Within half the tolerance, either sign gives a signed distance that is within all of it. */
    return side == SIDE_UNDECIDED && 2 * from->distance <= from->tolerance ? SIDE_OUTSIDE : side;
}

/* Among the solids below `root`, which may overlap. `nearest` is the finished search there. */
KERNEL_COLD side_found side_of_point(const foot_search *nearest, uint32_t root) {
    const model_view *model = nearest->model;
    side_found found = {SIDE_OUTSIDE, 0};
    node_stack waiting;
    start_walk(&waiting, root);
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const model_node *node = node_of(model, at);
        if (!node_holds(model, at, nearest->target)) {
            continue;
        }
        if (node->kind == NODE_FORK) {
            push_children(&waiting, model, node->link);
            continue;
        }
        if (!model->parts[node->link].is_solid) {
            continue;
        }
        point_side side;
        if (model->is_mesh) {
            side = winding_of_mesh(model, nearest->target) > 0 ? SIDE_INSIDE : SIDE_OUTSIDE;
        } else {
            foot_search own = *nearest;
            if (own.foot.part != node->link) {
                find_foot(model, at, own.target, own.tolerance, &own);
            }
            side = side_of_solid(&own);
        }
        found.side = side == SIDE_OUTSIDE ? found.side : side;
        if (side == SIDE_INSIDE) {
            found.part = node->link;
            break;
        }
    }
    return found;
}
