/* The pairs of a level come in any order. What a contest finds does not depend on that, since each
 * pair starts from the level's best distance and findings have a total order. */
#include <string.h>

#include "jobs/clearance/clearance.h"
#include "node/arrays.h"

/* Open pairs, beyond which a contest leaves its task. The first generation is small, so that one
 * large query soon reaches other ranks. */
static const uint64_t MOST_PAIRS[LAST_GENERATION + 1] = {1 << 11, 1 << 14, 1 << 16, 1 << 17};

/* A fit of free-form faces, which meet everywhere, could take all of that to no purpose. */
enum { LAST_GENERATION_IN_CONTACT = 1 };

typedef struct {
    device *dev;
    arena *mem;
    entrant *entrants;
    size_t count;
    contest *contests;
    contest_tally *tallies;
    arena *levels[2]; /* of this level, and the next */
    clearance_args args;
    level_counts counts;
    size_t open;
    error *err;
} referee;

static status map_models(referee *r) {
    for (size_t k = 0; k < 2 * r->count; k++) {
        const distance_model *model = r->entrants[k / 2].given->models[k % 2];
        size_t same = 0;
        while (r->entrants[same / 2].given->models[same % 2] != model) {
            same++;
        }
        model_view *view = &r->contests[k / 2].models[k % 2];
        *view = r->contests[same / 2].models[same % 2];
        TRY(same == k ? model_on_device(r->dev, r->mem, model, view, r->err) : STATUS_OK);
    }
    return STATUS_OK;
}

static status start_levels(referee *r) {
    LIST(open_pair) first = {0};
    TRY(NEW(r->mem, r->contests, r->count, r->err));
    TRY(NEW(r->mem, r->tallies, r->count, r->err));
    TRY(arena_within(r->mem, &r->levels[0], r->err));
    TRY(arena_within(r->mem, &r->levels[1], r->err));
    for (size_t c = 0; c < r->count; c++) {
        entrant *own = &r->entrants[c];
        r->contests[c] = contest_of(own->given, &own->state);
        for (size_t k = 0; k < own->pairs.count; k++) {
            own->pairs.at[k].contest = (uint32_t)c;
            TRY(PUSH(r->mem, first, r->err, own->pairs.at[k]));
        }
        own->pairs.count = 0;
    }
    r->open = first.count;
    r->args.pairs = first.at;
    TRY(DEVICE_COPY_IN(r->dev, r->levels[0], r->args.pairs, r->open, r->err));
    return map_models(r);
}

static status launch_level(referee *r, size_t capacity) {
    clearance_args *args = &r->args;
    arena *mem = r->levels[1];
    arena_free(mem);
    memset(r->tallies, 0, r->count * sizeof *r->tallies);
    r->counts = (level_counts){0};
    *args =
        (clearance_args){r->contests, args->pairs, &r->counts, r->tallies, .capacity = capacity};
    TRY(DEVICE_MAP(r->dev, mem, args->contests, r->count, r->err));
    TRY(DEVICE_COPY_IN(r->dev, mem, args->counts, 1, r->err));
    TRY(DEVICE_COPY_IN(r->dev, mem, args->tallies, r->count, r->err));
    TRY(DEVICE_NEW(r->dev, mem, args->findings, r->open, r->err));
    TRY(DEVICE_NEW(r->dev, mem, args->next, capacity, r->err));
    TRY(device_launch(r->dev, (launch){KERNEL_search_pairs, args, r->open, .heavy = true}, r->err));
    return device_download(r->dev, &r->counts, args->counts, sizeof r->counts, r->err);
}

static status take_in_level(referee *r) {
    pair_finding *findings = r->args.findings;
    TRY(DEVICE_FETCH(r->dev, r->levels[1], findings, r->counts.findings, r->err));
    TRY(device_download(r->dev, r->tallies, r->args.tallies, r->count * sizeof *r->tallies,
                        r->err));
    for (size_t k = 0; k < r->counts.findings; k++) {
        pair_finding *best = &r->entrants[findings[k].contest].state.best;
        *best = is_better_finding(&findings[k], best) ? findings[k] : *best;
    }
    for (size_t c = 0; c < r->count; c++) {
        standing *state = &r->entrants[c].state;
        double settled = double_of(~r->tallies[c].settled);
        state->lower = r->tallies[c].settled != 0 ? fmin(state->lower, settled) : state->lower;
        contest *own = &r->contests[c];
        own->best = state->best.distance;
        own->is_in_contact = state->best.kind >= FOUND_CONTACT;
        own->is_over |=
            state->best.kind >= FOUND_CROSSING || (own->is_in_contact && !own->seeks_overlap);
    }
    return STATUS_OK;
}

static bool has_outgrown(const referee *r, size_t c) {
    return !r->contests[c].is_over &&
           r->tallies[c].open > MOST_PAIRS[r->entrants[c].state.generation];
}

/* Takes the contests that have too many open pairs out of this task. */
static status withdraw_large(referee *r) {
    open_pair *pairs = NULL;
    for (size_t c = 0; c < r->count; c++) {
        if (!has_outgrown(r, c)) {
            continue;
        }
        if (!pairs) {
            pairs = r->args.next;
            TRY(DEVICE_FETCH(r->dev, r->levels[1], pairs, r->counts.pairs, r->err));
        }
        entrant *own = &r->entrants[c];
        contest *of = &r->contests[c];
        of->is_over = true;
        own->state.gave_up = own->state.generation >=
                             (of->is_in_contact ? LAST_GENERATION_IN_CONTACT : LAST_GENERATION);
        for (const open_pair *next = pairs; next < pairs + r->counts.pairs; next++) {
            if (next->contest == c && own->state.gave_up) {
                own->state.lower = fmin(own->state.lower, next->lower);
            } else if (next->contest == c) {
                TRY(PUSH(r->mem, own->pairs, r->err, *next));
            }
        }
    }
    return STATUS_OK;
}

status run_levels(device *dev, arena *mem, entrant *entrants, size_t count, error *err) {
    /* A cell leaves two pairs. A search of nodes may leave a hundred, but few do at once. */
    enum { USUAL_GROWTH = 3, ROOM_A_CONTEST = 64, SPARE_ROOM = 4096 };
    referee r = {dev, mem, entrants, count, .err = err};
    TRY(start_levels(&r));
    while (r.open > 0) {
        TRY(launch_level(&r, USUAL_GROWTH * r.open + ROOM_A_CONTEST * count + SPARE_ROOM));
        TRY(r.counts.pairs > r.args.capacity ? launch_level(&r, r.counts.pairs) : STATUS_OK);
        TRY(take_in_level(&r));
        TRY(withdraw_large(&r));
        arena *spent = r.levels[0];
        r.levels[0] = r.levels[1];
        r.levels[1] = spent;
        r.args.pairs = r.args.next;
        r.open = r.counts.pairs;
    }
    return STATUS_OK;
}
