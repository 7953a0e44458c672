/* The solids of a sum on the device, and BVHs over their features. */
#include "geometry/minkowski/sum_steps.h"

static status upload_tables(device *dev, arena *mem, summand *own, error *err) {
    TRY(DEVICE_MAP(dev, mem, own->triangles, own->count_with_copies, err));
    TRY(DEVICE_MAP(dev, mem, own->edges, own->edge_count, err));
    TRY(DEVICE_MAP(dev, mem, own->first_neighbour, own->vertex_count + (size_t)1, err));
    TRY(DEVICE_MAP(dev, mem, own->neighbours, 2 * (size_t)own->edge_count, err));
    return DEVICE_MAP(dev, mem, own->component_vertices, own->component_count, err);
}

/* Consecutive cases often have the same solid, whose tables are then uploaded once. */
static void share_tables(const summand *from, summand *to) {
    to->triangles = from->triangles;
    to->edges = from->edges;
    to->first_neighbour = from->first_neighbour;
    to->neighbours = from->neighbours;
    to->component_vertices = from->component_vertices;
}

status upload_summands(const boundary_attempt *attempt, arena *mem, size_t which,
                       const bool *is_wanted, summand_list *out, error *err) {
    const summand *given = ((const perturbed_sum *)attempt->source_state)->summands[which];
    summand *listed;
    *out = (summand_list){.count = attempt->fused_cases.count};
    TRY(NEW(mem, listed, out->count, err));
    for (size_t s = 0, last = SIZE_MAX; s < out->count; s++) {
        summand *own = &listed[s];
        if (!is_wanted || is_wanted[s]) {
            *own = given[s];
            if (last != SIZE_MAX && given[last].triangles == own->triangles) {
                share_tables(&listed[last], own);
            } else {
                TRY(upload_tables(attempt->dev, mem, own, err));
            }
            last = s;
        }
        own->first_vertex = out->vertices;
        own->first_triangle = out->triangles;
        own->first_edge = out->edges;
        out->vertices += own->vertex_count;
        out->triangles += own->count_with_copies;
        out->edges += own->edge_count;
    }
    out->at = listed;
    return DEVICE_MAP(attempt->dev, mem, out->at, out->count, err);
}

status build_feature_bvh(device *dev, arena *mem, kernel_id bounding, size_t queries,
                         feature_args *args, error *err) {
    /* Sorting the features takes about as long as this many passes over all their boxes, so a case
     * with fewer queries leaves them unsorted. No result depends on the value. */
    enum { FEW_QUERIES = 12 };
    bool is_sorted = queries > FEW_QUERIES * (size_t)args->map.solids.count;
    arena *scratch;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, args->boxes, args->count, err));
    if (is_sorted) {
        args->levels = hilbert_levels_for(args->count / args->map.solids.count);
        TRY(DEVICE_NEW(dev, scratch, args->keys, args->count, err));
        TRY(DEVICE_NEW(dev, scratch, args->indices, args->count, err));
    }
    TRY(device_launch(dev, (launch){.kernel = bounding, .args = args, .items = args->count}, err));
    pair_array keyed = {args->keys, args->indices};
    bvh8 *tree = &args->of.tree;
    if (is_sorted) {
        TRY(bvh8_build_by_keys(dev, mem, args->boxes, keyed, args->count, tree, err));
    } else {
        TRY(bvh8_build_in_order(dev, mem, args->boxes, args->count, tree, err));
    }
    arena_free(scratch);
    return STATUS_OK;
}
