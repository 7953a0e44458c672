#include "geometry/distance/clearance.h"

#include <stdlib.h>

#include "geometry/distance/pair_queries.h"
#include "kernels/distance/point_search.h"

/* What the final state of a query shows. */
typedef struct {
    const pair_finding *shown;
    clearance_contact contact;
    clearance_shortfall shortfall;
    double distance, lower_bound;
} query_outcome;

static query_outcome outcome_of_containment(const query_state *state) {
    static const clearance_contact WITHIN[] = {[WITHIN_A] = CLEARANCE_B_INSIDE_A,
                                               [WITHIN_B] = CLEARANCE_A_INSIDE_B,
                                               [WITHIN_BOTH] = CLEARANCE_OVERLAPPING};
    const pair_finding *best = &state->best;
    const pair_finding *inside = &state->inside;
    if (best->kind < FOUND_CONTACT) {
        return (query_outcome){.shown = inside,
                               .contact = WITHIN[state->contained],
                               .shortfall =
                                   state->gave_up ? CLEARANCE_MAY_ALSO_MEET : CLEARANCE_COMPLETE};
    }
    bool has_same_parts = best->place[0].part == inside->place[0].part &&
                          best->place[1].part == inside->place[1].part;
    return (query_outcome){.shown = has_same_parts ? best : inside,
                           .contact = CLEARANCE_OVERLAPPING};
}

static query_outcome outcome_of(const clearance_case *given, const query_state *state) {
    if (state->contained != WITHIN_NEITHER) {
        return outcome_of_containment(state);
    }
    pair_query query = query_of(given, state);
    query_outcome made = {.shown = &state->best};
    if (state->best.kind >= FOUND_CROSSING) {
        made.contact = CLEARANCE_OVERLAPPING;
    } else if (state->best.kind == FOUND_CONTACT) {
        made.contact =
            query.seeks_overlap && !state->gave_up ? CLEARANCE_TOUCHING : CLEARANCE_MEETING;
        made.shortfall = state->gave_up ? CLEARANCE_MAY_OVERLAP : CLEARANCE_COMPLETE;
    } else if (state->may_be_contained) {
        made.distance = state->best.distance;
        made.contact = CLEARANCE_UNDECIDED;
        made.shortfall = CLEARANCE_MAY_BE_INSIDE;
    } else {
        made.distance = state->best.distance;
        double pruned = made.distance - PRUNED_SHARE * query.touch.lower;
        double lower = fmin(state->lower, pruned) - given->error_bound;
        bool is_weak = made.distance - lower > query.tolerance || lower <= 0;
        made.lower_bound = fmax(lower, 0);
        made.contact = lower > 0 ? CLEARANCE_APART : CLEARANCE_UNDECIDED;
        made.shortfall = is_weak ? CLEARANCE_BOUND_TOO_WEAK : CLEARANCE_COMPLETE;
    }
    return made;
}

static clearance_pair describe_pair(const clearance_case *given, const placement *of_b,
                                    const query_outcome *found) {
    clearance_pair made = {.distance = found->distance,
                           .lower_bound = found->lower_bound,
                           .contact = found->contact,
                           .is_on_faces = found->shown->kind != FOUND_INSIDE};
    for (int k = 0; k < 2; k++) {
        const model_place *place = &found->shown->place[k];
        face_point *there = &made.points[k];
        *there = (face_point){found->shown->inside, {NAN, NAN}, NOWHERE, place->part};
        if (made.is_on_faces) {
            model_view model = model_on_host(given->models[k]);
            *there = describe_place(&model, place);
            there->point = k ? placement_apply(of_b, there->point) : there->point;
        }
    }
    return made;
}

static int by_parts(const void *left, const void *right) {
    const uint32_t *a = ((const query_state *)left)->parts;
    const uint32_t *b = ((const query_state *)right)->parts;
    int k = a[0] == b[0];
    return (a[k] > b[k]) - (a[k] < b[k]);
}

/* Leaves one state for each query, in the order of their parts. */
static void join_pieces(query_state_list *states) {
    size_t count = states->count;
    if (count > 1) {
        qsort(states->at, count, sizeof *states->at, by_parts);
    }
    states->count = 0;
    for (size_t k = 0; k < count; k++) {
        const query_state *next = &states->at[k];
        if (k == 0 || by_parts(next, &states->at[states->count - 1]) != 0) {
            states->at[states->count++] = *next;
        }
        query_state *joined = &states->at[states->count - 1];
        joined->best = is_better_finding(&next->best, &joined->best) ? next->best : joined->best;
        joined->lower = fmin(joined->lower, next->lower);
        joined->gave_up |= next->gave_up;
    }
}

status conclude_clearance(arena *mem, const clearance_case *given, query_state_list states,
                          clearance_result *out, error *err) {
    *out = (clearance_result){0};
    join_pieces(&states);
    for (size_t k = 0; k < states.count; k++) {
        query_outcome found = outcome_of(given, &states.at[k]);
        bool is_near = !given->lists_pairs || found.distance <= given->within + given->error_bound;
        if (is_near && found.shown->kind == FOUND_NOTHING) {
            return FAIL(err, STATUS_INPUT, "no two points were found: the trims may be damaged");
        }
        if (found.shortfall != CLEARANCE_COMPLETE &&
            (is_near || found.lower_bound <= given->within)) {
            out->shortfall = found.shortfall;
        }
        if (is_near) {
            TRY(PUSH(mem, out->pairs, err, describe_pair(given, &states.at[k].pose, &found)));
        }
    }
    return STATUS_OK;
}

/* Appends the states of some queries, and those of all their pieces, to `states`. */
static status search_to_the_end(device *dev, arena *mem, active_query *active, size_t count,
                                query_state_list *states, error *err) {
    arena *levels;
    TRY(arena_within(mem, &levels, err));
    TRY(run_levels(dev, levels, active, count, err));
    for (size_t k = 0; k < count; k++) {
        TRY(PUSH(mem, *states, err, active[k].state));
        for (size_t p = 0; p < PIECES_PER_QUERY && active[k].pairs.count > 0; p++) {
            active_query piece = piece_of_query(&active[k], p);
            TRY(search_to_the_end(dev, mem, &piece, 1, states, err));
        }
    }
    arena_free(levels);
    return STATUS_OK;
}

status find_clearance(device *dev, arena *mem, const clearance_request *request,
                      clearance_result *out, error *err) {
    clearance_case given = clearance_case_of(request);
    query_state_list listed = {0};
    query_state_list states = {0};
    active_query *active;
    TRY(list_queries(mem, &given, &listed, err));
    TRY(NEW(mem, active, listed.count, err));
    for (size_t k = 0; k < listed.count; k++) {
        active[k] = (active_query){.given = &given, .state = listed.at[k]};
        TRY(begin_query(mem, &active[k], err));
    }
    for (size_t first = 0; first < listed.count; first += MOST_ACTIVE_QUERIES) {
        size_t count = MIN(listed.count - first, MOST_ACTIVE_QUERIES);
        TRY(search_to_the_end(dev, mem, active + first, count, &states, err));
    }
    return conclude_clearance(mem, &given, states, out, err);
}
