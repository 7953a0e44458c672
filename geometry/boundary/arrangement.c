/* One group's arrangement, stage by stage. kernels/boundary/arrangement.h has the terms. */
#include "geometry/boundary/boundary.h"
#include "geometry/boundary/fragments.h"
#include "kernels/boundary/order.h"

/* Generous guesses, for each own facet. A guess that is too small costs a second launch. */
enum { NEAR_BLOCKS_GUESSED = 16, CROSSINGS_GUESSED = 64, HALF_EDGES_GUESSED = 64 };

/* The table of sides is then at most half full. */
enum { ENTRIES_PER_FACET = 8 };

typedef struct {
    exact_predicates *exact;
    device *dev;
    arena *mem, *for_segments, *scratch; /* the last is for one stage */
    arrangement group;
    size_t own_count;
    uint64_t half_edge_count;
    error *err;
} arrangement_builder;

static status upload_group(arrangement_builder *w, const facet_group *given) {
    size_t count = group_facet_count(given);
    arrangement *group = &w->group;
    *group = (arrangement){
        .cache = w->exact->cache,
        .is_full = w->exact->is_full,
        .count = (uint32_t)count,
        .first_own = (uint32_t)(given->own.first * FACETS_PER_LEAF),
        .end_own = (uint32_t)MIN((given->own.first + given->own.count) * FACETS_PER_LEAF, count),
        .fused_cases = w->exact->fused_cases,
        .facets = (const void *)given->facets.data,
        .leaves = (const void *)given->leaves.data};
    w->own_count = group->end_own - group->first_own;
    TRY(DEVICE_MAP(w->dev, w->mem, group->fused_cases.at, group->fused_cases.count, w->err));
    TRY(DEVICE_COPY_IN(w->dev, w->mem, group->facets, count, w->err));
    TRY(DEVICE_COPY_IN(w->dev, w->mem, group->leaves, group_leaf_count(given), w->err));
    TRY(DEVICE_NEW(w->dev, w->mem, group->planes, count, w->err));
    TRY(DEVICE_NEW(w->dev, w->mem, group->corners, count + 1, w->err));
    return DEVICE_NEW(w->dev, w->mem, group->partners, 4 * count, w->err);
}

static status pair_sides(arrangement_builder *w) {
    size_t count = w->group.count;
    uint32_t side_mask = (uint32_t)(((uint64_t)1 << bits_for(4 * count + 1)) - 1);
    partner_args args = {w->group, .size = ENTRIES_PER_FACET * count + 1, side_mask};
    TRY(DEVICE_FILLED(w->dev, w->scratch, args.table, args.size, NOWHERE, w->err));
    TRY(DEVICE_LAUNCH(w->dev, place_facets, &args, count, w->err));
    return launch_exact(
        w->exact, NULL,
        (exact_launch){HEAVY_LAUNCH(find_partners, &args, count), .cache = &args.group.cache},
        w->err);
}

status find_crossing_pairs(exact_predicates *exact, arena *mem, arrangement *group, error *err) {
    arena *scratch;
    crossing_args args = {.group = *group};
    bound_args bounds = {exact->cache.points, group->facets, group->count, .facets_per_box = 1};
    size_t own_count = group->end_own - group->first_own;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(exact->dev, scratch, bounds.boxes, bounds.count, err));
    TRY(DEVICE_LAUNCH(exact->dev, bound_facets, &bounds, bounds.count, err));
    TRY(bvh8_build_in_order(exact->dev, scratch, bounds.boxes, bounds.count, &args.tree, err));
    append_buffer *out = &args.group.out;
    out->capacity = NEAR_BLOCKS_GUESSED * own_count;
    TRY(launch_exact(exact, scratch,
                     (exact_launch){HEAVY_LAUNCH(find_near_blocks, &args,
                                                 (own_count + BVH8_WIDTH - 1) / BVH8_WIDTH),
                                    .out = out},
                     err));
    args.near = (const near_block *)out->at;
    exact_launch search = {HEAVY_LAUNCH(find_crossings, &args, out->capacity), &args.group.cache,
                           .out = out};
    out->capacity = CROSSINGS_GUESSED * own_count;
    TRY(launch_exact(exact, mem, search, err));
    group->crossings = (const crossing *)out->at;
    group->crossing_count = out->capacity;
    arena_free(scratch);
    return STATUS_OK;
}

