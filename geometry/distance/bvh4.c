/* Builds a four-wide BVH of OBBs: split from the top down, and bounded from the bottom up. */
#include <assert.h>

#include "core/box_tree.h"
#include "geometry/distance/builder.h"
#include "kernels/distance/taylor.h"

/* The children of one node. */
typedef struct {
    size_t count;
    loose_node at[BVH4_WIDTH];
} child_list;

static obb box_around(const matrix3 *axes, const child_list *all) {
    vec3 origin = all->at[0].box.centre;
    box3 local = box3_empty();
    for (size_t k = 0; k < all->count; k++) {
        const obb *own = &all->at[k].box;
        vec3 centre = matrix_apply(axes, vec3_sub(own->centre, origin));
        vec3 reach = {obb_reach(own, axes->row[0]), obb_reach(own, axes->row[1]),
                      obb_reach(own, axes->row[2])};
        local = box3_join(local, box3_of(vec3_sub(centre, reach), vec3_add(centre, reach)));
    }
    return (obb){vec3_add(origin, matrix_apply_transpose(axes, box3_centre(local))), *axes,
                 vec3_scale(vec3_sub(local.upper, local.lower), 0.5)};
}

/* The volume of a box that is thickened a little, so that flat boxes can be compared too. */
static double padded_volume(vec3 half, double thickness) {
    return (half.x + thickness) * (half.y + thickness) * (half.z + thickness);
}

/* The sum of each box's axis that is most like `own`, the larger boxes counting for more. */
static vec3 blend_axis(vec3 own, const child_list *all) {
    vec3 sum = {0, 0, 0};
    for (size_t k = 0; k < all->count; k++) {
        const obb *box = &all->at[k].box;
        vec3 cosines = matrix_apply(&box->axes, own);
        int alike = vec3_main_axis(cosines);
        double weight = box->half.x + box->half.y + box->half.z;
        sum = vec3_add(
            sum, vec3_scale(box->axes.row[alike], copysign(weight, vec3_along(cosines, alike))));
    }
    return sum;
}

/* The OBB of least volume in three frames: the model's, the largest child's, and a blend of the
 * children's. */
static obb box_of_children(const child_list *all) {
    const obb *largest = &all->at[0].box;
    for (size_t k = 1; k < all->count; k++) {
        const obb *own = &all->at[k].box;
        largest =
            vec3_dot(own->half, own->half) > vec3_dot(largest->half, largest->half) ? own : largest;
    }
    matrix3 blend =
        frame_along(blend_axis(largest->axes.row[2], all), blend_axis(largest->axes.row[0], all));
    matrix3 frames[] = {largest->axes, matrix_of(blend.row[1], blend.row[2], blend.row[0])};
    matrix3 plain = matrix_identity();
    obb best = box_around(&plain, all);
    double thickness = 0.02 * (best.half.x + best.half.y + best.half.z);
    for (size_t k = 0; k < COUNT_OF(frames); k++) {
        obb other = box_around(&frames[k], all);
        best = padded_volume(other.half, thickness) < padded_volume(best.half, thickness) ? other
                                                                                          : best;
    }
    return best;
}

static void put_vector(vec3x4 *all, size_t place, vec3 value) {
    all->x[place] = value.x;
    all->y[place] = value.y;
    all->z[place] = value.z;
}

static status add_block(arena *mem, distance_model *model, const child_list *all, error *err) {
    static const loose_node EMPTY = {.box.half = {-INFINITY, -INFINITY, -INFINITY},
                                     .node.round_index = NO_ROUND_BOUND};
    bvh4_block made;
    for (size_t k = 0; k < BVH4_WIDTH; k++) {
        const loose_node *own = k < all->count ? &all->at[k] : &EMPTY;
        made.nodes[k] = own->node;
        put_vector(&made.boxes.centre, k, own->box.centre);
        put_vector(&made.boxes.half, k, own->box.half);
        for (size_t a = 0; a < 3; a++) {
            put_vector(&made.boxes.axes[a], k, own->box.axes.row[a]);
        }
    }
    return PUSH(mem, model->blocks, err, made);
}

typedef struct {
    arena *mem;
    distance_model *model;
    const loose_node *leaves;
    box3 *centres;
    uint32_t *items;
    stop_hook stop;
    error *err;
} bvh4_builder;

/* Splits the largest group, until there is one group for each lane or for each item. */
static size_t cut_into_groups(bvh4_builder *p, index_range items, size_t depth,
                              index_range *groups) {
    size_t count = 1;
    for (groups[0] = items; count < MIN(items.count, BVH4_WIDTH); count++) {
        index_range *largest = groups;
        for (size_t k = 1; k < count; k++) {
            largest = groups[k].count > largest->count ? &groups[k] : largest;
        }
        size_t below = items.count <= BVH4_WIDTH
                           ? 1
                           : split_boxes(p->centres, p->items + largest->first, largest->count,
                                         depth + (count > 1));
        groups[count] = (index_range){largest->first + below, largest->count - below};
        largest->count = below;
    }
    return count;
}

static status build_node(bvh4_builder *p, index_range items, size_t depth, loose_node *out) {
    assert(items.count > 0 && depth / 2 <= BVH4_DEPTH); /* the stacks of the kernels rely on it */
    if (items.count == 1) {
        *out = p->leaves[p->items[items.first]];
        return STATUS_OK;
    }
    if (items.count >= ITEMS_BETWEEN_POLLS) {
        TRY(stop_hook_poll(p->stop, p->err));
    }
    index_range groups[BVH4_WIDTH];
    child_list children;
    children.count = cut_into_groups(p, items, depth, groups);
    uint32_t round_index = NO_ROUND_BOUND;
    for (size_t k = 0; k < children.count; k++) {
        TRY(build_node(p, groups[k], depth + 2, &children.at[k]));
        round_index = k == 0 || children.at[k].node.round_index == round_index
                          ? children.at[k].node.round_index
                          : NO_ROUND_BOUND;
    }
    *out = (loose_node){box_of_children(&children),
                        {(uint32_t)p->model->blocks.count, BVH4_INNER, round_index}};
    return add_block(p->mem, p->model, &children, p->err);
}

static status build_from_leaves(bvh4_builder *p, arena *scratch, size_t count, uint32_t *root) {
    TRY(NEW(scratch, p->centres, count, p->err));
    TRY(NEW(scratch, p->items, count, p->err));
    for (size_t k = 0; k < count; k++) {
        p->items[k] = (uint32_t)k;
        p->centres[k] = box3_of(p->leaves[k].box.centre, p->leaves[k].box.centre);
    }
    child_list alone = {.count = 1};
    TRY(build_node(p, (index_range){0, count}, 0, &alone.at[0]));
    *root = (uint32_t)p->model->blocks.count * BVH4_WIDTH;
    return add_block(p->mem, p->model, &alone, p->err);
}

status build_bvh4(arena *mem, distance_model *model, const node_list *leaves, stop_hook stop,
                  uint32_t *root, error *err) {
    arena scratch = {0};
    status outcome = build_from_leaves(
        &(bvh4_builder){.mem = mem, .model = model, .leaves = leaves->at, .stop = stop, .err = err},
        &scratch, leaves->count, root);
    arena_free(&scratch);
    return outcome;
}
