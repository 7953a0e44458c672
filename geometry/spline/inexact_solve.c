#include "geometry/spline/inexact_solve.h"

#include "geometry/solver/subdivide.h"
#include "geometry/spline/equal_roots.h"
#include "node/arrays.h"

/* These limits are heuristic. They trade time on degenerate input against undecided boxes, and
 * exclude no root. */
enum {
    /* An instance is paused, and its cells are probed, when a level has this many for each unknown.
     * Each round allows four times more, and what is open after the last round is undecided. */
    FIRST_WIDTH = 16,
    ROUNDS = 6,
    /* A cluster that has had singular roots for this many rounds surrounds a root of high order. */
    SINGULAR_ROUNDS = 4,
    LEVELS_OF_WORK = 64,
    /* Rounds beyond LEAST_ROUNDS may have MOST_TERMS cells times terms: about a second of work. */
    LEAST_ROUNDS = 3,
    MOST_TERMS = 1 << 22,
};

/* A cell with a lone singular root is searched on until it is this narrow, since simple roots may
 * share it. */
#define LONE_WITNESS_REACH 0x1p-16

/* The search goes this far beyond the patches, which is well above the noise. A root on a knot is
 * then inside its cell, and not squeezed against a face. */
#define OVERHANG 0x1p-20

static bool is_root(const solver_cell *box) {
    return box->state == CELL_ROOT || box->state == CELL_CANDIDATE;
}

static bool is_outside(const solver_cell *box, size_t n) {
    for (size_t j = 0; j < n; j++) {
        if (box->axis[j].lower > 1 || box->axis[j].upper < -1) {
            return true;
        }
    }
    return false;
}

static double reach_of(const solver_cell *box, size_t n) {
    double reach = 0;
    for (size_t j = 0; j < n; j++) {
        reach = MAX(box->axis[j].upper - box->axis[j].lower, reach);
    }
    return reach;
}

static found_solution middle_of(const solver_cell *box, size_t n, solution_kind kind) {
    found_solution found = {box->owner, {kind, reach_of(box, n), {0}}};
    for (size_t j = 0; j < n; j++) {
        found.is.at[j] = MIN(MAX(interval_middle(box->axis[j]), -1), 1);
    }
    return found;
}

static status start_search(instance_batch *part, double reach, cell_list *boxes, error *err) {
    double *ones;
    TRY(NEW(part->mem, ones, part->n * part->count, err));
    TRY(NEW(part->mem, part->data.tolerance, part->count, err));
    TRY(cell_list_new(part->mem, part->n, boxes, err));
    for (size_t i = 0; i < part->count; i++) {
        solver_cell *box;
        TRY(cell_add(boxes, i, CELL_OPEN, &box, err));
        for (size_t j = 0; j < part->n; j++) {
            box->axis[j] = (interval){-reach, reach};
            ones[i * part->n + j] = 1;
        }
    }
    part->data.unit = ones;
    TRY(DEVICE_MAP(part->dev, part->mem, part->data.unit, part->n * part->count, err));
    return DEVICE_MAP(part->dev, part->mem, part->data.tolerance, part->count, err);
}

/* Moves the roots to `out`, and the other cells to `unsettled`, in order of owner. */
static status sort_retired(const instance_batch *part, const cell_list *retired,
                           cell_list *unsettled, found_list *out, error *err) {
    size_t *next;
    TRY(NEW(part->mem, next, part->count + 1, err));
    TRY(cell_list_new(part->mem, part->n, unsettled, err));
    for (size_t i = 0; i < cell_count(retired); i++) {
        const solver_cell *own = cell_at(retired, i);
        if (is_outside(own, part->n)) {
            continue;
        }
        if (is_root(own)) {
            TRY(PUSH(part->mem, *out, err, middle_of(own, part->n, SOLUTION_SIMPLE)));
        } else {
            next[own->owner + 1]++;
            TRY(cell_append(unsettled, own, err));
        }
    }
    for (size_t owner = 0; owner < part->count; owner++) {
        next[owner + 1] += next[owner];
    }
    for (size_t i = 0; i < cell_count(retired); i++) {
        const solver_cell *own = cell_at(retired, i);
        if (!is_root(own) && !is_outside(own, part->n)) {
            memcpy(cell_at(unsettled, next[own->owner]++), own, cell_size(retired->n));
        }
    }
    return STATUS_OK;
}

/* Runs Newton's method in each cell, and leaves the points and their kinds on the host. */
static status find_witnesses(const instance_batch *part, const cell_list *cells, project_args *args,
                             error *err) {
    size_t count = cell_count(cells);
    *args = (project_args){.plan = part->plan, .data = part->data, .count = (uint32_t)count};
    TRY(cell_array_new(part->dev, part->mem, part->n, count, &args->cells, err));
    TRY(cells_upload(part->dev, cells, &args->cells, err));
    TRY(DEVICE_NEW(part->dev, part->mem, args->point, part->n * count, err));
    TRY(DEVICE_NEW(part->dev, part->mem, args->witness, count, err));
    launch work = {.kernel = KERNEL_find_witnesses,
                   .args = args,
                   .items = count,
                   .scratch_slots = part->scratch_slots};
    TRY(device_launch(part->dev, work, err));
    TRY(DEVICE_FETCH(part->dev, part->mem, args->point, part->n * count, err));
    return DEVICE_FETCH(part->dev, part->mem, args->witness, count, err);
}

