/* The subdivision search, breadth first. Each level cuts a pair of subpatches up to sixteen ways,
 * and the pairs of all cases share its launches. */
#include "geometry/intersect/leaves.h"
#include "kernels/intersect/taylor_model.h"
#include "node/arrays.h"
#include <assert.h>

enum {
    CANDIDATES_AT_ONCE = 1 << 15,
    /* A level with more pairs than this is searched in two halves, which bounds the memory. */
    WIDEST_LEVEL = 1 << 15,
    /* A pair of patches is undecided if it alone has more open pairs than this, or goes deeper. */
    WIDEST_OWN_LEVEL = 1 << 16,
    DEEPEST_LEVEL = 96,
};

typedef struct {
    spline_context *ctx;
    pair_table patches;
    LIST(pair_source) sources; /* by owner */
    buffer *leaves;
    buffer *subpatches, *candidates; /* for the next launches */
} pair_search;

/* Adds the children of one subpatch of a pair, and returns their number. */
static uint32_t add_subpatches(pair_search *s, const subpatch_pair *pair, size_t which) {
    unsigned cuts = pair->cuts >> 2 * which & 3;
    subpatch parts[4];
    uint32_t count = 0;
    for (unsigned child = 0; child < 4; child++) {
        if (child & ~cuts) {
            continue;
        }
        subpatch *next = &parts[count++];
        next->patch = s->patches.pairs.at[pair->owner].patch[which];
        for (size_t a = 0; a < 2; a++) {
            interval range = {pair->lower[2 * which + a], pair->upper[2 * which + a]};
            next->lower[a] = child >> a & 1 ? interval_middle(range) : range.lower;
            next->upper[a] = (cuts & ~child) >> a & 1 ? interval_middle(range) : range.upper;
        }
    }
    buffer_put(s->subpatches, parts, count * sizeof *parts);
    return count;
}

/* Adds the pairs of children. A subpatch that is paired with itself gives each two of them once. */
static void add_candidates(pair_search *s, const subpatch_pair *pair) {
    const uint32_t *patches = s->patches.pairs.at[pair->owner].patch;
    bool is_itself = s->patches.pairs.at[pair->owner].is_linked && patches[0] == patches[1];
    for (size_t a = 0; a < 2; a++) {
        is_itself &= pair->lower[a] == pair->lower[2 + a] && pair->upper[a] == pair->upper[2 + a];
    }
    uint32_t first = (uint32_t)(s->subpatches->size / sizeof(subpatch));
    uint32_t second = first + add_subpatches(s, pair, 0);
    uint32_t count = add_subpatches(s, pair, 1);
    pair_candidate candidates[16];
    size_t made = 0;
    for (uint32_t a = first; a < second; a++) {
        for (uint32_t b = is_itself ? a - first : 0; b < count; b++) {
            candidates[made++] = (pair_candidate){pair->owner, {a, second + b}};
        }
    }
    buffer_put(s->candidates, candidates, made * sizeof *candidates);
}

/* Appends the pairs that stay open to `open`, and the others that are not apart to the leaves. */
static status classify_candidates(pair_search *s, arena *mem, buffer *open) {
    device *dev = s->ctx->dev;
    error *err = s->ctx->err;
    size_t subpatches = s->subpatches->size / sizeof(subpatch);
    size_t candidates = s->candidates->size / sizeof(pair_candidate);
    TRY(buffer_check(s->subpatches, err));
    TRY(buffer_check(s->candidates, err));
    taylor_args modelling = {.tables = s->patches.on_device,
                             .subpatches = (const subpatch *)s->subpatches->data,
                             .count = (uint32_t)subpatches};
    TRY(DEVICE_MAP(dev, mem, modelling.subpatches, subpatches, err));
    TRY(DEVICE_NEW(dev, mem, modelling.taylor, subpatches, err));
    launch work = {.kernel = KERNEL_build_taylor_models,
                   .args = &modelling,
                   .items = subpatches,
                   .scratch_slots = taylor_slots(s->patches.degree)};
    TRY(device_launch(dev, work, err));

    classify_pairs_args classifying = {.tables = modelling.tables,
                                       .subpatches = modelling.subpatches,
                                       .taylor = modelling.taylor,
                                       .candidates = (const pair_candidate *)s->candidates->data};
    selection kept;
    TRY(DEVICE_MAP(dev, mem, classifying.candidates, candidates, err));
    TRY(DEVICE_NEW(dev, mem, classifying.pairs, candidates, err));
    TRY(DEVICE_NEW(dev, mem, classifying.is_kept, candidates, err));
    TRY(device_launch(dev,
                      (launch){.kernel = KERNEL_classify_pairs,
                               .args = &classifying,
                               .items = candidates,
                               .heavy = true},
                      err));
    TRY(select_flagged(dev, mem, classifying.is_kept, candidates, &kept, err));

    pair_gather_args gathering = {.from = classifying.pairs, .chosen = kept.at};
    TRY(DEVICE_NEW(dev, mem, gathering.to, kept.count, err));
    TRY(DEVICE_LAUNCH(dev, gather_pairs, &gathering, kept.count, err));
    TRY(DEVICE_FETCH(dev, mem, gathering.to, kept.count, err));
    for (const subpatch_pair *next = gathering.to; next < gathering.to + kept.count; next++) {
        buffer_put(next->kind == PAIR_OPEN ? open : s->leaves, next, sizeof *next);
    }
    return buffer_check(open, err);
}

