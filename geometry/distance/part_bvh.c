/* The top of a model: its size, and the BVH over its parts. */
#include "geometry/distance/builder.h"
#include "kernels/distance/closest.h"

/* Bounds multiply up to six lengths, which stay well within the range of a double if each is
 * between this and its reciprocal. */
#define SMALLEST_MODEL 1e-18

/* Joins `so_far` with the axis-aligned box of the leaves below a node, which is tighter than the
 * box around the node's own OBB. */
static box3 bounds_below(const model_view *model, uint32_t at, const placement *move, box3 so_far) {
    const bvh4_node *node = node_of(model, at);
    obb box = box_of_node(model, at);
    box = obb_placed(&box, move);
    vec3 reach = {obb_reach(&box, vec3_of(1, 0, 0)), obb_reach(&box, vec3_of(0, 1, 0)),
                  obb_reach(&box, vec3_of(0, 0, 1))};
    box3 joined =
        box3_join(so_far, box3_of(vec3_sub(box.centre, reach), vec3_add(box.centre, reach)));
    if (node->kind != BVH4_INNER ||
        (vec3_equal(joined.lower, so_far.lower) && vec3_equal(joined.upper, so_far.upper))) {
        return joined;
    }
    for (uint32_t k = 0; k < BVH4_WIDTH && model->blocks[node->link].nodes[k].kind != BVH4_EMPTY;
         k++) {
        so_far = bounds_below(model, node->link * BVH4_WIDTH + k, move, so_far);
    }
    return so_far;
}

static void find_extremes(distance_model *model) {
    model->part_sizes = (interval){INFINITY, 0};
    for (const model_part *part = model->parts.at; part < model->parts.at + model->parts.count;
         part++) {
        model->part_sizes = interval_join(model->part_sizes, interval_of(part->size, part->size));
        model->gap = fmax(model->gap, part->gap);
    }
}

status finish_model(arena *mem, arena *scratch, distance_model *model, error *err) {
    node_list parts = {.count = model->parts.count};
    box3 bounds = box3_empty();
    model_view view = model_on_host(model);
    TRY(NEW(scratch, parts.at, parts.count, err));
    for (size_t p = 0; p < parts.count; p++) {
        model_part *part = &model->parts.at[p];
        obb body = box_of_node(&view, part->root);
        parts.at[p] = (loose_node){obb_placed(&body, &part->placed),
                                   {(uint32_t)p, BVH4_PART, NO_ROUND_BOUND}};
        box3 own = bounds_below(&view, part->root, &part->placed, box3_empty());
        part->size = box3_extent(own);
        bounds = box3_join(bounds, own);
        model->magnitude = fmax(model->magnitude, vec3_max_norm(part->placed.shift));
        model->solids += part->is_solid;
    }
    find_extremes(model);
    model->size = box3_extent(bounds);
    model->magnitude = fmax(model->magnitude, box3_magnitude(bounds));
    /* Placing a part, and fitting boxes around boxes, each round like a change of frame. */
    model->error_bound += 4 * COORDINATE_ERROR * model->magnitude;
    if (!(model->size >= SMALLEST_MODEL &&
          model->magnitude + model->error_bound <= 1 / SMALLEST_MODEL)) {
        return FAIL(err, STATUS_INPUT,
                    "its size is %g and its coordinates reach %g; use a unit in which both are "
                    "between %g and %g",
                    model->size, model->magnitude, SMALLEST_MODEL, 1 / SMALLEST_MODEL);
    }
    uint32_t first = (uint32_t)model->blocks.count * BVH4_WIDTH;
    TRY(build_bvh4(mem, model, &parts, NEVER_STOP, &model->root, err));
    TRY(NEW(mem, model->part_nodes, parts.count, err));
    view = model_on_host(model);
    for (uint32_t n = first; n <= model->root; n++) {
        if (node_of(&view, n)->kind == BVH4_PART) {
            model->part_nodes[node_of(&view, n)->link] = n;
        }
    }
    return STATUS_OK;
}
