/* Computes new samples for all arcs at once, so that a device has enough to do. */
#include <math.h>
#include <string.h>

#include "geometry/curves/arcs.h"

void arc_at(const arc_set *set, const curve_arc *of, double parameter, double *out) {
    size_t low = 0;
    size_t high = of->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(sample_at(set, of, middle)[0] <= parameter ? &low : &high) = middle;
    }
    interpolate(set->width, sample_at(set, of, low), sample_at(set, of, high), parameter, out);
}

static status make_requests(const arc_set *set, arena *mem, size_t count, sample_requests *out) {
    out->count = count;
    TRY(NEW(mem, out->sources, count, set->err));
    TRY(NEW(mem, out->samples, count * sample_size(set->width), set->err));
    return NEW(mem, out->error_bounds, count * set->width, set->err);
}

/* Adds the error bounds of request r to its arc. Returns false if its point was not found. */
static bool accept(const arc_set *set, const sample_requests *met, size_t r, curve_arc *into) {
    return accept_sample(form_of_arcs(set), met->samples + r * sample_size(set->width),
                         met->error_bounds + r * set->width, &into->errors);
}

status start_arcs(arc_set *set) {
    const curve_cover *cover = set->cover;
    size_t size = sample_size(set->width);
    sample_requests ends;
    double *bounds;
    TRY(make_requests(set, set->mem, 2 * cover->seeds.count, &ends));
    TRY(NEW(set->mem, bounds, ends.count * set->width, set->err));
    for (size_t r = 0; r < ends.count; r++) {
        const arc_seed *seed = &cover->seeds.at[r / 2];
        ends.sources[r] = seed->source;
        ends.samples[r * size] = r % 2 ? seed->range.upper : seed->range.lower;
        ends.samples[r * size + 1] = NAN;
    }
    TRY(cover->project(cover->state, &ends, set->err));
    for (size_t r = 0; r < ends.count; r += 2) {
        curve_arc next = {.source = ends.sources[r],
                          .count = 2,
                          .samples = ends.samples + r * size,
                          .errors = {bounds + r * set->width, bounds + (r + 1) * set->width, 0},
                          .is_active = true};
        if (accept(set, &ends, r, &next) && accept(set, &ends, r + 1, &next)) {
            TRY(PUSH(set->mem, set->arcs, set->err, next));
        }
    }
    return STATUS_OK;
}

typedef struct {
    size_t arc, after;
    double parameter;
} insertion;

typedef LIST(insertion) insertion_list;

static status list_insertions(const arc_set *set, arena *scratch, insertion_rule *rule, void *state,
                              insertion_list *out) {
    for (size_t i = 0; i < set->arcs.count; i++) {
        const curve_arc *next = &set->arcs.at[i];
        for (size_t k = 0; next->is_active && k + 1 < next->count; k++) {
            double parameter = rule(set, i, k, state);
            if (parameter > sample_at(set, next, k)[0] &&
                parameter < sample_at(set, next, k + 1)[0]) {
                TRY(PUSH(scratch, *out, set->err, (insertion){i, k, parameter}));
            }
        }
    }
    return STATUS_OK;
}

/* Where the samples of the arcs that grow are put, one arc after another. */
typedef struct {
    double *samples;
    bool *flags;
} sample_room;

/* Merges the requests from `first` to before `end`, which are all for one arc, into that arc's
 * samples. */
static void merge_samples(arc_set *set, const insertion *places, const sample_requests *met,
                          size_t first, size_t end, sample_room *room) {
    curve_arc *into = &set->arcs.at[places[first].arc];
    size_t size = sample_size(set->width);
    curve_arc before = *into;
    into->count += end - first;
    into->samples = room->samples;
    into->is_new = room->flags;
    *room = (sample_room){room->samples + into->count * size, room->flags + into->count};
    bool is_whole = true;
    for (size_t k = 0, r = first, at = 0; k < before.count; k++) {
        memcpy(sample_at(set, into, at++), sample_at(set, &before, k), size * sizeof(double));
        if (r < end && places[r].after == k) {
            is_whole &= accept(set, met, r, into);
            into->is_new[at] = true;
            memcpy(sample_at(set, into, at++), met->samples + r++ * size, size * sizeof(double));
        }
    }
    into->count = is_whole ? into->count : 0;
    into->is_active = is_whole;
}

static status insert_listed(arc_set *set, arena *scratch, const insertion_list *places) {
    size_t size = sample_size(set->width);
    size_t total = places->count;
    sample_requests wanted;
    TRY(make_requests(set, scratch, places->count, &wanted));
    for (size_t r = 0; r < places->count; r++) {
        const curve_arc *of = &set->arcs.at[places->at[r].arc];
        const double *before = sample_at(set, of, places->at[r].after);
        wanted.sources[r] = of->source;
        interpolate(set->width, before, before + size, places->at[r].parameter,
                    wanted.samples + r * size);
        total += r == 0 || places->at[r - 1].arc != places->at[r].arc ? of->count : 0;
    }
    TRY(set->cover->project(set->cover->state, &wanted, set->err));
    sample_room room;
    TRY(NEW(set->mem, room.samples, total * size, set->err));
    TRY(NEW(set->mem, room.flags, total, set->err));
    for (size_t first = 0, end = 0; first < places->count; first = end) {
        while (end < places->count && places->at[end].arc == places->at[first].arc) {
            end++;
        }
        merge_samples(set, places->at, &wanted, first, end, &room);
    }
    return STATUS_OK;
}

status insert_samples(arc_set *set, insertion_rule *rule, void *state, size_t *added) {
    arena scratch = {0};
    insertion_list places = {0};
    status outcome = list_insertions(set, &scratch, rule, state, &places);
    for (size_t i = 0; i < set->arcs.count; i++) {
        set->arcs.at[i].is_active = false;
    }
    if (outcome == STATUS_OK && places.count > 0) {
        outcome = insert_listed(set, &scratch, &places);
    }
    *added = places.count;
    arena_free(&scratch);
    return outcome;
}
