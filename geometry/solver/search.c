#include "geometry/solver/search.h"

#include "geometry/solver/settle.h"
#include "kernels/solver/verdict.h"

/* For the bounds of one level's cells and of those retired so far. */
static const size_t LEVEL_BYTES = (size_t)32 << 20;

typedef struct {
    uint32_t cells;
    mpfr_prec_t bits;
} precise_effort;

typedef struct {
    slice *part;
    const search_limits *limits;
    cell_list *retired;
    precise_effort *efforts; /* by case */
    ration_args ration;
    /* Of the current level. */
    arena *mem;
    cell_array cells;
    cell_verdicts verdicts;
    error *err;
} searcher;

static status start_rationing(searcher *s) {
    slice *part = s->part;
    size_t cases = part->count;
    s->ration = (ration_args){.fill = s->limits->fill,
                              .max_width = s->limits->max_width,
                              .max_work = s->limits->max_work};
    TRY(NEW(part->mem, s->efforts, cases, s->err));
    TRY(NEW(part->mem, s->ration.work, cases, s->err));
    TRY(DEVICE_COPY_IN(part->dev, part->mem, s->ration.work, cases, s->err));
    return DEVICE_NEW(part->dev, part->mem, s->ration.halvings, cases, s->err);
}

static status ration(searcher *s) {
    s->ration.owner = s->cells.owner;
    s->ration.cell_count = (uint32_t)s->cells.capacity;
    launch work = {KERNEL_ration_cases, &s->ration, .items = s->cells.capacity};
    return device_launch(s->part->dev, work, s->err);
}

/* Cells that one precision left for the next. */
typedef struct {
    uint32_t *chosen; /* NULL for all */
    size_t count;
} selection;

/* Examines the selected cells, and selects those that need more precision. */
static status examine(searcher *s, precision arithmetic, selection *cells) {
    slice *part = s->part;
    if (cells->count == 0) {
        return STATUS_OK;
    }
    examine_args args = {.plan = part->plan,
                         .data = part->data,
                         .cells = s->cells,
                         .verdicts = s->verdicts,
                         .halvings = s->ration.halvings,
                         .chosen = cells->chosen,
                         .count = (uint32_t)cells->count,
                         .arithmetic = arithmetic,
                         .expect_dependence = s->limits->expect_dependence,
                         .signs_only = s->limits->signs_only};
    launch work = {KERNEL_examine_cells, &args, cells->count, .scratch_slots = part->scratch_slots};
    TRY(device_launch(part->dev, work, s->err));
    if (part->data.error_bound) {
        cells->count = 0;
        return STATUS_OK;
    }
    TRY(DEVICE_NEW(part->dev, s->mem, cells->chosen, cells->count, s->err));
    return device_select(part->dev, s->verdicts.retry, s->cells.capacity, cells->chosen,
                         &cells->count, s->err);
}

/* A case that has used up its share of multiple precision keeps the cell for a later task. */
static status settle_each(searcher *s, const cell_list *few, cell_verdicts *verdicts) {
    size_t count = cell_count(few);
    TRY(NEW(s->mem, verdicts->cut, count, s->err));
    TRY(NEW(s->mem, verdicts->yield, count, s->err));
    for (size_t k = 0; k < count; k++) {
        cell *hard = cell_at(few, k);
        verdicts->yield[k] = YIELD_RETIRED;
        precise_effort *effort = &s->efforts[hard->owner];
        if (effort->cells++ < s->limits->max_precise) {
            precise_model *model;
            TRY(slice_precise(s->part, hard->owner, &model, s->err));
            verdicts->cut[k] = settle_cell(model, hard, &effort->bits);
            verdicts->yield[k] = yield_of(hard->state, verdicts->cut[k]);
        }
    }
    return STATUS_OK;
}

