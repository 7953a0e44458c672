/* The search for the strip in which two surfaces meet. Each level cuts a pair up to sixteen ways,
 * and the pairs of all cases share its launches. */
#include "geometry/intersect/intersect.h"
#include "kernels/intersect/forms.h"
#include "node/arrays.h"

enum {
    TRIALS_AT_ONCE = 1 << 15,
    /* A level with more pairs than this goes on in two parts, each with its own pairs of patches.
     */
    WIDEST_LEVEL = 1 << 15,
    /* What is left of one pair of patches beyond these is undecided. */
    WIDEST_OWN_LEVEL = 1 << 16,
    DEEPEST_LEVEL = 96,
};

typedef struct {
    workbench *bench;
    atlas patches;
    LIST(pair_source) sources; /* by owner */
    buffer *leaves;
    buffer *sheets, *trials; /* of the next launches */
} searcher;

/* Adds the parts of one sheet of a pair, and returns how many. */
static uint32_t add_sheets(searcher *s, const sheet_pair *pair, size_t which) {
    unsigned cuts = pair->cuts >> 2 * which & 3;
    sheet parts[4];
    uint32_t count = 0;
    for (unsigned child = 0; child < 4; child++) {
        if (child & ~cuts) {
            continue;
        }
        sheet *next = &parts[count++];
        next->patch = s->patches.pairs.at[pair->owner].patch[which];
        for (size_t a = 0; a < 2; a++) {
            interval range = {pair->lower[2 * which + a], pair->upper[2 * which + a]};
            next->lower[a] = child >> a & 1 ? interval_middle(range) : range.lower;
            next->upper[a] = (cuts & ~child) >> a & 1 ? interval_middle(range) : range.upper;
        }
    }
    buffer_put(s->sheets, parts, count * sizeof *parts);
    return count;
}

/* A sheet that is paired with itself gives each two of its parts once. */
static void add_trials(searcher *s, const sheet_pair *pair) {
    const uint32_t *patches = s->patches.pairs.at[pair->owner].patch;
    bool is_itself = s->patches.pairs.at[pair->owner].is_linked && patches[0] == patches[1];
    for (size_t a = 0; a < 2; a++) {
        is_itself &= pair->lower[a] == pair->lower[2 + a] && pair->upper[a] == pair->upper[2 + a];
    }
    uint32_t first = (uint32_t)(s->sheets->size / sizeof(sheet));
    uint32_t second = first + add_sheets(s, pair, 0);
    uint32_t count = add_sheets(s, pair, 1);
    pair_trial trials[16];
    size_t made = 0;
    for (uint32_t a = first; a < second; a++) {
        for (uint32_t b = is_itself ? a - first : 0; b < count; b++) {
            trials[made++] = (pair_trial){pair->owner, {a, second + b}};
        }
    }
    buffer_put(s->trials, trials, made * sizeof *trials);
}

/* Appends the pairs that stay open to `open`, and the others that are not apart to the leaves. */
static status run_trials(searcher *s, arena *mem, buffer *open) {
    device *dev = s->bench->dev;
    error *err = s->bench->err;
    size_t sheets = s->sheets->size / sizeof(sheet);
    size_t trials = s->trials->size / sizeof(pair_trial);
    TRY(buffer_check(s->sheets, err));
    TRY(buffer_check(s->trials, err));
    form_args forming = {s->patches.on_device, (const sheet *)s->sheets->data,
                         .count = (uint32_t)sheets};
    TRY(DEVICE_MAP(dev, mem, forming.sheets, sheets, err));
    TRY(DEVICE_NEW(dev, mem, forming.forms, sheets, err));
    launch work = {KERNEL_form_sheets, &forming, sheets,
                   .scratch_slots = form_slots(s->patches.degree)};
    TRY(device_launch(dev, work, err));

    judge_args judging = {forming.tables, forming.sheets, forming.forms,
                          .trials = (const pair_trial *)s->trials->data};
    selection kept;
    TRY(DEVICE_MAP(dev, mem, judging.trials, trials, err));
    TRY(DEVICE_NEW(dev, mem, judging.pairs, trials, err));
    TRY(DEVICE_NEW(dev, mem, judging.is_kept, trials, err));
    TRY(device_launch(dev, (launch){KERNEL_judge_pairs, &judging, trials, .heavy = true}, err));
    TRY(select_flagged(dev, mem, judging.is_kept, trials, &kept, err));

    pair_gather_args gathering = {judging.pairs, .chosen = kept.at};
    TRY(DEVICE_NEW(dev, mem, gathering.to, kept.count, err));
    TRY(DEVICE_LAUNCH(dev, gather_pairs, &gathering, kept.count, err));
    TRY(DEVICE_FETCH(dev, mem, gathering.to, kept.count, err));
    for (const sheet_pair *next = gathering.to; next < gathering.to + kept.count; next++) {
        buffer_put(next->kind == PAIR_OPEN ? open : s->leaves, next, sizeof *next);
    }
    return buffer_check(open, err);
}