static status search_level(pair_search *s, const subpatch_pair *pairs, size_t count, buffer *open) {
    for (size_t i = 0; i < count;) {
        s->subpatches->size = s->candidates->size = 0;
        while (i < count && s->candidates->size < CANDIDATES_AT_ONCE * sizeof(pair_candidate)) {
            add_candidates(s, &pairs[i++]);
        }
        arena mem = {0};
        status outcome = classify_candidates(s, &mem, open);
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

/* Replaces the open pairs of each owner by one undecided leaf, their hull. */
static void give_up(pair_search *s, const subpatch_pair *pairs, size_t count) {
    subpatch_pair hull = pairs[0];
    for (size_t i = 1; i <= count; i++) {
        if (i == count || pairs[i].owner != hull.owner) {
            hull.kind = PAIR_UNDECIDED;
            buffer_put(s->leaves, &hull, sizeof hull);
            hull = pairs[i % count];
        }
        for (size_t j = 0; j < 4 && i < count; j++) {
            hull.lower[j] = fmin(hull.lower[j], pairs[i].lower[j]);
            hull.upper[j] = fmax(hull.upper[j], pairs[i].upper[j]);
        }
    }
}

/* Searches on from one level. The pairs are in order of owner, and those of one owner stay
 * together. */
static status search_from(pair_search *s, const subpatch_pair *pairs, size_t count, size_t level) {
    if (count == 0) {
        return STATUS_OK;
    }
    assert(pairs[0].owner <= pairs[count - 1].owner);
    uint32_t middle = pairs[0].owner + (pairs[count - 1].owner - pairs[0].owner + 1) / 2;
    if (count > WIDEST_LEVEL && middle > pairs[0].owner) {
        size_t half = 0;
        while (pairs[half].owner < middle) {
            half++;
        }
        TRY(search_from(s, pairs, half, level));
        return search_from(s, pairs + half, count - half, level);
    }
    if (count > WIDEST_OWN_LEVEL || level == DEEPEST_LEVEL) {
        give_up(s, pairs, count);
        return STATUS_OK;
    }
    buffer open = {0};
    status outcome = search_level(s, pairs, count, &open);
    if (outcome == STATUS_OK) {
        outcome =
            search_from(s, (const subpatch_pair *)open.data, open.size / sizeof *pairs, level + 1);
    }
    buffer_free(&open);
    return outcome;
}

/* Writes the leaves in order of owner. The order in which they were found depends on the other
 * cases in the search. */
static status record_in_order(pair_search *s) {
    const subpatch_pair *all = (const subpatch_pair *)s->leaves->data;
    size_t count = s->leaves->size / sizeof *all;
    size_t *next;
    subpatch_pair *sorted;
    TRY(buffer_check(s->leaves, s->ctx->err));
    TRY(NEW(s->ctx->mem, next, s->sources.count + 1, s->ctx->err));
    TRY(NEW(s->ctx->mem, sorted, count, s->ctx->err));
    for (size_t i = 0; i < count; i++) {
        next[all[i].owner + 1]++;
    }
    for (size_t owner = 0; owner < s->sources.count; owner++) {
        next[owner + 1] += next[owner];
    }
    for (size_t i = 0; i < count; i++) {
        sorted[next[all[i].owner]++] = all[i];
    }
    return record_leaves(&(found_leaves){s->ctx, &s->patches, s->sources.at, sorted, count});
}

status subdivide_span_pairs(spline_context *ctx, const item_chunk *chunks, size_t count) {
    pair_search s = {.ctx = ctx};
    LIST(subpatch_pair) wholes = {0};
    for (const item_chunk *next = chunks; next < chunks + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            span_pair spans = ((const span_pair *)next->items)[k];
            subpatch_pair whole = {.owner = (uint32_t)wholes.count,
                                   .kind = PAIR_OPEN,
                                   .lower = {-1, -1, -1, -1},
                                   .upper = {1, 1, 1, 1}};
            TRY(pair_table_add(ctx, &s.patches, next->given, spans));
            TRY(PUSH(ctx->mem, s.sources, ctx->err, (pair_source){spans, next->records}));
            TRY(PUSH(ctx->mem, wholes, ctx->err, whole));
        }
    }
    TRY(pair_table_upload(ctx, &s.patches));
    TRY(buffer_new(ctx->mem, 1, &s.leaves, ctx->err));
    TRY(buffer_new(ctx->mem, 1, &s.subpatches, ctx->err));
    TRY(buffer_new(ctx->mem, 1, &s.candidates, ctx->err));
    device_begin_stage(ctx->dev, "search");
    TRY(search_from(&s, wholes.at, wholes.count, 0));
    return record_in_order(&s);
}