status boundary_count_crossings(exact_predicates *exact, arena *mem, const facet_group *group,
                                size_t *out, error *err) {
    arrangement_builder w = {.exact = exact, .dev = exact->dev, .mem = mem, .err = err};
    TRY(upload_group(&w, group));
    TRY(DEVICE_LAUNCH(w.dev, place_planes, &w.group, w.group.count, err));
    TRY(find_crossing_pairs(exact, mem, &w.group, err));
    *out = w.group.crossing_count;
    return STATUS_OK;
}

static bucket_args by_own_facet(const arrangement_builder *w, const void *records) {
    return (bucket_args){records, w->group.first_own, .keys = (uint32_t)w->own_count};
}

static status intersect_pairs(arrangement_builder *w) {
    TRY(DEVICE_NEW(w->dev, w->for_segments, w->group.ends, w->group.crossing_count, w->err));
    crossing_args args = {.group = w->group};
    TRY(DEVICE_NEW(w->dev, w->scratch, args.loose, 2 * w->group.crossing_count, w->err));
    TRY(launch_exact(w->exact, NULL,
                     (exact_launch){HEAVY_LAUNCH(locate_crossings, &args, w->group.crossing_count),
                                    .cache = &args.group.cache},
                     w->err));
    bucket_args sorting = by_own_facet(w, args.loose);
    uint64_t kept;
    TRY(sort_into_buckets(w->dev, w->for_segments, &sorting, 2 * w->group.crossing_count, &kept,
                          w->err));
    w->group.neighbours = (const crossing_neighbour *)sorting.sorted;
    w->group.first_neighbour = sorting.starts;
    return STATUS_OK;
}

static status discard_blocked_subedges(arrangement_builder *w) {
    arrangement args = w->group;
    args.out.capacity = HALF_EDGES_GUESSED * w->own_count;
    exact_launch cutting = {
        HEAVY_LAUNCH(find_free_subedges, &args, args.crossing_count + w->own_count), &args.cache,
        .out = &args.out};
    TRY(launch_exact(w->exact, w->scratch, cutting, w->err));
    bucket_args sorting = by_own_facet(w, args.out.at);
    TRY(sort_into_buckets(w->dev, w->for_segments, &sorting, args.out.capacity, &w->half_edge_count,
                          w->err));
    w->group.half_edges = (const half_edge *)sorting.sorted;
    w->group.first_half_edge = sorting.starts;
    return STATUS_OK;
}

/* The marks go in a launch of their own, since the first one may be repeated. */
static status link_full_arrangement(arrangement_builder *w, face_args *args) {
    exact_launch linking = {HEAVY_LAUNCH(link_all_half_edges, args, w->own_count),
                            .cache = &args->group.cache};
    mark_args marked = {(half_edge *)args->group.half_edges};
    TRY(launch_exact(w->exact, NULL, linking, w->err));
    return DEVICE_LAUNCH(w->dev, unmark_half_edges, &marked, w->half_edge_count, w->err);
}

static status trace_loops(arrangement_builder *w, face_args *args) {
    TRY(DEVICE_NEW(w->dev, w->scratch, args->next, w->half_edge_count, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->table, 2 * w->half_edge_count, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->loop_counts, w->own_count, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->vertex_counts, w->own_count, w->err));
    if (w->group.is_full) {
        TRY(link_full_arrangement(w, args));
    }
    return launch_exact(
        w->exact, NULL,
        (exact_launch){HEAVY_LAUNCH(close_loops, args, w->own_count), .cache = &args->group.cache},
        w->err);
}

static status triangulate_faces(arrangement_builder *w, face_args *args) {
    uint64_t vertices;
    TRY(running_sums(w->dev, w->scratch, &args->vertex_counts, w->own_count, &vertices, w->err));
    args->first_vertex = args->vertex_counts;
    TRY(DEVICE_NEW(w->dev, w->scratch, args->vertices, vertices, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->loops, vertices / 3, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->nodes, 2 * vertices, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->triangles, 2 * vertices, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->faces_and_edges, w->own_count, w->err));
    TRY(DEVICE_NEW(w->dev, w->scratch, args->triangles_and_points, w->own_count, w->err));
    return launch_exact(
        w->exact, NULL,
        (exact_launch){HEAVY_LAUNCH(form_faces, args, w->own_count), .cache = &args->group.cache},
        w->err);
}

