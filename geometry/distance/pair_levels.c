/* Runs queries on the device, with one launch for each level of open pairs.
 *
 * The pairs of a level come in any order. What a query finds does not depend on that, since each
 * pair starts from the level's best distance and findings have a total order. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "geometry/distance/pair_queries.h"
#include "node/arrays.h"

/* A query of this generation is not split again. It gives up, and its open pairs go into its lower
 * bound. */
enum { LAST_GENERATION = 3 };

/* By generation: the number of open pairs beyond which a query is split (heuristic). The first is
 * small, so that one large query soon reaches other devices. Together they limit the work on faces
 * that fit too closely to be settled. */
static const uint64_t MOST_PAIRS[LAST_GENERATION + 1] = {1 << 11, 1 << 14, 1 << 16, 1 << 17};

/* Free-form faces that meet everywhere could use up all generations to no purpose, so a query in
 * contact gives up sooner. */
enum { LAST_GENERATION_IN_CONTACT = 1 };

typedef struct {
    device *dev;
    arena *mem;
    active_query *active;
    size_t count;
    pair_query *queries;
    query_tally *tallies;
    arena *levels[2]; /* the memory of this level, and of the next */
    clearance_args args;
    level_counts counts;
    size_t open;
    error *err;
} level_runner;

static status map_models(level_runner *r) {
    for (size_t k = 0; k < 2 * r->count; k++) {
        const distance_model *model = r->active[k / 2].given->models[k % 2];
        size_t same = 0;
        while (r->active[same / 2].given->models[same % 2] != model) {
            same++;
        }
        model_view *view = &r->queries[k / 2].models[k % 2];
        *view = r->queries[same / 2].models[same % 2];
        if (same == k) {
            TRY(model_on_device(r->dev, r->mem, model, view, r->err));
        }
    }
    return STATUS_OK;
}

static status start_levels(level_runner *r) {
    LIST(open_pair) first = {0};
    TRY(NEW(r->mem, r->queries, r->count, r->err));
    TRY(NEW(r->mem, r->tallies, r->count, r->err));
    TRY(arena_within(r->mem, &r->levels[0], r->err));
    TRY(arena_within(r->mem, &r->levels[1], r->err));
    for (size_t c = 0; c < r->count; c++) {
        active_query *own = &r->active[c];
        assert(own->state.has_begun && own->state.generation <= LAST_GENERATION);
        r->queries[c] = query_of(own->given, &own->state);
        for (size_t k = 0; k < own->pairs.count; k++) {
            own->pairs.at[k].query = (uint32_t)c;
            TRY(PUSH(r->mem, first, r->err, own->pairs.at[k]));
        }
        own->pairs = (open_pair_list){0};
    }
    r->open = first.count;
    r->args.pairs = first.at;
    TRY(DEVICE_COPY_IN(r->dev, r->levels[0], r->args.pairs, r->open, r->err));
    return map_models(r);
}

static status launch_level(level_runner *r, size_t capacity) {
    clearance_args *args = &r->args;
    arena *mem = r->levels[1];
    arena_free(mem);
    memset(r->tallies, 0, r->count * sizeof *r->tallies);
    r->counts = (level_counts){0};
    *args = (clearance_args){.queries = r->queries,
                             .pairs = args->pairs,
                             .counts = &r->counts,
                             .tallies = r->tallies,
                             .capacity = capacity};
    TRY(DEVICE_MAP(r->dev, mem, args->queries, r->count, r->err));
    TRY(DEVICE_COPY_IN(r->dev, mem, args->counts, 1, r->err));
    TRY(DEVICE_COPY_IN(r->dev, mem, args->tallies, r->count, r->err));
    TRY(DEVICE_NEW(r->dev, mem, args->findings, r->open, r->err));
    TRY(DEVICE_NEW(r->dev, mem, args->next, capacity, r->err));
    launch level = {.kernel = KERNEL_search_pairs, .args = args, .items = r->open, .heavy = true};
    TRY(device_launch(r->dev, level, r->err));
    return device_download(r->dev, &r->counts, args->counts, sizeof r->counts, r->err);
}

