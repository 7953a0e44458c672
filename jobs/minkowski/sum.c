#include "jobs/minkowski/sum.h"

/* A group of this many facets stays in a core's cache, and its halo is small beside it. Each task
 * makes all the points again, so with very many of them groups are larger. */
enum { GROUP_FACETS = 1 << 15, POINTS_PER_FACET = 8 };

status attempt_cut(const attempt *tried, arena *mem, const facet_group *whole, facet_cut *cut,
                   error *err) {
    size_t points = (size_t)tried->summands[0].vertex_count + tried->summands[1].vertex_count;
    size_t longest = MAX(GROUP_FACETS, points / POINTS_PER_FACET) / FACET_RUN;
    *cut = (facet_cut){.parts = 1};
    return whole->own.count > longest ? boundary_cut(tried->high, mem, whole, longest, cut, err)
                                      : STATUS_OK;
}

status attempt_stitch(attempt *tried, arena *mem, const span *patches, size_t group_count,
                      sum_result *out, error *err) {
    boundary_parts parts = {patches, group_count,   attempt_covers,
                            tried,   tried->origin, tried->unit};
    TRY(boundary_stitch(tried->high->dev, mem, &parts, &out->shape, err));
    out->volume = mesh_volume(&out->shape.surface);
    out->area = mesh_area(&out->shape.surface);
    return STATUS_OK;
}

static status patches_in_turn(const attempt *tried, arena *mem, const facet_group *whole,
                              buffer *patches, error *err) {
    facet_cut cut;
    TRY(attempt_cut(tried, mem, whole, &cut, err));
    return cut.parts > 1 ? boundary_patches_in_turn(tried->high, &cut, patches, err)
                         : boundary_patches(tried->high, whole, patches, err);
}

static status attempt_sum(device *dev, arena *mem, const sum_request *sum, sum_result *out,
                          error *err) {
    attempt tried;
    facet_group whole;
    buffer *patches;
    TRY(buffer_new(mem, 1, &patches, err));
    TRY(attempt_open(dev, mem, sum, out->attempts++, &tried, err));
    TRY(attempt_convolve(&tried, mem, &whole, err));
    out->facets = group_facet_count(&whole);
    TRY(patches_in_turn(&tried, mem, &whole, patches, err));
    span all = buffer_span(patches);
    return attempt_stitch(&tried, mem, &all, 1, out, err);
}

status sum_until_done(device *dev, arena *mem, const sum_request *sum, sum_result *out,
                      error *err) {
    arena *for_attempt;
    TRY(arena_within(mem, &for_attempt, err));
    status outcome = STATUS_DEGENERATE;
    while (outcome == STATUS_DEGENERATE && out->attempts < SUM_ATTEMPTS) {
        arena_free(for_attempt);
        outcome = attempt_sum(dev, for_attempt, sum, out, err);
    }
    if (outcome == STATUS_DEGENERATE) {
        error_prefix(err, "%d perturbations gave no valid result; in the last one ", SUM_ATTEMPTS);
    }
    return outcome;
}