static status list_faces(arrangement_builder *w, face_args *args, face_counts *counts) {
    uint64_t first;
    uint64_t second;
    TRY(running_sums(w->dev, w->mem, &args->faces_and_edges, w->own_count, &first, w->err));
    TRY(running_sums(w->dev, w->scratch, &args->triangles_and_points, w->own_count, &second,
                     w->err));
    *counts = counts_from_pairs(first, second);
    face_arrays *out = &args->out;
    TRY(DEVICE_NEW(w->dev, w->mem, out->faces, counts->faces + (size_t)1, w->err));
    TRY(DEVICE_NEW(w->dev, w->mem, out->edges, counts->edges, w->err));
    TRY(DEVICE_NEW(w->dev, w->mem, out->triangles, counts->triangles, w->err));
    TRY(DEVICE_NEW(w->dev, w->mem, out->points, counts->points, w->err));
    TRY(DEVICE_LAUNCH(w->dev, write_faces, args, w->own_count, w->err));
    face end = {NOWHERE, counts->edges, counts->triangles};
    return device_upload(w->dev, out->faces + counts->faces, &end, sizeof end, w->err);
}

static status fragments_at_once(arrangement_builder *w, const facet_group *group,
                                buffer *fragments) {
    TRY(arena_within(w->mem, &w->scratch, w->err));
    TRY(arena_within(w->mem, &w->for_segments, w->err));
    device_begin_stage(w->dev, "cross facets");
    TRY(upload_group(w, group));
    TRY(pair_sides(w));
    arena_free(w->scratch);
    TRY(find_crossing_pairs(w->exact, w->for_segments, &w->group, w->err));
    TRY(intersect_pairs(w));
    arena_free(w->scratch);
    device_begin_stage(w->dev, "form faces");
    TRY(discard_blocked_subedges(w));
    arena_free(w->scratch);
    face_args args = {.group = w->group};
    TRY(trace_loops(w, &args));
    TRY(triangulate_faces(w, &args));
    face_counts counts;
    TRY(list_faces(w, &args, &counts));
    arena_free(w->scratch);
    arena_free(w->for_segments);
    device_begin_stage(w->dev, "join faces");
    fragment_args all = {w->group, args.out, .faces_and_edges = args.faces_and_edges};
    return append_fragments(w->dev, w->mem, &all, counts, fragments, w->err);
}

status boundary_fragments_in_turn(exact_predicates *exact, facet_cut *cut, buffer *fragments,
                                  error *err) {
    buffer packed = {0};
    status outcome = STATUS_OK;
    while (outcome == STATUS_OK && facet_cut_take(cut, &packed)) {
        facet_group part = facet_group_unpack(buffer_view(&packed));
        outcome =
            packed.failed ? OUT_OF_MEMORY(err) : boundary_fragments(exact, &part, fragments, err);
    }
    buffer_free(&packed);
    return outcome;
}

static status fragments_by_halves(exact_predicates *exact, arena *mem, const facet_group *group,
                                  buffer *fragments, error *err) {
    facet_cut halves;
    facet_group aligned = *group;
    TRY(HAVE(aligned.facets.data = arena_text(mem, group->facets.data, group->facets.size), err));
    TRY(boundary_cut(exact, mem, &aligned, (group->own.count + 1) / 2, &halves, err));
    return boundary_fragments_in_turn(exact, &halves, fragments, err);
}

status boundary_fragments(exact_predicates *exact, const facet_group *group, buffer *fragments,
                          error *err) {
    arena mem = {0};
    arrangement_builder w = {.exact = exact, .dev = exact->dev, .mem = &mem, .err = err};
    status outcome = fragments_at_once(&w, group, fragments);
    arena_free(&mem);
    if (outcome == STATUS_MEMORY && group->own.count > 1 && exact->fused_cases.count == 1 &&
        !fragments->failed) {
        outcome = fragments_by_halves(exact, &mem, group, fragments, err);
        arena_free(&mem);
    }
    return outcome;
}
