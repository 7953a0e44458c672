#include "jobs/solve/triage.h"

#include <math.h>

#include "jobs/solve/group.h"
#include "jobs/solve/settle.h"

enum {
    /* Cells looked at to see whether there is any trouble; a warp's worth. */
    SAMPLE = 32,
    /* Of those, how many are followed in multiple precision in search of a curve. */
    CURVE_PROBES = 3,
    /* Cells beside a curve get this many more tasks to yield their isolated roots. */
    CURVE_ROUNDS = 3,
    /* A simple or double root keeps fewer cells alive than this. */
    CROWD = 64,
};

/* Cells on a curve are given up when they are this share of the box on every axis, or when they are
 * most of the open cells. Larger ones may hide isolated roots that are still cheap to find. */
#define CURVE_CELL_SHARE 0x1p-4

/* A crowd is given up when its cells are this small. At a root of multiplicity k the cluster is
 * then about this to the power 2/k wide. The limit relaxes with each generation, because the cost
 * of meeting it explodes with k. */
static double crowd_cell_size(uint32_t generation) {
    return ldexp(1, -28 + 4 * (int)MIN(generation, 4));
}

static status descend_from(slice *part, arena *mem, const cell_list *cells, uint8_t *symptoms,
                           error *err) {
    size_t count = cell_count(cells);
    descend_args args = {.plan = part->plan, .data = part->data, .count = (uint32_t)count};
    TRY(cell_array_new(part->dev, mem, part->n, count, &args.cells, err));
    TRY(cells_upload(part->dev, cells, &args.cells, err));
    TRY(DEVICE_NEW(part->dev, mem, args.symptoms, count, err));
    launch work = {KERNEL_descend_cells, &args, count, part->scratch_slots};
    TRY(device_launch(part->dev, work, err));
    return device_download(part->dev, symptoms, args.symptoms, count, err);
}

static status find_symptoms(slice *part, const cell_list *cells, uint8_t **symptoms, error *err) {
    TRY(NEW(part->mem, *symptoms, cell_count(cells), err));
    arena mem = {0};
    status outcome = descend_from(part, &mem, cells, *symptoms, err);
    arena_free(&mem);
    return outcome;
}

typedef struct {
    cell_list cells;
    uint8_t *symptoms;
} sample;

static status take_sample(slice *part, const cell_list *open, sample *out, error *err) {
    size_t count = cell_count(open);
    size_t wanted = MIN(count, SAMPLE);
    TRY(cell_list_new(part->mem, part->n, &out->cells, err));
    for (size_t k = 0; k < wanted; k++) {
        stretch around = stretch_of(count, wanted, k);
        TRY(cell_append(&out->cells, cell_at(open, around.first + around.count / 2), err));
    }
    return find_symptoms(part, &out->cells, &out->symptoms, err);
}

static status detect_curve(slice *part, const overflow *left, const sample *seen, bool *found,
                           error *err) {
    size_t suspects[SAMPLE];
    size_t count = 0;
    for (size_t k = 0; k < cell_count(&seen->cells); k++) {
        if (seen->symptoms[k] & SYMPTOM_SINGULAR_ROOT) {
            suspects[count++] = k;
        }
    }
    *found = count > 0 && left->line.curve_rounds > 0;
    size_t probes = MIN(count, CURVE_PROBES);
    for (size_t p = 0; p < probes && !*found; p++) {
        precise_model *precise;
        TRY(slice_precise(part, left->owner, &precise, err));
        size_t suspect = suspects[stretch_of(count, probes, p).first];
        *found = meets_curve_of_roots(precise, cell_at(&seen->cells, suspect));
    }
    return STATUS_OK;
}

