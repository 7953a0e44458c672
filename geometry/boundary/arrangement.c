/* One group's arrangement, stage by stage: arrange_at_once lists the stages.
 * kernels/boundary/arrangement.h defines the terms. */
#include <assert.h>

#include "geometry/boundary/attempt.h"
#include "geometry/boundary/fragments.h"

/* Generous guesses at the output for each own facet. Too small a guess only costs a second launch.
 */
enum { NEAR_BLOCKS_GUESSED = 16, CROSSINGS_GUESSED = 64, HALF_EDGES_GUESSED = 64 };

/* A facet has up to four sides, so the hash table of sides is at most half full. */
enum { ENTRIES_PER_FACET = 8 };

typedef struct {
    boundary_attempt *attempt;
    device *dev;
    arena *mem, *for_segments, *scratch; /* `scratch` lasts for one stage */
    arrangement group;
    size_t own_count;
    uint64_t half_edge_count;
} arrangement_builder;

/* Launches a kernel that has exact predicates. `group` is the copy in the kernel's arguments. */
static status launch_stage(const arrangement_builder *builder, launch work, arrangement *group,
                           error *err) {
    return launch_exact(builder->attempt->exact, NULL,
                        (exact_launch){.work = work, .cache = &group->cache}, err);
}

static status upload_group(arrangement_builder *builder, const facet_group *given, error *err) {
    device *dev = builder->dev;
    size_t count = group_facet_count(given);
    arrangement *group = &builder->group;
    *group = (arrangement){
        .cache = builder->attempt->exact->cache,
        .is_full = builder->attempt->is_full,
        .count = (uint32_t)count,
        .first_own = (uint32_t)(given->own.first * FACETS_PER_LEAF),
        .end_own = (uint32_t)MIN((given->own.first + given->own.count) * FACETS_PER_LEAF, count),
        .fused_cases = builder->attempt->fused_cases,
        .facets = (const void *)given->facets.data,
        .leaves = (const void *)given->leaves.data};
    builder->own_count = group->end_own - group->first_own;
    TRY(DEVICE_MAP(dev, builder->mem, group->fused_cases.at, group->fused_cases.count, err));
    TRY(DEVICE_COPY_IN(dev, builder->mem, group->facets, count, err));
    TRY(DEVICE_COPY_IN(dev, builder->mem, group->leaves, group_leaf_count(given), err));
    TRY(DEVICE_NEW(dev, builder->mem, group->planes, count, err));
    TRY(DEVICE_NEW(dev, builder->mem, group->corners, count + 1, err));
    return DEVICE_NEW(dev, builder->mem, group->partners, 4 * count, err);
}

/* Sets each facet's corners and plane, and its partner across each side. */
static status pair_sides(arrangement_builder *builder, error *err) {
    size_t count = builder->group.count;
    partner_args args = {.group = builder->group,
                         .size = ENTRIES_PER_FACET * count + 1,
                         .side_mask = (uint32_t)(((uint64_t)1 << bits_for(4 * count + 1)) - 1)};
    TRY(DEVICE_FILLED(builder->dev, builder->scratch, args.table, args.size, NOWHERE, err));
    TRY(DEVICE_LAUNCH(builder->dev, place_facets, &args, count, err));
    return launch_stage(builder, HEAVY_LAUNCH(find_partners, &args, count), &args.group, err);
}

status find_crossing_pairs(boundary_attempt *attempt, arena *mem, arrangement *group, error *err) {
    arena *scratch;
    crossing_args args = {.group = *group};
    append_buffer *out = &args.group.out;
    size_t own_count = group->end_own - group->first_own;
    size_t own_leaves = range_pieces_needed(own_count, FACETS_PER_LEAF);
    TRY(arena_within(mem, &scratch, err));
    TRY(bvh_of_facets(attempt, scratch, group->facets, group->count, 1, &args.tree, err));

    exact_launch broad_phase = {.work = HEAVY_LAUNCH(find_near_blocks, &args, own_leaves),
                                .out = out};
    out->capacity = NEAR_BLOCKS_GUESSED * own_count;
    TRY(launch_exact(attempt->exact, scratch, broad_phase, err));
    args.near = (const near_block *)out->at;

    exact_launch narrow_phase = {.work = HEAVY_LAUNCH(find_crossings, &args, out->capacity),
                                 .cache = &args.group.cache,
                                 .out = out};
    out->capacity = CROSSINGS_GUESSED * own_count;
    TRY(launch_exact(attempt->exact, mem, narrow_phase, err));
    group->crossings = (const crossing *)out->at;
    group->crossing_count = out->capacity;
    arena_free(scratch);
    return STATUS_OK;
}

