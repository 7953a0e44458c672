/* The facets of a sum. Each solid's Gauss map (kernels/minkowski/gauss_map.h) gives the features
 * that can be extreme. Then the features of one solid search a BVH of the other's
 * (kernels/minkowski/convolve.h). */
#include "geometry/minkowski/sum_steps.h"

enum {
    /* Each query is cut into slices until a launch has about ITEMS_WANTED items, which fills a
     * device, or a slice is down to LEAST_SLICE targets. Both heuristics change no result. */
    ITEMS_WANTED = 16384,
    LEAST_SLICE = 128,
    /* A generous guess at the facets for each feature. Too small a guess only costs a second
     * launch. */
    FACETS_GUESSED = 256,
};

typedef enum { VERTEX_AND_TRIANGLE, EDGE_AND_EDGE } pair_kind;

/* The features of a list of summands that are locally extreme in some direction. */
typedef struct {
    gauss_map map;
    selection vertices, normals, arcs;
} extreme_features;

typedef struct {
    exact_predicates *exact;
    device *dev;
    arena *mem;
    extreme_features of[2]; /* the larger and the smaller summands */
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
    exact_launch convexity = {.work = {.kernel = KERNEL_find_arcs, .args = map, .items = edges},
                              .cache = &map->cache};
    TRY(launch_exact(c->exact, NULL, convexity, c->err));
    TRY(DEVICE_LAUNCH(c->dev, count_vertex_arcs, map, edges, c->err));
    return DEVICE_LAUNCH(c->dev, flag_vertices, map, vertices, c->err);
}

static status find_extreme_features(const convolver *c, extreme_features *own) {
    gauss_map *map = &own->map;
    TRY(map_normals(c, map));
    TRY(map_arcs(c, map));
    TRY(select_flagged(c->dev, c->mem, map->vertex_flags, map->solids.vertices, &own->vertices,
                       c->err));
    TRY(select_flagged(c->dev, c->mem, map->arc_flags, map->solids.edges, &own->arcs, c->err));
    return select_flagged(c->dev, c->mem, map->normal_flags, 2 * (size_t)map->solids.triangles,
                          &own->normals, c->err);
}

/* Pairs the vertices or edges of the solid `asking` with the triangles or edges of the other. */
static status pair_features(const convolver *c, size_t asking, pair_kind kind,
                            append_buffer *found) {
    bool edges = kind == EDGE_AND_EDGE;
    const extreme_features *own = &c->of[asking];
    const extreme_features *other = &c->of[1 - asking];
    selection queries = edges ? own->arcs : own->vertices;
    selection targets = edges ? other->arcs : other->normals;
    uint32_t fused_cases = own->map.solids.count;
    feature_args index = {.map = other->map,
                          .of.features = targets.at,
                          .count = (uint32_t)targets.count,
                          .has_arcs = edges};
    TRY(DEVICE_NEW(c->dev, c->mem, index.of.starts, fused_cases + (size_t)1, c->err));
    TRY(DEVICE_LAUNCH(c->dev, find_feature_starts, &index, fused_cases + (size_t)1, c->err));
    TRY(build_feature_bvh(c->dev, c->mem, edges ? KERNEL_bound_arcs : KERNEL_bound_normals,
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
    launch search = {.kernel = edges ? KERNEL_convolve_edges : KERNEL_convolve_vertices,
                     .args = &args,
                     .items = queries.count * slices,
                     .heavy = true};
    TRY(launch_exact(c->exact, c->mem,
                     (exact_launch){.work = search, .cache = &args.cache, .out = &args.out},
                     c->err));
    *found = args.out;
    return STATUS_OK;
}

status convolve_sum(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err) {
    convolver c = {.exact = attempt->exact, .dev = attempt->dev, .err = err};
    arena *for_facets;
    append_buffer found[3];
    append_buffer all;
    TRY(arena_within(mem, &c.mem, err));
    TRY(arena_within(mem, &for_facets, err));
    for (size_t which = 0; which < 2; which++) {
        c.of[which].map.cache = c.exact->cache;
        TRY(upload_summands(attempt, c.mem, which, NULL, &c.of[which].map.solids, err));
        TRY_STEP(attempt, find_extreme_features(&c, &c.of[which]));
    }
    TRY_STEP(attempt, pair_features(&c, LARGER_SUMMAND, VERTEX_AND_TRIANGLE, &found[0]));
    TRY_STEP(attempt, pair_features(&c, SMALLER_SUMMAND, VERTEX_AND_TRIANGLE, &found[1]));
    TRY_STEP(attempt, pair_features(&c, LARGER_SUMMAND, EDGE_AND_EDGE, &found[2]));
    TRY(join_append_buffers(c.dev, for_facets, found, COUNT_OF(found), &all, err));
    arena_free(c.mem);
    TRY(sort_facets(attempt, mem, (const facet *)all.at, all.capacity, whole, err));
    arena_free(for_facets);
    return STATUS_OK;
}