static status search_level(searcher *s, const sheet_pair *pairs, size_t count, buffer *open) {
    for (size_t i = 0; i < count;) {
        s->sheets->size = s->trials->size = 0;
        while (i < count && s->trials->size < TRIALS_AT_ONCE * sizeof(pair_trial)) {
            add_trials(s, &pairs[i++]);
        }
        arena mem = {0};
        status outcome = run_trials(s, &mem, open);
        arena_free(&mem);
        TRY(outcome);
    }
    return STATUS_OK;
}

/* One leaf stands for all the pairs of an owner. */
static void give_up(searcher *s, const sheet_pair *pairs, size_t count) {
    sheet_pair hull = pairs[0];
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

/* Pairs are in order of owner, and those of one owner stay together. */
static status search_from(searcher *s, const sheet_pair *pairs, size_t count, size_t level) {
    if (count == 0) {
        return STATUS_OK;
    }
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
            search_from(s, (const sheet_pair *)open.data, open.size / sizeof *pairs, level + 1);
    }
    buffer_free(&open);
    return outcome;
}

/* In order of owner, since the order in which owners were searched depends on their company. */
static status report_in_order(searcher *s) {
    const sheet_pair *all = (const sheet_pair *)s->leaves->data;
    size_t count = s->leaves->size / sizeof *all;
    size_t *next;
    sheet_pair *sorted;
    TRY(buffer_check(s->leaves, s->bench->err));
    TRY(NEW(s->bench->mem, next, s->sources.count + 1, s->bench->err));
    TRY(NEW(s->bench->mem, sorted, count, s->bench->err));
    for (size_t i = 0; i < count; i++) {
        next[all[i].owner + 1]++;
    }
    for (size_t owner = 0; owner < s->sources.count; owner++) {
        next[owner + 1] += next[owner];
    }
    for (size_t i = 0; i < count; i++) {
        sorted[next[all[i].owner]++] = all[i];
    }
    return report_leaves(&(leaf_report){s->bench, &s->patches, s->sources.at, sorted, count});
}

status find_strip(workbench *bench, const share *shares, size_t count) {
    searcher s = {.bench = bench};
    LIST(sheet_pair) wholes = {0};
    for (const share *next = shares; next < shares + count; next++) {
        for (size_t k = 0; k < next->count; k++) {
            span_pair spans = ((const span_pair *)next->keys)[k];
            sheet_pair whole = {
                (uint32_t)wholes.count, PAIR_OPEN, .lower = {-1, -1, -1, -1}, {1, 1, 1, 1}};
            TRY(atlas_add(bench, &s.patches, next->given, spans));
            TRY(PUSH(bench->mem, s.sources, bench->err, (pair_source){spans, next->found}));
            TRY(PUSH(bench->mem, wholes, bench->err, whole));
        }
    }
    TRY(atlas_upload(bench, &s.patches));
    TRY(buffer_new(bench->mem, 1, &s.leaves, bench->err));
    TRY(buffer_new(bench->mem, 1, &s.sheets, bench->err));
    TRY(buffer_new(bench->mem, 1, &s.trials, bench->err));
    device_begin_stage(bench->dev, "search");
    TRY(search_from(&s, wholes.at, wholes.count, 0));
    return report_in_order(&s);
}
