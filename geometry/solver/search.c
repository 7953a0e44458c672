#include "geometry/solver/search.h"

#include <assert.h>
#include <math.h>

#include "geometry/solver/subdivide.h"

/* These limits are heuristics with no recorded calibration. Small steps spread a search over
 * devices sooner, and large ones fill a GPU better. No guarantee depends on them, but the bits of a
 * result do, so none may follow the size of the device. */
enum {
    /* A first step ends when an instance has this many cells on one level. Each of the first few
     * splits allows four times more, so that a small search spreads early and a large one fills a
     * GPU. A step also ends after the work of LEVELS_OF_WORK such levels. */
    FIRST_WIDTH = 1024,
    GROWING_SPLITS = 3,
    LEVELS_OF_WORK = 16,
    NARROWEST_WIDTH = 64, /* the least width and number of MPFR cells, however costly they are */
    MOST_PRECISE_CELLS = 1024, /* that one instance may classify in MPFR in one step */
    /* Cells are halved several times at once while the whole batch has fewer than this. */
    FILL = 128,
    /* Open cells become up to this many subproblems, of about SMALLEST_SUBPROBLEM cells or more. */
    SUBPROBLEMS = 8,
    SMALLEST_SUBPROBLEM = 32,
    /* The steps of a traced curve do not grow, and split less, so that a curve without charts is
     * soon abandoned. */
    CURVE_WIDTH = 8192,
    CURVE_SUBPROBLEMS = 4,
};

/* In the units of host_plan.cost: the cost of a cell from which steps get narrower, and the work
 * that an instance may do in MPFR in one step, where it takes a thousand times as long. */
#define COSTLY_CELL 0x1p14
#define PRECISE_COST 0x1p19

typedef struct {
    const search_request *request;
    instance_batch loaded;
    search_step *out;
    error *err;
} step_context;

static subdivision_limits limits_for(const step_context *s, search_history history) {
    const compiled_system *system = s->request->current->system;
    double scale = fmin(COSTLY_CELL / system->plan.cost, 1);
    bool traces = system_traces_curves(system);
    size_t instances = MIN(MAX(s->request->batch_size, 1), FILL + 1) * MIN(system->parts, FILL + 1);
    uint32_t growth = MIN(history.split_depth + history.seems_regular, GROWING_SPLITS);
    uint32_t width =
        (uint32_t)fmax(scale * (traces ? CURVE_WIDTH : FIRST_WIDTH << 2 * growth), NARROWEST_WIDTH);
    double precise_cells = fmin(PRECISE_COST / system->plan.cost, MOST_PRECISE_CELLS);
    return (subdivision_limits){.fill = (uint32_t)(MIN(FILL, width >> MAX_HALVINGS) / instances),
                                .max_width = width,
                                .max_work = LEVELS_OF_WORK * width,
                                .max_precise = (uint32_t)fmax(precise_cells, NARROWEST_WIDTH),
                                .expect_dependence = history.curve_rounds > 0 ||
                                                     (traces && history.split_depth > 0)};
}

static status split_into_subproblems(step_context *s, const unfinished_search *left) {
    size_t count = cell_count(&left->open);
    size_t most =
        system_traces_curves(s->request->current->system) ? CURVE_SUBPROBLEMS : SUBPROBLEMS;
    size_t pieces =
        MIN(range_pieces_needed(count, SMALLEST_SUBPROBLEM), left->keep_together ? 1 : most);
    /* A step that starts out too wide would pass its cells on untouched. */
    pieces = MAX(pieces, range_pieces_needed(count, limits_for(s, left->history).max_width));
    for (size_t p = 0; p < pieces; p++) {
        index_range some = range_piece(count, pieces, p);
        instance_cells next = {s->loaded.members[left->owner],
                               left->history,
                               {cell_count(&s->out->cells), some.count}};
        for (size_t k = 0; k < some.count; k++) {
            /* Neighbouring cells cost alike, so taking them round-robin evens out the subproblems.
             * But a cluster at a singular root must stay whole to be recognised. */
            size_t i = left->history.seems_regular ? p + k * pieces : some.first + k;
            cell_at(&left->open, i)->owner = 0;
            TRY(cell_append(&s->out->cells, cell_at(&left->open, i), s->err));
        }
        TRY(PUSH(s->loaded.mem, s->out->open, s->err, next));
    }
    return STATUS_OK;
}