static bool repeats_last(const found_list *all, const found_solution *next, size_t n) {
    const found_solution *last = all->count > 0 ? &all->at[all->count - 1] : NULL;
    bool is_same = last && last->owner == next->owner && last->is.kind == SOLUTION_SIMPLE;
    for (size_t j = 0; j < n && is_same; j++) {
        is_same = fabs(last->is.at[j] - next->is.at[j]) <= SAME_ROOT_IN_SYSTEM;
    }
    return is_same && next->is.kind == SOLUTION_SIMPLE;
}

/* Replaces cells by the roots that Newton's method finds in them. Singular roots replace their
 * cells once a quarter of the owner's cells have one. */
static status thin_clusters(const instance_batch *part, const cell_list *cells, bool is_last,
                            uint8_t *singular_rounds, cell_list *open, found_list *out,
                            error *err) {
    size_t count = cell_count(cells);
    project_args seen;
    ptrdiff_t *votes;
    TRY(find_witnesses(part, cells, &seen, err));
    TRY(NEW(part->mem, votes, part->count, err));
    for (size_t i = 0, counted = SIZE_MAX; i < count; i++) {
        size_t owner = cell_at(cells, i)->owner;
        bool is_singular = seen.witness[i] == WITNESS_SINGULAR;
        votes[owner] += is_singular ? 3 : -1;
        if (is_singular && owner != counted) {
            singular_rounds[counted = owner]++;
        }
    }
    for (size_t i = 0; i < count; i++) {
        const solver_cell *own = cell_at(cells, i);
        bool can_go_on = !is_last && own->state != CELL_UNDECIDED &&
                         singular_rounds[own->owner] < SINGULAR_ROUNDS;
        found_solution found = middle_of(own, part->n, SOLUTION_UNDECIDED);
        if (seen.witness[i] == WITNESS_SIMPLE) {
            found.is.kind = SOLUTION_SIMPLE;
        } else if (seen.witness[i] == WITNESS_SINGULAR &&
                   (votes[own->owner] >= 0 || found.is.reach <= LONE_WITNESS_REACH || !can_go_on)) {
            found.is.kind = SOLUTION_SINGULAR;
        } else if (can_go_on) {
            TRY(cell_append(open, own, err));
            continue;
        }
        for (size_t j = 0; j < part->n && found.is.kind != SOLUTION_UNDECIDED; j++) {
            found.is.at[j] = fmin(fmax(seen.point[j * count + i], -1), 1);
        }
        if (!repeats_last(out, &found, part->n)) {
            TRY(PUSH(part->mem, *out, err, found));
        }
    }
    return STATUS_OK;
}

static bool is_last_round(const instance_batch *part, uint32_t round, uint32_t width) {
    return round + 1 == ROUNDS ||
           (round + 1 >= LEAST_ROUNDS && 4 * (size_t)width * part->plan.term_count > MOST_TERMS);
}

static subdivision_limits limits_of_round(const instance_batch *part, uint32_t round) {
    uint32_t width = (FIRST_WIDTH * (uint32_t)part->n) << 2 * round;
    return (subdivision_limits){.max_width = width, .max_work = LEVELS_OF_WORK * width};
}

status screen_inexact(instance_batch *part, cell_list *left, error *err) {
    cell_list open;
    subdivision_limits limits = limits_of_round(part, 0);
    limits.signs_only = true;
    TRY(start_search(part, 1, &open, err));
    TRY(cell_list_new(part->mem, part->n, left, err));
    return subdivide_cells(part, &limits, &open, left, &(size_t){0}, err);
}

status solve_inexact(instance_batch *part, found_list *out, error *err) {
    cell_list open;
    uint8_t *singular_rounds;
    TRY(NEW(part->mem, singular_rounds, part->count, err));
    TRY(start_search(part, 1 + OVERHANG, &open, err));
    for (uint32_t round = 0; cell_count(&open) > 0; round++) {
        subdivision_limits limits = limits_of_round(part, round);
        cell_list retired;
        cell_list unsettled;
        TRY(cell_list_new(part->mem, part->n, &retired, err));
        TRY(subdivide_cells(part, &limits, &open, &retired, &(size_t){0}, err));
        open.records->size = 0;
        TRY(sort_retired(part, &retired, &unsettled, out, err));
        if (cell_count(&unsettled) > 0) {
            TRY(thin_clusters(part, &unsettled, is_last_round(part, round, limits.max_width),
                              singular_rounds, &open, out, err));
        }
    }
    return STATUS_OK;
}
