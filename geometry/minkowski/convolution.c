#include "geometry/minkowski/sum.h"

enum {
    /* Queries are sliced until a launch has about this many items, of at least this many targets.
     */
    ITEMS_WANTED = 16384,
    LEAST_SLICE = 128,
    /* A generous guess at the facets for each feature. One that is too small costs a second launch.
     */
    FACETS_GUESSED = 256,
};

typedef struct {
    gauss_map map;
    selection vertices, normals, arcs;
} extremes;

typedef struct {
    exact_predicates *exact;
    device *dev;
    arena *mem;
    extremes of[2];
    append_buffer found[3];
    error *err;
} convolver;

static status map_normals(const convolver *c, gauss_map *map) {
    size_t triangles = map->solids.triangles;
    TRY(DEVICE_FILLED(c->dev, c->mem, map->is_on_sliver, map->solids.vertices, 0, c->err));
    TRY(DEVICE_NEW(c->dev, c->mem, map->normal_flags, 2 * triangles, c->err));
    TRY(DEVICE_LAUNCH(c->dev, find_slivers, map, triangles, c->err));
    return DEVICE_LAUNCH(c->dev, flag_normals, map, triangles, c->err);
}

static status map_arcs(const convolver *c, gauss_map *map) {
    size_t edges = map->solids.edges;
    size_t vertices = map->solids.vertices;
    TRY(DEVICE_NEW(c->dev, c->mem, map->arc_flags, edges, c->err));
    TRY(DEVICE_FILLED(c->dev, c->mem, map->arc_counts, vertices, 0, c->err));
    TRY(DEVICE_NEW(c->dev, c->mem, map->vertex_flags, vertices, c->err));
    TRY(launch_exact(c->exact, NULL,
                     (exact_launch){{KERNEL_find_arcs, map, .items = edges}, .cache = &map->cache},
                     c->err));
    TRY(DEVICE_LAUNCH(c->dev, count_vertex_arcs, map, edges, c->err));
    return DEVICE_LAUNCH(c->dev, flag_vertices, map, vertices, c->err);
}

static status find_extremes(const convolver *c, extremes *own) {
    gauss_map *map = &own->map;
    TRY(map_normals(c, map));
    TRY(map_arcs(c, map));
    TRY(select_flagged(c->dev, c->mem, map->vertex_flags, map->solids.vertices, &own->vertices,
                       c->err));
    TRY(select_flagged(c->dev, c->mem, map->arc_flags, map->solids.edges, &own->arcs, c->err));
    return select_flagged(c->dev, c->mem, map->normal_flags, 2 * (size_t)map->solids.triangles,
                          &own->normals, c->err);
}

/* Pairs the vertices or edges of one solid with the triangles or edges of the other. */
static status pair_features(const convolver *c, size_t asking, bool edges, append_buffer *found) {
    const extremes *own = &c->of[asking];
    const extremes *other = &c->of[1 - asking];
    selection queries = edges ? own->arcs : own->vertices;
    selection targets = edges ? other->arcs : other->normals;
    uint32_t fused_cases = own->map.solids.count;
    feature_args index = {
        other->map, {.features = targets.at}, (uint32_t)targets.count, .has_arcs = edges};
    TRY(DEVICE_NEW(c->dev, c->mem, index.of.starts, fused_cases + (size_t)1, c->err));
    TRY(DEVICE_LAUNCH(c->dev, find_feature_starts, &index, fused_cases + (size_t)1, c->err));
    TRY(index_features(c->dev, c->mem, edges ? KERNEL_bound_arcs : KERNEL_bound_normals,
                       queries.count, &index, c->err));
    size_t slices =
        MIN(ITEMS_WANTED / (queries.count + 1), targets.count / fused_cases / LEAST_SLICE) + 1;
    convolve_args args = {.out.capacity = FACETS_GUESSED * (queries.count + targets.count),
                          .asking = own->map.solids,
                          .searched = other->map.solids,
                          .arc_flags = own->map.arc_flags,
                          .queries = queries.at,
                          .targets = index.of,
                          .slices = (uint32_t)slices};
    launch search = {edges ? KERNEL_convolve_edges : KERNEL_convolve_vertices, &args,
                     queries.count * slices, .heavy = true};
    TRY(launch_exact(c->exact, c->mem, (exact_launch){search, &args.cache, .out = &args.out},
                     c->err));
    *found = args.out;
    return STATUS_OK;
}

status convolve_sum(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err) {
    const perturbed_sum *own = attempt->own;
    convolver c = {attempt->exact, attempt->exact->dev, .err = err};
    arena *for_facets;
    append_buffer all;
    TRY(arena_within(mem, &c.mem, err));
    TRY(arena_within(mem, &for_facets, err));
    for (size_t s = 0; s < 2; s++) {
        c.of[s].map.cache = c.exact->cache;
        TRY(list_summands(own, c.mem, s, NULL, &c.of[s].map.solids, err));
        TRY(find_extremes(&c, &c.of[s]));
    }
    TRY(pair_features(&c, LARGER_SUMMAND, false, &c.found[0]));
    TRY(pair_features(&c, SMALLER_SUMMAND, false, &c.found[1]));
    TRY(pair_features(&c, LARGER_SUMMAND, true, &c.found[2]));
    TRY(join_outboxes(c.dev, for_facets, c.found, COUNT_OF(c.found), &all, err));
    arena_free(c.mem);
    TRY(boundary_order(c.exact, mem, (const facet *)all.at, all.capacity, whole, err));
    arena_free(for_facets);
    return STATUS_OK;
}