status count_crossing_pairs(boundary_attempt *attempt, arena *mem, const facet_group *group,
                            size_t *out, error *err) {
    arrangement_builder builder = {.attempt = attempt, .dev = attempt->dev, .mem = mem};
    TRY(upload_group(&builder, group, err));
    TRY(DEVICE_LAUNCH(builder.dev, place_planes, &builder.group, builder.group.count, err));
    TRY(find_crossing_pairs(attempt, mem, &builder.group, err));
    *out = builder.group.crossing_count;
    return STATUS_OK;
}

static bucket_args by_own_facet(const arrangement_builder *builder, const void *records) {
    return (bucket_args){.loose = records,
                         .first_key = builder->group.first_own,
                         .keys = (uint32_t)builder->own_count};
}

/* Locates the ends of each crossing, and lists the crossings of each own facet. */
static status intersect_pairs(arrangement_builder *builder, error *err) {
    device *dev = builder->dev;
    TRY(DEVICE_NEW(dev, builder->for_segments, builder->group.ends, builder->group.crossing_count,
                   err));
    crossing_args args = {.group = builder->group};
    TRY(DEVICE_NEW(dev, builder->scratch, args.loose, 2 * builder->group.crossing_count, err));
    TRY(launch_stage(builder, HEAVY_LAUNCH(locate_crossings, &args, builder->group.crossing_count),
                     &args.group, err));
    bucket_args sorting = by_own_facet(builder, args.loose);
    uint64_t kept;
    TRY(sort_into_buckets(dev, builder->for_segments, &sorting, 2 * builder->group.crossing_count,
                          &kept, err));
    builder->group.neighbours = (const crossing_neighbour *)sorting.sorted;
    builder->group.first_neighbour = sorting.starts;
    return STATUS_OK;
}

/* Splits every segment, and lists the free subedges of each own facet as half-edges. */
static status discard_blocked_subedges(arrangement_builder *builder, error *err) {
    arrangement args = builder->group;
    args.out.capacity = HALF_EDGES_GUESSED * builder->own_count;
    exact_launch splitting = {
        .work = HEAVY_LAUNCH(find_free_subedges, &args, args.crossing_count + builder->own_count),
        .cache = &args.cache,
        .out = &args.out};
    TRY(launch_exact(builder->attempt->exact, builder->scratch, splitting, err));
    bucket_args sorting = by_own_facet(builder, args.out.at);
    TRY(sort_into_buckets(builder->dev, builder->for_segments, &sorting, args.out.capacity,
                          &builder->half_edge_count, err));
    builder->group.half_edges = (const half_edge *)sorting.sorted;
    builder->group.first_half_edge = sorting.starts;
    return STATUS_OK;
}

/* The marks are removed by a launch of their own, since the linking may be repeated. */
static status link_full_arrangement(arrangement_builder *builder, face_args *args, error *err) {
    mark_args marked = {(half_edge *)args->group.half_edges};
    TRY(launch_stage(builder, HEAVY_LAUNCH(link_all_half_edges, args, builder->own_count),
                     &args->group, err));
    return DEVICE_LAUNCH(builder->dev, unmark_half_edges, &marked, builder->half_edge_count, err);
}

/* Links each facet's half-edges, and counts the loops that close. */
static status trace_loops(arrangement_builder *builder, face_args *args, error *err) {
    device *dev = builder->dev;
    TRY(DEVICE_NEW(dev, builder->scratch, args->next, builder->half_edge_count, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->table, 2 * builder->half_edge_count, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->loop_counts, builder->own_count, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->vertex_counts, builder->own_count, err));
    if (builder->group.is_full) {
        TRY(link_full_arrangement(builder, args, err));
    }
    return launch_stage(builder, HEAVY_LAUNCH(close_loops, args, builder->own_count), &args->group,
                        err);
}

static status triangulate_faces(arrangement_builder *builder, face_args *args, error *err) {
    device *dev = builder->dev;
    uint64_t vertices;
    TRY(running_sums(dev, builder->scratch, &args->vertex_counts, builder->own_count, &vertices,
                     err));
    args->first_vertex = args->vertex_counts;
    TRY(DEVICE_NEW(dev, builder->scratch, args->vertices, vertices, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->loops, vertices / 3, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->nodes, 2 * vertices, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->triangles, 2 * vertices, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->faces_and_edges, builder->own_count, err));
    TRY(DEVICE_NEW(dev, builder->scratch, args->triangles_and_points, builder->own_count, err));
    return launch_stage(builder, HEAVY_LAUNCH(form_faces, args, builder->own_count), &args->group,
                        err);
}

