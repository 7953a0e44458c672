#include "geometry/solver/subdivide.h"

#include "geometry/solver/escalate.h"
#include "kernels/solver/outcome.h"

/* The memory for the bounds of one level's cells and of those retired so far. It trades the width
 * of launches against memory, and changes no result. */
static const size_t LEVEL_BYTES = (size_t)32 << 20;

typedef struct {
    uint32_t cells;
    mpfr_prec_t bits;
} precise_effort;

typedef struct {
    instance_batch *loaded;
    const subdivision_limits *limits;
    cell_list *retired;
    precise_effort *efforts; /* by instance */
    budget_args budget;
    /* The current level's memory, cells and outcomes. */
    arena *mem;
    cell_array cells;
    cell_outcomes outcomes;
    error *err;
} searcher;

static status start_budgets(searcher *s) {
    instance_batch *loaded = s->loaded;
    size_t cases = loaded->count;
    s->budget = (budget_args){.fill = s->limits->fill,
                              .max_width = s->limits->max_width,
                              .max_work = s->limits->max_work};
    TRY(NEW(loaded->mem, s->efforts, cases, s->err));
    TRY(NEW(loaded->mem, s->budget.work, cases, s->err));
    TRY(DEVICE_COPY_IN(loaded->dev, loaded->mem, s->budget.work, cases, s->err));
    return DEVICE_NEW(loaded->dev, loaded->mem, s->budget.halvings, cases, s->err);
}

static status budget(searcher *s) {
    s->budget.owner = s->cells.owner;
    s->budget.cell_count = (uint32_t)s->cells.capacity;
    return DEVICE_LAUNCH(s->loaded->dev, budget_cases, &s->budget, s->cells.capacity, s->err);
}

/* Cells that one precision left for the next. */
typedef struct {
    uint32_t *chosen; /* indices of cells, or NULL for all */
    size_t count;
} cell_selection;

/* Classifies the selected cells, and then selects those that need more precision. */
static status classify(searcher *s, solver_precision arithmetic, cell_selection *cells) {
    instance_batch *loaded = s->loaded;
    if (cells->count == 0) {
        return STATUS_OK;
    }
    classify_args args = {.plan = loaded->plan,
                          .data = loaded->data,
                          .cells = s->cells,
                          .outcomes = s->outcomes,
                          .halvings = s->budget.halvings,
                          .chosen = cells->chosen,
                          .count = (uint32_t)cells->count,
                          .arithmetic = arithmetic,
                          .expect_dependence = s->limits->expect_dependence,
                          .signs_only = s->limits->signs_only};
    launch work = {.kernel = KERNEL_classify_cells,
                   .args = &args,
                   .items = cells->count,
                   .scratch_slots = loaded->scratch_slots};
    TRY(device_launch(loaded->dev, work, s->err));
    if (loaded->data.error_bound) {
        cells->count = 0;
        return STATUS_OK;
    }
    TRY(DEVICE_NEW(loaded->dev, s->mem, cells->chosen, cells->count, s->err));
    return device_select(loaded->dev, s->outcomes.retry, s->cells.capacity, cells->chosen,
                         &cells->count, s->err);
}

/* Classifies cells in MPFR. An instance that has used up its budget for that leaves the cell open
 * for a later step. */
static status classify_each_precisely(searcher *s, const cell_list *few, cell_outcomes *outcomes) {
    size_t count = cell_count(few);
    TRY(NEW(s->mem, outcomes->cut, count, s->err));
    TRY(NEW(s->mem, outcomes->yield, count, s->err));
    for (size_t k = 0; k < count; k++) {
        solver_cell *hard = cell_at(few, k);
        outcomes->yield[k] = YIELD_RETIRED;
        precise_effort *effort = &s->efforts[hard->owner];
        if (effort->cells++ < s->limits->max_precise) {
            precise_model *model;
            TRY(instance_batch_precise(s->loaded, hard->owner, &model, s->err));
            outcomes->cut[k] = classify_precisely(model, hard, &effort->bits);
            outcomes->yield[k] = yield_of(hard->state, outcomes->cut[k]);
        }
    }
    return STATUS_OK;
}