/* Moves the open cells marked in `doomed` to `kept`, as the hulls of their groups. */
static status give_up(slice *part, overflow *left, const bool *doomed, cell_state state,
                      error *err) {
    cell_list lost;
    cell_list open;
    TRY(cell_list_new(part->mem, part->n, &lost, err));
    TRY(cell_list_new(part->mem, part->n, &open, err));
    for (size_t i = 0; i < cell_count(&left->open); i++) {
        TRY(cell_append(doomed[i] ? &lost : &open, cell_at(&left->open, i), err));
    }
    left->open = open;
    grouping groups;
    TRY(group_cells(part->mem, part->current, &lost, 0, &groups, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        cell_at(&groups.hulls, g)->state = state;
        TRY(cell_append(left->kept, cell_at(&groups.hulls, g), err));
    }
    return STATUS_OK;
}

static bool is_small_in_box(const solve_case *current, const cell *box) {
    for (size_t j = 0; j < current->n; j++) {
        double whole = current->box[j].outer_upper - current->box[j].outer_lower;
        if (box->axis[j].upper - box->axis[j].lower > CURVE_CELL_SHARE * whole) {
            return false;
        }
    }
    return true;
}

static status give_up_curve(slice *part, overflow *left, error *err) {
    size_t count = cell_count(&left->open);
    uint8_t *symptoms;
    bool *doomed;
    TRY(find_symptoms(part, &left->open, &symptoms, err));
    TRY(NEW(part->mem, doomed, count, err));
    size_t on_curve = 0;
    for (size_t i = 0; i < count; i++) {
        on_curve += (symptoms[i] & SYMPTOM_SINGULAR_ROOT) != 0;
    }
    bool dominant = 2 * on_curve >= count;
    left->line.curve_rounds = MAX(left->line.curve_rounds + dominant, 1);
    for (size_t i = 0; i < count; i++) {
        const cell *open = cell_at(&left->open, i);
        doomed[i] = symptoms[i] & SYMPTOM_SINGULAR_ROOT
                        ? dominant || is_small_in_box(part->current, open)
                        : left->line.curve_rounds > CURVE_ROUNDS && open->state != CELL_REGULAR;
    }
    left->line.generation += !dominant;
    return give_up(part, left, doomed, CELL_ON_CURVE, err);
}

static bool is_tiny(const slice *part, const overflow *left, const cell *open) {
    return open->state != CELL_REGULAR &&
           relative_size(part->current, open) <= crowd_cell_size(left->line.generation);
}

static bool detect_crowd(const slice *part, const overflow *left, const sample *seen) {
    size_t count = cell_count(&seen->cells);
    size_t suspects = 0;
    for (size_t k = 0; k < count; k++) {
        suspects += seen->symptoms[k] != 0 && is_tiny(part, left, cell_at(&seen->cells, k));
    }
    return 4 * suspects >= count;
}

static status give_up_crowds(slice *part, overflow *left, error *err) {
    size_t count = cell_count(&left->open);
    cell_list tiny;
    bool *doomed;
    TRY(cell_list_new(part->mem, part->n, &tiny, err));
    TRY(NEW(part->mem, doomed, count, err));
    for (size_t i = 0; i < count; i++) {
        doomed[i] = is_tiny(part, left, cell_at(&left->open, i));
        TRY(doomed[i] ? cell_append(&tiny, cell_at(&left->open, i), err) : STATUS_OK);
    }
    grouping groups;
    size_t *members;
    TRY(group_cells(part->mem, part->current, &tiny, 1, &groups, err));
    TRY(NEW(part->mem, members, cell_count(&groups.hulls), err));
    for (size_t k = 0; k < cell_count(&tiny); k++) {
        members[groups.group_of[k]]++;
    }
    for (size_t i = 0, k = 0; i < count; i++) {
        doomed[i] = doomed[i] && members[groups.group_of[k++]] >= CROWD;
    }
    return give_up(part, left, doomed, CELL_UNDECIDED, err);
}

status triage(slice *part, overflow *left, error *err) {
    TRY(solve_case_select(part->current, part->cases, part->members.first + left->owner, err));
    sample seen;
    bool curve;
    TRY(take_sample(part, &left->open, &seen, err));
    TRY(detect_curve(part, left, &seen, &curve, err));
    if (curve) {
        return give_up_curve(part, left, err);
    }
    if (detect_crowd(part, left, &seen)) {
        TRY(give_up_crowds(part, left, err));
    }
    left->line.generation++;
    return STATUS_OK;
}
