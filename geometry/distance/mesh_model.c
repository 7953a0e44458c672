/* Builds the model of a mesh: one part, whose leaves are triangles. */
#include "core/disjoint_sets.h"
#include "geometry/distance/builder.h"

/* The OBB of a triangle, along its longest side. */
static obb box_of_triangle(const model_triangle *of) {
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
    return (obb){vec3_add(of->corner[0], matrix_apply_transpose(&axes, box3_centre(local))), axes,
                 vec3_scale(vec3_sub(local.upper, local.lower), 0.5)};
}

static status sample_shells(arena *mem, arena *scratch, const mesh *given, distance_model *model,
                            error *err) {
    uint32_t *parents;
    bool *has_sample;
    TRY(sets_new(scratch, given->point_count, &parents, err));
    TRY(NEW(scratch, has_sample, given->point_count, err));
    for (size_t t = 0; t < given->triangle_count; t++) {
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[1]);
        sets_join(parents, given->triangles[t].corner[0], given->triangles[t].corner[2]);
    }
    for (size_t t = 0; t < given->triangle_count; t++) {
        uint32_t component = sets_root(parents, given->triangles[t].corner[0]);
        if (!has_sample[component]) {
            TRY(PUSH(mem, model->samples, err, (uint32_t)t));
        }
        has_sample[component] = true;
    }
    TRY(NEW(mem, model->samples_of_part, 1, err));
    model->samples_of_part->count = model->samples.count;
    return STATUS_OK;
}

status distance_model_of_mesh(arena *mem, const mesh *given, bool is_solid, stop_hook stop,
                              distance_model *out, error *err) {
    arena *scratch;
    *out = (distance_model){0};
    TRY(arena_within(mem, &scratch, err));
    node_list leaves = {.count = given->triangle_count};
    out->triangles.count = leaves.count;
    TRY(NEW(scratch, leaves.at, leaves.count, err));
    TRY(NEW(mem, out->triangles.at, leaves.count, err));
    for (size_t t = 0; t < leaves.count; t++) {
        if (t % ITEMS_BETWEEN_POLLS == 0) {
            TRY(stop_hook_poll(stop, err));
        }
        model_triangle *own = &out->triangles.at[t];
        for (int k = 0; k < 3; k++) {
            own->corner[k] = given->points[given->triangles[t].corner[k]];
        }
        leaves.at[t] =
            (loose_node){box_of_triangle(own), {(uint32_t)t, BVH4_TRIANGLE, NO_ROUND_BOUND}};
    }
    uint32_t root;
    TRY(build_bvh4(mem, out, &leaves, stop, &root, err));
    TRY(PUSH(mem, out->parts, err,
             (model_part){.placed = placement_identity(), .root = root, .is_solid = is_solid}));
    TRY(NEW(mem, out->part_names, 1, err));
    out->part_names[0] = "mesh";
    TRY(sample_shells(mem, scratch, given, out, err));
    status outcome = finish_model(mem, scratch, out, err);
    arena_free(scratch);
    return outcome;
}