/* Writes the faces of all own facets into dense arrays, which outlast the stages. */
static status list_faces(arrangement_builder *builder, face_args *args, face_counts *counts,
                         error *err) {
    device *dev = builder->dev;
    uint64_t first;
    uint64_t second;
    TRY(running_sums(dev, builder->mem, &args->faces_and_edges, builder->own_count, &first, err));
    TRY(running_sums(dev, builder->scratch, &args->triangles_and_points, builder->own_count,
                     &second, err));
    *counts = counts_from_pairs(first, second);
    face_arrays *out = &args->out;
    TRY(DEVICE_NEW(dev, builder->mem, out->faces, counts->faces + (size_t)1, err));
    TRY(DEVICE_NEW(dev, builder->mem, out->edges, counts->edges, err));
    TRY(DEVICE_NEW(dev, builder->mem, out->triangles, counts->triangles, err));
    TRY(DEVICE_NEW(dev, builder->mem, out->points, counts->points, err));
    TRY(DEVICE_LAUNCH(dev, write_faces, args, builder->own_count, err));
    face end = {NOWHERE, counts->edges, counts->triangles};
    return device_upload(dev, out->faces + counts->faces, &end, sizeof end, err);
}

static status arrange_at_once(arrangement_builder *builder, const facet_group *group,
                              buffer *fragments, error *err) {
    device *dev = builder->dev;
    boundary_attempt *attempt = builder->attempt;
    TRY(arena_within(builder->mem, &builder->scratch, err));
    TRY(arena_within(builder->mem, &builder->for_segments, err));

    device_begin_stage(dev, "cross facets");
    TRY(upload_group(builder, group, err));
    TRY_STEP(attempt, pair_sides(builder, err));
    arena_free(builder->scratch);
    TRY_STEP(attempt, find_crossing_pairs(attempt, builder->for_segments, &builder->group, err));
    TRY_STEP(attempt, intersect_pairs(builder, err));
    arena_free(builder->scratch);

    device_begin_stage(dev, "form faces");
    TRY_STEP(attempt, discard_blocked_subedges(builder, err));
    arena_free(builder->scratch);
    face_args faces = {.group = builder->group};
    face_counts counts;
    TRY_STEP(attempt, trace_loops(builder, &faces, err));
    TRY_STEP(attempt, triangulate_faces(builder, &faces, err));
    TRY(list_faces(builder, &faces, &counts, err));
    arena_free(builder->scratch);
    arena_free(builder->for_segments);

    device_begin_stage(dev, "join faces");
    fragment_args joining = {
        .group = builder->group, .in = faces.out, .faces_and_edges = faces.faces_and_edges};
    return append_fragments(dev, builder->mem, &joining, counts, fragments, err);
}

status arrange_parts(boundary_attempt *attempt, facet_cut *cut, buffer *fragments, error *err) {
    buffer packed = {0};
    status outcome = STATUS_OK;
    while (outcome == STATUS_OK && attempt->outcome == ATTEMPT_VALID &&
           facet_cut_take(cut, &packed)) {
        outcome = buffer_check(&packed, err);
        if (outcome == STATUS_OK) {
            facet_group part = facet_group_unpack(buffer_view(&packed));
            outcome = arrange_group(attempt, &part, fragments, err);
        }
    }
    buffer_free(&packed);
    return outcome;
}

static status arrange_by_halves(boundary_attempt *attempt, arena *mem, const facet_group *group,
                                buffer *fragments, error *err) {
    facet_cut halves;
    facet_group aligned = *group;
    TRY(HAVE(aligned.facets.data = arena_text(mem, group->facets.data, group->facets.size), err));
    TRY(cut_group(attempt, mem, &aligned, (group->own.count + 1) / 2, &halves, err));
    return arrange_parts(attempt, &halves, fragments, err);
}

status arrange_group(boundary_attempt *attempt, const facet_group *group, buffer *fragments,
                     error *err) {
    assert(attempt->outcome == ATTEMPT_VALID);
    arena mem = {0};
    arrangement_builder builder = {.attempt = attempt, .dev = attempt->dev, .mem = &mem};
    status outcome = arrange_at_once(&builder, group, fragments, err);
    arena_free(&mem);
    bool can_halve = group->own.count > 1 && attempt->fused_cases.count == 1 && !fragments->failed;
    if (outcome == STATUS_MEMORY && can_halve) {
        outcome = arrange_by_halves(attempt, &mem, group, fragments, err);
        arena_free(&mem);
    }
    return outcome;
}
