#include "geometry/minkowski/sum.h"

static status upload_tables(device *dev, arena *mem, summand *own, error *err) {
    TRY(DEVICE_MAP(dev, mem, own->triangles, own->count_with_copies, err));
    TRY(DEVICE_MAP(dev, mem, own->edges, own->edge_count, err));
    TRY(DEVICE_MAP(dev, mem, own->first_neighbour, own->vertex_count + (size_t)1, err));
    TRY(DEVICE_MAP(dev, mem, own->neighbours, 2 * (size_t)own->edge_count, err));
    return DEVICE_MAP(dev, mem, own->component_vertices, own->component_count, err);
}

static void share_tables(const summand *from, summand *to) {
    to->triangles = from->triangles;
    to->edges = from->edges;
    to->first_neighbour = from->first_neighbour;
    to->neighbours = from->neighbours;
    to->component_vertices = from->component_vertices;
}

status list_summands(const perturbed_sum *sum, arena *mem, size_t side, const bool *is_wanted,
                     summand_list *out, error *err) {
    const summand *given = sum->summands[side];
    summand *listed;
    *out = (summand_list){.count = sum->exact->fused_cases.count};
    TRY(NEW(mem, listed, out->count, err));
    for (size_t s = 0, last = SIZE_MAX; s < out->count; s++) {
        summand *own = &listed[s];
        if (!is_wanted || is_wanted[s]) {
            *own = given[s];
            if (last != SIZE_MAX && given[last].triangles == own->triangles) {
                share_tables(&listed[last], own);
            } else {
                TRY(upload_tables(sum->exact->dev, mem, own, err));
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
    return DEVICE_MAP(sum->exact->dev, mem, out->at, out->count, err);
}

status index_features(device *dev, arena *mem, kernel_id bounding, size_t queries,
                      feature_args *args, error *err) {
    /* For each fused case. Sorting takes as long as so many looks at every box. */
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
    TRY(device_launch(dev, (launch){bounding, args, .items = args->count}, err));
    pair_array keyed = {args->keys, args->indices};
    bvh8 *tree = &args->of.tree;
    TRY(is_sorted ? bvh8_build_by_keys(dev, mem, args->boxes, keyed, args->count, tree, err)
                  : bvh8_build_in_order(dev, mem, args->boxes, args->count, tree, err));
    arena_free(scratch);
    return STATUS_OK;
}
