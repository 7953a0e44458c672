/* The model of a mesh: one part, whose leaves are triangles. */
#include "core/disjoint_sets.h"
#include "geometry/distance/builder.h"

/* Along its longest side. */
static oriented_box box_of_triangle(const model_triangle *of) {
    vec3 sides[3];
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        sides[k] = vec3_sub(of->corner[(k + 1) % 3], of->corner[k]);
        longest =
            vec3_dot(sides[k], sides[k]) > vec3_dot(sides[longest], sides[longest]) ? k : longest;
    }
    matrix3 axes = frame_along(sides[longest], sides[(longest + 1) % 3]);
    box3 local = box3_empty();
    for (int k = 0; k < 3; k++) {
        local = box3_with(local, matrix_apply(&axes, vec3_sub(of->corner[k], of->corner[0])));
    }
    return (oriented_box){
        vec3_add(of->corner[0], matrix_apply_transpose(&axes, box3_centre(local))), axes,
        vec3_scale(vec3_sub(local.upper, local.lower), 0.5)};
}

static status anchor_shells(arena *mem, arena *scratch, const mesh *given, distance_model *model,
                            error *err) {
    uint32_t *parents;
    bool *has_anchor;
    TRY(sets_new(scratch, given->point_count, &parents, err));
    TRY(NEW(scratch, has_anchor, given->point_count, err));
    for (size_t t = 0; t < given->triangle_count; t++) {
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[1]);
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[2]);
    }
    for (size_t t = 0; t < given->triangle_count; t++) {
        uint32_t shell = sets_root(parents, given->triangles[t].corner[0]);
        TRY(has_anchor[shell] ? STATUS_OK : PUSH(mem, model->anchors, err, (uint32_t)t));
        has_anchor[shell] = true;
    }
    TRY(NEW(mem, model->anchors_of_part, 1, err));
    model->anchors_of_part->count = model->anchors.count;
    return STATUS_OK;
}

status build_triangles(arena *mem, arena *scratch, const mesh *given, bool is_solid,
                       distance_model *model, error *err) {
    node_list leaves = {.count = given->triangle_count};
    model->triangles.count = leaves.count;
    TRY(NEW(scratch, leaves.at, leaves.count, err));
    TRY(NEW(mem, model->triangles.at, leaves.count, err));
    for (size_t t = 0; t < leaves.count; t++) {
        model_triangle *own = &model->triangles.at[t];
        for (int k = 0; k < 3; k++) {
            own->corner[k] = given->points[given->triangles[t].corner[k]];
        }
        leaves.at[t] = (loose_node){box_of_triangle(own), {(uint32_t)t, NODE_TRIANGLE, NOT_ROUND}};
    }
    uint32_t root;
    TRY(plant_tree(mem, model, &leaves, &root, err));
    TRY(PUSH(mem, model->parts, err,
             (model_part){placement_identity(), root, .is_solid = is_solid}));
    TRY(NEW(mem, model->part_names, 1, err));
    model->part_names[0] = "mesh";
    TRY(anchor_shells(mem, scratch, given, model, err));
    return finish_model(mem, scratch, model, err);
}