static status take_in_level(level_runner *r) {
    pair_finding *findings = r->args.findings;
    TRY(DEVICE_FETCH(r->dev, r->levels[1], findings, r->counts.findings, r->err));
    TRY(device_download(r->dev, r->tallies, r->args.tallies, r->count * sizeof *r->tallies,
                        r->err));
    for (size_t k = 0; k < r->counts.findings; k++) {
        pair_finding *best = &r->active[findings[k].query].state.best;
        *best = is_better_finding(&findings[k], best) ? findings[k] : *best;
    }
    for (size_t c = 0; c < r->count; c++) {
        query_state *state = &r->active[c].state;
        double settled = double_of(~r->tallies[c].settled);
        state->lower = r->tallies[c].settled != 0 ? fmin(state->lower, settled) : state->lower;
        pair_query *own = &r->queries[c];
        own->best = state->best.distance;
        own->is_in_contact = state->best.kind >= FOUND_CONTACT;
        own->is_over |=
            state->best.kind >= FOUND_CROSSING || (own->is_in_contact && !own->seeks_overlap);
    }
    return STATUS_OK;
}

static bool has_outgrown(const level_runner *r, size_t c) {
    return !r->queries[c].is_over && r->tallies[c].open > MOST_PAIRS[r->active[c].state.generation];
}

/* Stops the queries that have too many open pairs. Each keeps its pairs, or gives up. */
static status withdraw_large(level_runner *r) {
    open_pair *pairs = NULL;
    for (size_t c = 0; c < r->count; c++) {
        if (!has_outgrown(r, c)) {
            continue;
        }
        if (!pairs) {
            pairs = r->args.next;
            TRY(DEVICE_FETCH(r->dev, r->levels[1], pairs, r->counts.pairs, r->err));
        }
        active_query *own = &r->active[c];
        pair_query *of = &r->queries[c];
        of->is_over = true;
        own->state.gave_up = own->state.generation >=
                             (of->is_in_contact ? LAST_GENERATION_IN_CONTACT : LAST_GENERATION);
        for (const open_pair *next = pairs; next < pairs + r->counts.pairs; next++) {
            if (next->query == c && own->state.gave_up) {
                own->state.lower = fmin(own->state.lower, next->lower);
            } else if (next->query == c) {
                TRY(PUSH(r->mem, own->pairs, r->err, *next));
            }
        }
    }
    return STATUS_OK;
}

static int by_bytes(const void *left, const void *right) {
    size_t start = offsetof(open_pair, side);
    return memcmp((const char *)left + start, (const char *)right + start,
                  sizeof(open_pair) - start);
}

/* Makes a query's state and the order of its pairs independent of the launches that it was in. */
static void finish_query(active_query *own) {
    own->state.best.query = 0;
    own->state.pose = own->given->pose;
    if (own->pairs.count > 0) {
        qsort(own->pairs.at, own->pairs.count, sizeof(open_pair), by_bytes);
    }
}

active_query piece_of_query(const active_query *whole, size_t index) {
    index_range some = range_piece(whole->pairs.count, PIECES_PER_QUERY, index);
    active_query piece = *whole;
    piece.state.generation++;
    piece.pairs = (open_pair_list){.at = whole->pairs.at + some.first, .count = some.count};
    return piece;
}

status run_levels(device *dev, arena *mem, active_query *active, size_t count, error *err) {
    /* The room for the next level is a guess, and a level that overflows it is launched again. A
     * pair of cells leaves two pairs. A pair of nodes may leave a hundred, but few do at once. */
    enum { USUAL_GROWTH = 3, ROOM_PER_QUERY = 64, SPARE_ROOM = 4096 };
    level_runner r = {.dev = dev, .mem = mem, .active = active, .count = count, .err = err};
    TRY(start_levels(&r));
    while (r.open > 0) {
        TRY(launch_level(&r, USUAL_GROWTH * r.open + ROOM_PER_QUERY * count + SPARE_ROOM));
        if (r.counts.pairs > r.args.capacity) {
            TRY(launch_level(&r, r.counts.pairs));
        }
        TRY(take_in_level(&r));
        TRY(withdraw_large(&r));
        arena *spent = r.levels[0];
        r.levels[0] = r.levels[1];
        r.levels[1] = spent;
        r.args.pairs = r.args.next;
        r.open = r.counts.pairs;
    }
    for (size_t c = 0; c < count; c++) {
        finish_query(&active[c]);
    }
    return STATUS_OK;
}