static status settle_on_host(searcher *s, selection hard) {
    device *dev = s->part->dev;
    if (hard.count == 0) {
        return STATUS_OK;
    }
    exchange_args args = {.unknowns = (uint32_t)s->part->n,
                          .chosen = hard.chosen,
                          .cells = s->cells,
                          .verdicts = s->verdicts};
    launch exchange = {KERNEL_exchange_cells, &args, .items = hard.count};
    cell_list few;
    TRY(cell_list_new(s->mem, s->part->n, &few, s->err));
    TRY(cell_array_new(dev, s->mem, s->part->n, hard.count, &args.few, s->err));
    TRY(device_launch(dev, exchange, s->err));
    TRY(cells_download(dev, &args.few, &few, s->err));

    TRY(settle_each(s, &few, &args.few_verdicts));

    TRY(cells_upload(dev, &few, &args.few, s->err));
    TRY(DEVICE_COPY_IN(dev, s->mem, args.few_verdicts.cut, hard.count, s->err));
    TRY(DEVICE_COPY_IN(dev, s->mem, args.few_verdicts.yield, hard.count, s->err));
    args.back = true;
    return device_launch(dev, exchange, s->err);
}

/* Replaces the level's cells by their children, which live in `next`. */
static status branch_level(searcher *s, arena *next) {
    slice *part = s->part;
    size_t count = s->cells.capacity;
    uint64_t *place;
    uint64_t total;
    TRY(DEVICE_NEW(part->dev, s->mem, place, count + 1, s->err));
    TRY(device_scan(part->dev, s->verdicts.yield, count, place, &total, s->err));
    size_t open = total % YIELD_RETIRED;
    size_t retired = total / YIELD_RETIRED;
    size_t bytes = (open + retired + cell_count(s->retired)) * part->n * sizeof(interval);
    if (bytes > LEVEL_BYTES && part->count > 1) {
        return OUT_OF_MEMORY(s->err);
    }
    branch_args args = {
        .unknowns = (uint32_t)part->n, .cells = s->cells, .verdicts = s->verdicts, .place = place};
    TRY(cell_array_new(part->dev, next, part->n, open, &args.next, s->err));
    TRY(cell_array_new(part->dev, s->mem, part->n, retired, &args.retired, s->err));
    TRY(device_launch(part->dev, (launch){KERNEL_branch_cells, &args, .items = count}, s->err));
    s->cells = args.next;
    return cells_download(part->dev, &args.retired, s->retired, s->err);
}

static status search_level(searcher *s, arena *next) {
    device *dev = s->part->dev;
    selection cells = {.count = s->cells.capacity};
    TRY(DEVICE_NEW(dev, s->mem, s->verdicts.retry, cells.count, s->err));
    TRY(DEVICE_NEW(dev, s->mem, s->verdicts.cut, cells.count, s->err));
    TRY(DEVICE_NEW(dev, s->mem, s->verdicts.yield, cells.count, s->err));
    TRY(ration(s));
    TRY(examine(s, PRECISION_DOUBLE, &cells));
    TRY(examine(s, PRECISION_DOUBLE_DOUBLE, &cells));
    TRY(settle_on_host(s, cells));
    return branch_level(s, next);
}

static status search_levels(searcher *s, arena *levels, const cell_list *start, size_t *work) {
    slice *part = s->part;
    TRY(start_rationing(s));
    TRY(cell_array_new(part->dev, &levels[0], part->n, cell_count(start), &s->cells, s->err));
    TRY(cells_upload(part->dev, start, &s->cells, s->err));
    for (size_t depth = 0; s->cells.capacity > 0; depth++) {
        *work += s->cells.capacity;
        s->mem = &levels[depth % 2];
        TRY(search_level(s, &levels[(depth + 1) % 2]));
        arena_free(s->mem);
    }
    return STATUS_OK;
}

status search_cells(slice *part, const search_limits *limits, const cell_list *start,
                    cell_list *retired, size_t *work, error *err) {
    searcher s = {.part = part, .limits = limits, .retired = retired, .err = err};
    arena levels[2] = {{0}, {0}};
    status outcome = search_levels(&s, levels, start, work);
    arena_free(&levels[0]);
    arena_free(&levels[1]);
    return outcome;
}
