/* The steps of an attempt in their order, and the loop over attempts. */
#include <assert.h>

#include "geometry/boundary/attempt.h"

/* A group of this many facets stays in a core's cache, and its halo is small beside it. No result
 * depends on the size of the groups. */
enum { GROUP_FACETS = 1 << 15 };

/* A rank that arranges a group may have to perturb all points again. A group then has at least as
 * many facets as the number of points divided by this, so that the perturbation does not outweigh
 * the arrangement. */
enum { POINTS_PER_GROUP_FACET = 8 };

/* Beyond this many facets, single cases fill a device well enough, and take less memory. */
enum { MOST_FUSED_FACETS = 8 * GROUP_FACETS };

status attempt_open(const boundary_problem *problem, device *dev, arena *mem, size_t number,
                    boundary_attempt *out, error *err) {
    assert(problem->case_count >= 1);
    *out = (boundary_attempt){
        .problem = problem, .dev = dev, .number = number, .fused_cases.count = problem->case_count};
    TRY(NEW(mem, out->fused_cases.at, problem->case_count, err));
    return problem->source->open(out, mem, err);
}

status attempt_set_points(boundary_attempt *attempt, arena *mem, const vec3 *points, size_t count,
                          error *err) {
    assert(count <= BOUNDARY_MAX_COUNT);
    const vec3 *on_device = points;
    TRY(DEVICE_MAP(attempt->dev, mem, on_device, count, err));
    TRY(exact_predicates_new(attempt->dev, mem, on_device, count, &attempt->outcome,
                             &attempt->exact, err));
    attempt->exact->points = points;
    return STATUS_OK;
}

status attempt_find_groups(boundary_attempt *attempt, arena *mem, facet_cut *cut, error *err) {
    const facet_source *source = attempt->problem->source;
    facet_group whole;
    *cut = (facet_cut){.parts = 1};
    TRY_STEP(attempt, source->find_facets(attempt, mem, &whole, err));
    cut->parent = whole;
    size_t remade_points = source->finds_points_with_facets ? 0 : attempt->exact->point_count;
    size_t longest = MAX(GROUP_FACETS, remade_points / POINTS_PER_GROUP_FACET) / FACETS_PER_LEAF;
    if (whole.own.count <= longest) {
        return STATUS_OK;
    }
    return cut_group(attempt, mem, &whole, longest, cut, err);
}

status attempt_arrange(boundary_attempt *attempt, arena *mem, byte_view *fragments, size_t *facets,
                       error *err) {
    facet_cut cut;
    buffer *found;
    TRY(buffer_new(mem, 1, &found, err));
    TRY_STEP(attempt, attempt_find_groups(attempt, mem, &cut, err));
    *facets = group_facet_count(&cut.parent);
    if (cut.parts > 1) {
        TRY(arrange_parts(attempt, &cut, found, err));
    } else {
        TRY(arrange_group(attempt, &cut.parent, found, err));
    }
    *fragments = buffer_view(found);
    return STATUS_OK;
}

status attempt_run(boundary_attempt *attempt, arena *mem, boundary_result *out, error *err) {
    byte_view fragments;
    TRY_STEP(attempt, attempt_arrange(attempt, mem, &fragments, &out->facets, err));
    return attempt_finish(attempt, mem, (fragment_lists){&fragments, 1}, out, err);
}

status attempts_exhausted(const boundary_attempt *last, error *err) {
    static const char *const CAUSES[] = {[ATTEMPT_DEGENERATE] =
                                             "the facets are not in general position",
                                         [ATTEMPT_NO_PROBE] = "no point was found inside a face",
                                         [ATTEMPT_OPEN_SHELL] = "a shell is open",
                                         [ATTEMPT_OPEN_OUTER_SHELL] = "the outer shell is open"};
    if (last->outcome == ATTEMPT_NOT_MANIFOLD) {
        error_set(err, "the surface is not a closed manifold at %zu %s", last->faulty_vertices,
                  last->faulty_vertices == 1 ? "vertex" : "vertices");
    } else {
        assert(last->outcome < COUNT_OF(CAUSES) && CAUSES[last->outcome]);
        error_set(err, "%s", CAUSES[last->outcome]);
    }
    error_prefix(err, "%d perturbations gave no valid result; in the last one ",
                 BOUNDARY_MAX_ATTEMPTS);
    return STATUS_LIMIT;
}

status boundary_find(const boundary_problem *problem, device *dev, arena *mem, boundary_result *out,
                     error *err) {
    assert(problem->case_count == 1 && problem->first_attempt < BOUNDARY_MAX_ATTEMPTS);
    arena *for_attempt;
    boundary_attempt attempt;
    TRY(arena_within(mem, &for_attempt, err));
    *out = (boundary_result){.attempts = problem->first_attempt};
    do {
        TRY(attempt_open(problem, dev, for_attempt, out->attempts++, &attempt, err));
        TRY(attempt_run(&attempt, for_attempt, out, err));
        if (attempt.outcome == ATTEMPT_VALID) {
            return STATUS_OK;
        }
        arena_free(for_attempt);
        if (attempt.outcome == ATTEMPT_DECLINED) {
            out->is_declined = true;
            return STATUS_OK;
        }
    } while (out->attempts < BOUNDARY_MAX_ATTEMPTS);
    return attempts_exhausted(&attempt, err);
}

status boundary_find_fused(const boundary_problem *problem, device *dev, arena *mem,
                           boundary_result *out, bool *is_done, error *err) {
    boundary_attempt attempt;
    facet_group whole;
    buffer *found;
    *is_done = false;
    TRY(buffer_new(mem, 1, &found, err));
    TRY(attempt_open(problem, dev, mem, 0, &attempt, err));
    TRY_STEP(&attempt, problem->source->find_facets(&attempt, mem, &whole, err));
    const fused_case_list *cases = &attempt.fused_cases;
    uint32_t total = (uint32_t)group_facet_count(&whole);
    for (uint32_t c = 0; c < cases->count; c++) {
        size_t facets = fused_case_end(cases, c, total) - cases->at[c].first_facet;
        if (facets > GROUP_FACETS || total > MOST_FUSED_FACETS) {
            return STATUS_OK;
        }
        out[c] = (boundary_result){.facets = facets, .attempts = 1};
    }
    TRY_STEP(&attempt, arrange_group(&attempt, &whole, found, err));
    byte_view fragments = buffer_view(found);
    TRY_STEP(&attempt, attempt_finish(&attempt, mem, (fragment_lists){&fragments, 1}, out, err));
    *is_done = true;
    return STATUS_OK;
}
