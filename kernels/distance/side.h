/* Whether a point is inside a model.
 *
 * The ball around the point, out to the lower bound of its distance, holds no face. So the point
 * has the side of the space just in front of its closest point, and the faces around the closest
 * point tell that side if their normals agree. They do not agree at a sharp edge, or where two
 * faces run together at an angle near zero and either may have given the closest point. The winding
 * number decides there. */
#pragma once

#include "kernels/distance/normals.h"
#include "kernels/distance/point_search.h"
#include "kernels/distance/winding.h"

typedef enum { SIDE_OUTSIDE, SIDE_INSIDE, SIDE_NONE, SIDE_UNDECIDED } point_side;

typedef struct {
    point_side side;
    uint32_t part; /* the part that the point is inside */
} side_found;

/* 1 less the cosine of 0.08 degrees. A target within that angle of the normal at its closest point
 * is in front of that face or behind it, and not beyond its edge. */
#define ALONG_NORMAL 0x1p-20

/* The least cosine between agreeing normals, for a target along the normal of its closest point.
 * Only a face that looks the other way can lie between the two points, since any other would cut
 * the empty ball. This value leaves 60 degrees of margin for the normal's change across a gap. */
#define OPPOSING_FACE (-0.5)

/* The least cosine for a target beyond an edge, which must be off each face's plane by about a
 * degree. */
#define LEAST_FACING 0x1p-6

/* Ray directions that are unlikely to be special for a model: multiples of irrational numbers. */
KERNEL_FN vec3 scattered_direction(int k) {
    vec3 turns = vec3_scale(vec3_of(0.8191725134, 0.6710436067, 0.5497004779), k);
    return vec3_of(turns.x - floor(turns.x) - 0.5, turns.y - floor(turns.y) - 0.5,
                   turns.z - floor(turns.z) - 0.5);
}

/* A closest point, in the frame of its body, and what the faces around it must agree with. */
typedef struct {
    vec3 point, target;
    vec3 outward;        /* the unit vector to the target, reversed if that seems inside */
    double least_cosine; /* between `outward` and the normal of a face that agrees */
    double reach;        /* an exact face this near to `point` may be the truly nearest */
} closest_surroundings;

typedef enum { NORMALS_AGREE, NORMALS_DISAGREE, TARGET_IN_GAP } normals_outcome;

/* Compares the normal of one leaf cell. The local target of `from` is the closest point. */
KERNEL_COLD normals_outcome compare_normal_of_cell(const point_search *from,
                                                   const closest_surroundings *around,
                                                   const leaf_cell *near) {
    const model_view *model = from->model;
    const simd_patch *of = &model->patches[near->patch];
    double gap = GAP_MARGIN * gap_of_patch(model, of);
    double middle[2] = {interval_middle(near->box[0]), interval_middle(near->box[1])};
    cell_projection found = project_onto_cell(from, of, near->box, middle);
    if (is_edge_patch(of) && vec3_length(vec3_sub(vec3_add(around->point, vec4_point(found.away)),
                                                  around->target)) <= gap) {
        return TARGET_IN_GAP;
    }
    if (sqrt(2 * found.value) > around->reach + gap ||
        (near->is_cut && !is_within_trims(model, of, found.at))) {
        return NORMALS_AGREE;
    }
    model_place place = {from->closest.part, near->patch, {found.at[0], found.at[1]}};
    vec3 normal = directions_at(model, &place).outward;
    bool agrees =
        vec3_dot(normal, normal) > 0 && vec3_dot(normal, around->outward) >= around->least_cosine;
    return agrees ? NORMALS_AGREE : NORMALS_DISAGREE;
}

KERNEL_FN double square_to_node(const model_view *model, uint32_t node, vec3 point) {
    vec4 squares = squares_to_boxes(&model->blocks[node / BVH4_WIDTH].boxes, point);
    return squares[(int)(node % BVH4_WIDTH)];
}

KERNEL_FN bool cell_holds_place(const leaf_cell *of, const model_place *place) {
    return of->patch == place->item && place->at[0] >= of->box[0].lower &&
           place->at[0] <= of->box[0].upper && place->at[1] >= of->box[1].lower &&
           place->at[1] <= of->box[1].upper;
}

/* Whether the stored enclosure of a leaf cell shows that none of its normals opposes `outward`.
 * That settles most cells around a closest point without Newton's method. */
KERNEL_FN bool cannot_oppose(const model_view *model, uint32_t index, vec3 outward) {
    const simd_patch *of = &model->patches[model->cells[index].patch];
    matrix3 normals;
    if (!model->enclosures || is_edge_patch(of) ||
        !normal_cone_of(&model->enclosures[index], &normals)) {
        return false;
    }
    const vec4_enclosure *tangent = model->enclosures[index].tangent;
    bool is_upright =
        tangent[0].middle[0] * tangent[1].middle[1] > tangent[0].middle[1] * tangent[1].middle[0];
    vec3 along = matrix_apply(&normals, outward);
    double middle = is_upright != model->faces[of->face].is_reversed ? along.z : -along.z;
    return middle - fabs(along.x) - fabs(along.y) >= OPPOSING_FACE;
}