/* Linked lists of the retired cells of each instance, in the order of retiring. */
typedef struct {
    const cell_list *cells;
    size_t *first, *next; /* a list ends at the number of cells */
} cell_chains;

static status chain_by_owner(const instance_batch *loaded, cell_chains *out, error *err) {
    size_t count = cell_count(out->cells);
    TRY(NEW(loaded->mem, out->first, loaded->count, err));
    TRY(NEW(loaded->mem, out->next, count, err));
    for (size_t c = 0; c < loaded->count; c++) {
        out->first[c] = count;
    }
    for (size_t i = count; i-- > 0;) {
        size_t owner = cell_at(out->cells, i)->owner;
        out->next[i] = out->first[owner];
        out->first[owner] = i;
    }
    return STATUS_OK;
}

/* Divides the retired cells of one instance into kept ones and subproblems. */
static status finish_instance(step_context *s, const cell_chains *retired, unfinished_search left) {
    instance_cells kept = {.of = s->loaded.members[left.owner],
                           .cells.first = cell_count(left.kept)};
    left.open.records->size = 0;
    for (size_t i = retired->first[left.owner]; i < cell_count(retired->cells);
         i = retired->next[i]) {
        const solver_cell *next = cell_at(retired->cells, i);
        bool is_open = next->state == CELL_OPEN || next->state == CELL_REGULAR;
        TRY(cell_append(is_open ? &left.open : left.kept, next, s->err));
    }
    if (cell_count(&left.open) > 0) {
        if (system_traces_curves(s->request->current->system)) {
            TRY(abandon_singular_curves(&s->loaded, &left, s->err));
        } else {
            TRY(abandon_singular_roots(&s->loaded, &left, s->err));
        }
    }
    kept.cells.count = cell_count(left.kept) - kept.cells.first;
    if (kept.cells.count > 0) {
        TRY(PUSH(s->loaded.mem, s->out->kept, s->err, kept));
    }
    return cell_count(&left.open) > 0 ? split_into_subproblems(s, &left) : STATUS_OK;
}

static status finish_instances(step_context *s, const cell_list *retired) {
    cell_chains by_owner = {.cells = retired};
    unfinished_search left = {.history = s->request->history, .kept = &s->out->cells};
    TRY(chain_by_owner(&s->loaded, &by_owner, s->err));
    TRY(cell_list_new(s->loaded.mem, retired->n, left.kept, s->err));
    TRY(cell_list_new(s->loaded.mem, retired->n, &left.open, s->err));
    for (; left.owner < s->loaded.count; left.owner++) {
        TRY(finish_instance(s, &by_owner, left));
    }
    return STATUS_OK;
}

static status take_step(step_context *s) {
    instance_batch *loaded = &s->loaded;
    device_begin_stage(loaded->dev, "coefficients");
    TRY(instance_batch_load(loaded, s->err));
    cell_list start = loaded->boxes;
    if (s->request->cells.size > 0) {
        assert(loaded->count == 1);
        TRY(cell_list_of_bytes(loaded->mem, loaded->n, s->request->cells, &start, s->err));
    }
    subdivision_limits limits = limits_for(s, s->request->history);
    cell_list retired;
    size_t classified = 0;
    TRY(cell_list_new(loaded->mem, loaded->n, &retired, s->err));
    device_begin_stage(loaded->dev, "search");
    TRY(subdivide_cells(loaded, &limits, &start, &retired, &classified, s->err));
    *s->out = (search_step){.cost = (double)classified * loaded->cost};
    device_begin_stage(loaded->dev, "report");
    return finish_instances(s, &retired);
}

status search_instances(arena *mem, const search_request *request, const solver_instance *members,
                        size_t *count, search_step *out, error *err) {
    assert(*count > 0);
    instance_batch unloaded = {
        .dev = request->dev, .members = members, .current = request->current};
    TRY(arena_within(mem, &unloaded.mem, err));
    for (;; *count /= 2) {
        unloaded.count = *count;
        status outcome = take_step(&(step_context){request, unloaded, out, err});
        if (outcome != STATUS_MEMORY || *count == 1) {
            return outcome;
        }
        arena_free(unloaded.mem);
    }
}
