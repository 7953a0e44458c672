#include "geometry/boundary/attempts.h"

/* A group of this many facets stays in a core's cache, and its halo is small beside it. If each
 * task makes all the points again, groups are larger where those are very many. */
enum { GROUP_FACETS = 1 << 15, POINTS_PER_FACET = 8 };

/* With more, single cases fill a device well enough, and take less memory. */
enum { MOST_SHARED_FACETS = 8 * GROUP_FACETS };

status attempt_open(const boundary_problem *recipe, device *dev, arena *mem, size_t number,
                    boundary_attempt *out, error *err) {
    *out = (boundary_attempt){dev, number, .fused_cases.count = recipe->fused_count};
    TRY(NEW(mem, out->fused_cases.at, recipe->fused_count, err));
    return recipe->source->open(recipe->request, mem, out, err);
}

status attempt_cut(const boundary_problem *recipe, const boundary_attempt *attempt, arena *mem,
                   const facet_group *whole, facet_cut *cut, error *err) {
    size_t remade = recipe->source->sends_points ? 0 : attempt->point_count;
    size_t longest = MAX(GROUP_FACETS, remade / POINTS_PER_FACET) / FACETS_PER_LEAF;
    *cut = (facet_cut){.parts = 1};
    return whole->own.count > longest ? boundary_cut(attempt->exact, mem, whole, longest, cut, err)
                                      : STATUS_OK;
}

status attempt_arrange(const boundary_problem *recipe, boundary_attempt *attempt, arena *mem,
                       byte_view *fragments, size_t *facets, error *err) {
    facet_group whole;
    facet_cut cut;
    buffer *found;
    TRY(buffer_new(mem, 1, &found, err));
    TRY(recipe->source->find_facets(attempt, mem, &whole, err));
    *facets = group_facet_count(&whole);
    TRY(attempt_cut(recipe, attempt, mem, &whole, &cut, err));
    TRY(cut.parts > 1 ? boundary_fragments_in_turn(attempt->exact, &cut, found, err)
                      : boundary_fragments(attempt->exact, &whole, found, err));
    *fragments = buffer_view(found);
    return STATUS_OK;
}

status attempt_once(const boundary_problem *recipe, device *dev, arena *mem, boundary_result *out,
                    error *err) {
    boundary_attempt attempt;
    byte_view fragments;
    TRY(attempt_open(recipe, dev, mem, out->attempts++, &attempt, err));
    TRY(attempt_arrange(recipe, &attempt, mem, &fragments, &out->facets, err));
    return attempt_finish(recipe, &attempt, mem, &fragments, 1, out, err);
}

status attempt_together(const boundary_problem *recipe, device *dev, arena *mem,
                        boundary_result *out, error *err) {
    boundary_attempt attempt;
    facet_group whole;
    buffer *fragments;
    TRY(buffer_new(mem, 1, &fragments, err));
    TRY(attempt_open(recipe, dev, mem, 0, &attempt, err));
    TRY(recipe->source->find_facets(&attempt, mem, &whole, err));
    uint32_t total = (uint32_t)group_facet_count(&whole);
    for (uint32_t s = 0; s < attempt.fused_cases.count; s++) {
        size_t facets =
            fused_case_end(&attempt.fused_cases, s, total) - attempt.fused_cases.at[s].first_facet;
        out[s] = (boundary_result){.facets = facets, .attempts = 1};
        if (facets > GROUP_FACETS || total > MOST_SHARED_FACETS) {
            return FAIL(err, STATUS_CROWDED, "the cases are not small");
        }
    }
    TRY(boundary_fragments(attempt.exact, &whole, fragments, err));
    byte_view all = buffer_view(fragments);
    return attempt_finish(recipe, &attempt, mem, &all, 1, out, err);
}

status boundary_until_done(const boundary_problem *recipe, device *dev, arena *mem,
                           boundary_result *out, error *err) {
    arena *for_attempt;
    TRY(arena_within(mem, &for_attempt, err));
    status outcome = STATUS_DEGENERATE;
    while (outcome == STATUS_DEGENERATE && out->attempts < BOUNDARY_MAX_ATTEMPTS) {
        arena_free(for_attempt);
        outcome = attempt_once(recipe, dev, for_attempt, out, err);
    }
    if (outcome == STATUS_DEGENERATE) {
        error_prefix(err, "%d perturbations gave no valid result; in the last one ",
                     BOUNDARY_MAX_ATTEMPTS);
    }
    return outcome;
}