KERNEL_FN bool needs_comparing(const point_search *from, const closest_surroundings *around,
                               uint32_t node) {
    const model_view *model = from->model;
    uint32_t index = node_of(model, node)->link;
    const leaf_cell *near = &model->cells[index];
    if (cell_holds_place(near, &from->closest)) {
        return false;
    }
    /* An edge is within twice its gap of the closest point if the target is within its gap. */
    double gap = GAP_MARGIN * gap_of_patch(model, &model->patches[near->patch]);
    double reach = around->reach + gap + least_of(from->distance, gap);
    return square_to_node(model, node, around->point) <= reach * reach &&
           !(around->least_cosine == OPPOSING_FACE && cannot_oppose(model, index, around->outward));
}

/* Lists the nodes below which the leaf cells within `reach` of the closest point are. */
KERNEL_FN void start_around_closest(const point_search *from, double reach, node_stack *waiting) {
    const search_frontier *frontier = &from->frontier;
    double farthest = from->distance + reach;
    start_walk(waiting, from->model->parts[from->closest.part].root);
    if (farthest * farthest < frontier->square_beyond) {
        waiting->count = 0;
        for (int k = 0; k < frontier->count; k++) {
            if (frontier->nodes[k].part == from->closest.part) {
                waiting->at[waiting->count++] = frontier->nodes[k].node;
            }
        }
    }
}

/* Goes through the other leaf cells whose boxes are within reach of the closest point. */
KERNEL_COLD normals_outcome compare_normals(const point_search *from,
                                            const closest_surroundings *around) {
    const model_view *model = from->model;
    double reach = around->reach + 2 * GAP_MARGIN * model->parts[from->closest.part].gap;
    normals_outcome worst = NORMALS_AGREE;
    node_stack waiting;
    start_around_closest(from, reach, &waiting);
    while (waiting.count > 0 && worst != TARGET_IN_GAP) {
        uint32_t at = waiting.at[--waiting.count];
        const bvh4_node *node = node_of(model, at);
        if (node->kind == BVH4_INNER) {
            vec4 squares = squares_to_boxes(&model->blocks[node->link].boxes, around->point);
            for (int k = 0; k < BVH4_WIDTH; k++) {
                if (squares[k] <= reach * reach) {
                    waiting.at[waiting.count++] = node->link * BVH4_WIDTH + (uint32_t)k;
                }
            }
        } else if (needs_comparing(from, around, at)) {
            normals_outcome own = compare_normal_of_cell(from, around, &model->cells[node->link]);
            worst = own > worst ? own : worst;
        }
    }
    return worst;
}

/* The side by the winding number. Two rays must agree, since a gap that is wider than was measured
 * could let one through. A negative winding number is that of a sliver between faces that cross
 * within their gap. */
KERNEL_COLD point_side side_by_winding(const model_view *model, const model_part *part,
                                       vec3 target) {
    enum { MOST_RAYS = 32, NONE_YET = -1 };
    int first = NONE_YET;
    for (int k = 1; k <= MOST_RAYS; k++) {
        matrix3 along = frame_along(scattered_direction(k), vec3_of(0, 0, 1));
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

/* The side of a target against one solid. `from` is a finished search whose closest point is on
 * that solid. Its local target is overwritten. */
KERNEL_FN point_side side_of_solid(point_search *from) {
    const model_view *model = from->model;
    if (from->closest.part == NOWHERE) {
        return SIDE_UNDECIDED;
    }
    if (from->distance <= 2 * PRUNED_SHARE * from->tolerance) {
        return SIDE_OUTSIDE; /* the target is on the boundary, as far as the search can tell */
    }
    const model_part *part = &model->parts[from->closest.part];
    const simd_patch *of = &model->patches[from->closest.item];
    vec3 way = unit_or_zero(from->offset);
    double cosine = vec3_dot(way, directions_at(model, &from->closest).outward);
    closest_surroundings around;
    around.target = placement_apply_inverse(&part->placed, from->target);
    around.point = from->local = vec3_sub(around.target, from->offset);
    around.outward = vec3_scale(way, cosine > 0 ? 1 : -1);
    around.least_cosine = fabs(cosine) >= 1 - ALONG_NORMAL ? OPPOSING_FACE : LEAST_FACING;
    around.reach = from->distance - from->lower + 4 * model->error_bound;
    normals_outcome outcome = NORMALS_DISAGREE;
    if (is_edge_patch(of) && from->distance <= GAP_MARGIN * gap_of_patch(model, of)) {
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

/* The side of a target against the union of the solids below `root`, which may overlap. `nearest`
 * is the finished search below the same node. */
KERNEL_COLD side_found side_of_point(const point_search *nearest, uint32_t root) {
    const model_view *model = nearest->model;
    side_found found = {SIDE_OUTSIDE, 0};
    node_stack waiting;
    start_walk(&waiting, root);
    while (waiting.count > 0) {
        uint32_t at = waiting.at[--waiting.count];
        const bvh4_node *node = node_of(model, at);
        if (!node_holds(model, at, nearest->target)) {
            continue;
        }
        if (node->kind == BVH4_INNER) {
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
            point_search own = *nearest;
            if (own.closest.part != node->link) {
                search_closest(model, at, own.target, own.tolerance, &own);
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