static status classify_on_host(searcher *s, cell_selection hard) {
    device *dev = s->loaded->dev;
    if (hard.count == 0) {
        return STATUS_OK;
    }
    exchange_args args = {.unknowns = (uint32_t)s->loaded->n,
                          .chosen = hard.chosen,
                          .cells = s->cells,
                          .outcomes = s->outcomes};
    launch exchange = {.kernel = KERNEL_exchange_cells, .args = &args, .items = hard.count};
    cell_list few;
    TRY(cell_list_new(s->mem, s->loaded->n, &few, s->err));
    TRY(cell_array_new(dev, s->mem, s->loaded->n, hard.count, &args.few, s->err));
    TRY(device_launch(dev, exchange, s->err));
    TRY(cells_download(dev, &args.few, &few, s->err));

    TRY(classify_each_precisely(s, &few, &args.few_outcomes));

    TRY(cells_upload(dev, &few, &args.few, s->err));
    TRY(DEVICE_COPY_IN(dev, s->mem, args.few_outcomes.cut, hard.count, s->err));
    TRY(DEVICE_COPY_IN(dev, s->mem, args.few_outcomes.yield, hard.count, s->err));
    args.back = true;
    return device_launch(dev, exchange, s->err);
}

/* Replaces the level's cells by their children, which live in `next`. */
static status branch_level(searcher *s, arena *next) {
    instance_batch *loaded = s->loaded;
    size_t count = s->cells.capacity;
    uint64_t *place;
    uint64_t total;
    TRY(DEVICE_NEW(loaded->dev, s->mem, place, count + 1, s->err));
    TRY(device_scan(loaded->dev, s->outcomes.yield, count, place, &total, s->err));
    size_t open = total % YIELD_RETIRED;
    size_t retired = total / YIELD_RETIRED;
    size_t bytes = (open + retired + cell_count(s->retired)) * loaded->n * sizeof(interval);
    if (bytes > LEVEL_BYTES && loaded->count > 1) {
        return OUT_OF_MEMORY(s->err);
    }
    branch_args args = {.unknowns = (uint32_t)loaded->n,
                        .cells = s->cells,
                        .outcomes = s->outcomes,
                        .place = place};
    TRY(cell_array_new(loaded->dev, next, loaded->n, open, &args.next, s->err));
    TRY(cell_array_new(loaded->dev, s->mem, loaded->n, retired, &args.retired, s->err));
    TRY(DEVICE_LAUNCH(loaded->dev, branch_cells, &args, count, s->err));
    s->cells = args.next;
    return cells_download(loaded->dev, &args.retired, s->retired, s->err);
}

static status search_level(searcher *s, arena *next) {
    device *dev = s->loaded->dev;
    cell_selection cells = {.count = s->cells.capacity};
    TRY(DEVICE_NEW(dev, s->mem, s->outcomes.retry, cells.count, s->err));
    TRY(DEVICE_NEW(dev, s->mem, s->outcomes.cut, cells.count, s->err));
    TRY(DEVICE_NEW(dev, s->mem, s->outcomes.yield, cells.count, s->err));
    TRY(budget(s));
    TRY(classify(s, PRECISION_DOUBLE, &cells));
    TRY(classify(s, PRECISION_DOUBLE_DOUBLE, &cells));
    TRY(classify_on_host(s, cells));
    return branch_level(s, next);
}

static status search_levels(searcher *s, arena *levels, const cell_list *start, size_t *work) {
    instance_batch *loaded = s->loaded;
    TRY(start_budgets(s));
    TRY(cell_array_new(loaded->dev, &levels[0], loaded->n, cell_count(start), &s->cells, s->err));
    TRY(cells_upload(loaded->dev, start, &s->cells, s->err));
    for (size_t depth = 0; s->cells.capacity > 0; depth++) {
        *work += s->cells.capacity;
        s->mem = &levels[depth % 2];
        TRY(search_level(s, &levels[(depth + 1) % 2]));
        arena_free(s->mem);
    }
    return STATUS_OK;
}

status subdivide_cells(instance_batch *loaded, const subdivision_limits *limits,
                       const cell_list *start, cell_list *retired, size_t *work, error *err) {
    searcher s = {.loaded = loaded, .limits = limits, .retired = retired, .err = err};
    arena levels[2] = {{0}, {0}};
    status outcome = search_levels(&s, levels, start, work);
    arena_free(&levels[0]);
    arena_free(&levels[1]);
    return outcome;
}
