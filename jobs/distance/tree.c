/* Trees of oriented boxes, from the bottom up. */
#include "core/box_tree.h"
#include "jobs/distance/builder.h"
#include "kernels/distance/form.h"

static oriented_box box_around(const matrix3 *axes, const oriented_box *a, const oriented_box *b) {
    box3 local = box3_empty();
    for (int k = 0; k < 2; k++) {
        const oriented_box *own = k ? b : a;
        vec3 centre = matrix_apply(axes, vec3_sub(own->centre, a->centre));
        vec3 reach = {box_reach(own, axes->row[0]), box_reach(own, axes->row[1]),
                      box_reach(own, axes->row[2])};
        local = box3_join(local, box3_of(vec3_sub(centre, reach), vec3_add(centre, reach)));
    }
    return (oriented_box){vec3_add(a->centre, matrix_undo(axes, box3_centre(local))), *axes,
                          vec3_scale(vec3_sub(local.upper, local.lower), 0.5)};
}

/* The volume of a box that is a little thicker, so that flat ones differ too. */
static double bulk_of(vec3 half, double thickness) {
    return (half.x + thickness) * (half.y + thickness) * (half.z + thickness);
}

/* The mean of a's axis and the one of b's that is most like it. */
static vec3 blend_axis(vec3 own, const oriented_box *b) {
    vec3 cosines = matrix_apply(&b->axes, own);
    int alike = vec3_main_axis(cosines);
    return vec3_add(own, vec3_scale(b->axes.row[alike], copysign(1, vec3_along(cosines, alike))));
}

/* The best of three frames: the model's, the larger child's, and one between the children's. */
static oriented_box box_of_both(const oriented_box *a, const oriented_box *b) {
    if (vec3_dot(a->half, a->half) < vec3_dot(b->half, b->half)) {
        return box_of_both(b, a);
    }
    matrix3 blend = frame_along(blend_axis(a->axes.row[2], b), blend_axis(a->axes.row[0], b));
    matrix3 frames[] = {a->axes, matrix_of(blend.row[1], blend.row[2], blend.row[0])};
    matrix3 plain = matrix_identity();
    oriented_box best = box_around(&plain, a, b);
    double thickness = 0.02 * (best.half.x + best.half.y + best.half.z);
    for (size_t k = 0; k < COUNT_OF(frames); k++) {
        oriented_box other = box_around(&frames[k], a, b);
        best = bulk_of(other.half, thickness) < bulk_of(best.half, thickness) ? other : best;
    }
    return best;
}

typedef struct {
    model_node *nodes;
    size_t next;
    const model_node *leaves;
    const box3 *centres;
} planter;

static void plant(planter *p, uint32_t *items, size_t count, size_t depth, model_node *out) {
    if (count == 1) {
        *out = p->leaves[items[0]];
        return;
    }
    uint32_t link = (uint32_t)p->next;
    model_node *children = &p->nodes[link];
    p->next += 2;
    size_t below = split_boxes(p->centres, items, count, depth);
    plant(p, items, below, depth + 1, &children[0]);
    plant(p, items + below, count - below, depth + 1, &children[1]);
    *out = (model_node){box_of_both(&children[0].box, &children[1].box), link, NODE_FORK,
                        children[0].shell == children[1].shell ? children[0].shell : NOT_ROUND};
}

static status plant_with(arena *mem, arena *scratch, distance_model *model, const node_list *leaves,
                         model_node *root, error *err) {
    box3 *centres;
    uint32_t *items;
    TRY(NEW(scratch, centres, leaves->count, err));
    TRY(NEW(scratch, items, leaves->count, err));
    size_t first = model->nodes.count;
    for (size_t k = 0; k < leaves->count; k++) {
        items[k] = (uint32_t)k;
        centres[k] = box3_of(leaves->at[k].box.centre, leaves->at[k].box.centre);
    }
    for (size_t k = 2; k < 2 * leaves->count; k++) {
        TRY(PUSH(mem, model->nodes, err, (model_node){0}));
    }
    plant(&(planter){model->nodes.at, first, leaves->at, centres}, items, leaves->count, 0, root);
    return STATUS_OK;
}

status plant_tree(arena *mem, distance_model *model, const node_list *leaves, model_node *root,
                  error *err) {
    arena scratch = {0};
    status outcome = plant_with(mem, &scratch, model, leaves, root, err);
    arena_free(&scratch);
    return outcome;
}
