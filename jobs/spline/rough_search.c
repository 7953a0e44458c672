#include "jobs/spline/rough_search.h"

#include "jobs/arrays.h"
#include "jobs/solve/search.h"

enum {
    /* An instance stops to be looked at with this many cells on a level, times its unknowns. Each
     * round allows four times more, and what is open after the last is undecided. */
    FIRST_WIDTH = 16,
    ROUNDS = 6,
    LEVELS_OF_WORK = 64,
};

/* A lone singular root keeps its cell until that is this small, as simple ones may share it. */
#define LONE_WITNESS_REACH 0x1p-16

static double reach_of(const cell *box, size_t n) {
    double reach = 0;
    for (size_t j = 0; j < n; j++) {
        reach = fmax(reach, box->axis[j].upper - box->axis[j].lower);
    }
    return reach;
}

static found_solution middle_of(const cell *box, size_t n, solution_kind kind) {
    found_solution found = {box->owner, {kind, reach_of(box, n), {0}}};
    for (size_t j = 0; j < n; j++) {
        found.is.at[j] = fmin(fmax(interval_middle(box->axis[j]), -1), 1);
    }
    return found;
}

static status start_search(slice *part, cell_list *boxes, error *err) {
    double *ones;
    TRY(NEW(part->mem, ones, part->n * part->count, err));
    TRY(NEW(part->mem, part->data.tolerance, part->count, err));
    TRY(cell_list_new(part->mem, part->n, boxes, err));
    for (size_t i = 0; i < part->count; i++) {
        cell *box;
        TRY(cell_add(boxes, i, CELL_OPEN, &box, err));
        for (size_t j = 0; j < part->n; j++) {
            box->axis[j] = (interval){-1, 1};
            ones[i * part->n + j] = 1;
        }
    }
    part->data.unit = ones;
    TRY(DEVICE_MIRROR(part->dev, part->mem, part->data.unit, part->n * part->count, err));
    return DEVICE_MIRROR(part->dev, part->mem, part->data.tolerance, part->count, err);
}

/* Takes the roots, and puts the other cells in order of owner. */
static status sort_retired(const slice *part, const cell_list *retired, cell_list *unsettled,
                           found_list *out, error *err) {
    size_t *next;
    TRY(NEW(part->mem, next, part->count + 1, err));
    TRY(cell_list_new(part->mem, part->n, unsettled, err));
    for (size_t i = 0; i < cell_count(retired); i++) {
        const cell *own = cell_at(retired, i);
        if (own->state == CELL_ROOT || own->state == CELL_CANDIDATE) {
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
        const cell *own = cell_at(retired, i);
        if (own->state != CELL_ROOT && own->state != CELL_CANDIDATE) {
            memcpy(cell_at(unsettled, next[own->owner]++), own, cell_bytes(retired, i, 1).size);
        }
    }
    return STATUS_OK;
}

/* Leaves the results on the host. */
static status find_witnesses(const slice *part, const cell_list *cells, project_args *args,
                             error *err) {
    size_t count = cell_count(cells);
    *args = (project_args){part->plan, part->data, .count = (uint32_t)count};
    TRY(cell_array_new(part->dev, part->mem, part->n, count, &args->cells, err));
    TRY(cells_upload(part->dev, cells, &args->cells, err));
    TRY(DEVICE_NEW(part->dev, part->mem, args->point, part->n * count, err));
    TRY(DEVICE_NEW(part->dev, part->mem, args->is_witness, count, err));
    launch work = {KERNEL_find_witnesses, args, count, .scratch_slots = part->scratch_slots};
    TRY(device_launch(part->dev, work, err));
    TRY(DEVICE_FETCH(part->dev, part->mem, args->point, part->n * count, err));
    return DEVICE_FETCH(part->dev, part->mem, args->is_witness, count, err);
}

/* Cells give way to their witnesses if a quarter of their owner's have one. */
static status thin_crowds(const slice *part, const cell_list *cells, bool is_last, cell_list *open,
                          found_list *out, error *err) {
    size_t count = cell_count(cells);
    project_args seen;
    ptrdiff_t *votes;
    TRY(find_witnesses(part, cells, &seen, err));
    TRY(NEW(part->mem, votes, part->count, err));
    for (size_t i = 0; i < count; i++) {
        votes[cell_at(cells, i)->owner] += seen.is_witness[i] ? 3 : -1;
    }
    for (size_t i = 0; i < count; i++) {
        const cell *own = cell_at(cells, i);
        bool can_go_on = !is_last && own->state != CELL_UNDECIDED;
        found_solution found = middle_of(own, part->n, SOLUTION_UNDECIDED);
        if (seen.is_witness[i] &&
            (votes[own->owner] >= 0 || found.is.reach <= LONE_WITNESS_REACH || !can_go_on)) {
            found.is.kind = SOLUTION_SINGULAR;
            for (size_t j = 0; j < part->n; j++) {
                found.is.at[j] = seen.point[j * count + i];
            }
        }
        TRY(found.is.kind == SOLUTION_UNDECIDED && can_go_on ? cell_append(open, own, err)
                                                             : PUSH(part->mem, *out, err, found));
    }
    return STATUS_OK;
}

status search_roughly(slice *part, bool signs_only, found_list *out, error *err) {
    cell_list open;
    TRY(start_search(part, &open, err));
    for (uint32_t round = 0; cell_count(&open) > 0; round++) {
        uint32_t width = (FIRST_WIDTH * (uint32_t)part->n) << 2 * round;
        search_limits limits = {
            .max_width = width, .max_work = LEVELS_OF_WORK * width, .signs_only = signs_only};
        cell_list retired;
        cell_list unsettled;
        TRY(cell_list_new(part->mem, part->n, &retired, err));
        TRY(search_cells(part, &limits, &open, &retired, &(size_t){0}, err));
        open.records->size = 0;
        for (size_t i = 0; i < cell_count(&retired) && signs_only; i++) {
            TRY(PUSH(part->mem, *out, err,
                     middle_of(cell_at(&retired, i), part->n, SOLUTION_UNDECIDED)));
        }
        if (signs_only) {
            break;
        }
        TRY(sort_retired(part, &retired, &unsettled, out, err));
        if (cell_count(&unsettled) > 0) {
            TRY(thin_crowds(part, &unsettled, round + 1 == ROUNDS, &open, out, err));
        }
    }
    return STATUS_OK;
}
