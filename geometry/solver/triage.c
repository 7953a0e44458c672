#include "geometry/solver/triage.h"

#include <math.h>

#include "geometry/solver/group.h"
#include "geometry/solver/probe.h"

enum {
    /* Cells looked at to see whether there is any trouble; a warp's worth. */
    SAMPLE = 32,
    /* Of those, how many are followed in multiple precision. */
    PROBES = 3,
    /* Beyond this many, cells along a curve are not all looked at, and get no more patience. */
    MOST_DESCENTS = 8192,
    /* In these first tasks along a curve, a cell is only given up if it is flat. The others may
     * hide isolated roots. */
    PATIENT_ROUNDS = 3,
    /* After a curve has filled this many tasks in a row, all that is left beside it is given up. */
    CURVE_ROUNDS = 5,
    /* A simple or double root keeps fewer cells alive than these. */
    SHORTEST_CURVE = 16,
    SMALLEST_HUDDLE = 8,
    SINGULAR_SYMPTOMS = SYMPTOM_DEPENDENT | SYMPTOM_SINGULAR_ROOT,
};

/* A crowd is given up when its cells are this small. At a root of multiplicity k the cluster is
 * then about this to the power 2/k wide. The limit relaxes with each generation, because the cost
 * of meeting it explodes with k. */
static double crowd_cell_size(uint32_t generation) {
    return ldexp(1, -28 + 4 * (int)MIN(generation, 4));
}

/* A smaller group costs little and may yet part into simple roots, so it goes much further. */
#define HUDDLE_CELL_SIZE 0x1p-40

static status descend_from(slice *part, arena *mem, const cell_list *cells, uint8_t *symptoms,
                           error *err) {
    size_t count = cell_count(cells);
    descend_args args = {.plan = part->plan, .data = part->data, .count = (uint32_t)count};
    TRY(cell_array_new(part->dev, mem, part->n, count, &args.cells, err));
    TRY(cells_upload(part->dev, cells, &args.cells, err));
    TRY(DEVICE_NEW(part->dev, mem, args.symptoms, count, err));
    launch work = {KERNEL_descend_cells, &args, count, .scratch_slots = part->scratch_slots};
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
        index_range around = range_piece(count, wanted, k);
        TRY(cell_append(&out->cells, cell_at(open, around.first + around.count / 2), err));
    }
    return find_symptoms(part, &out->cells, &out->symptoms, err);
}

static size_t count_with(const sample *seen, uint8_t symptoms) {
    size_t count = 0;
    for (size_t k = 0; k < cell_count(&seen->cells); k++) {
        count += (seen->symptoms[k] & symptoms) != 0;
    }
    return count;
}

static bool all_have(const sample *seen, uint8_t symptoms) {
    return count_with(seen, symptoms) == cell_count(&seen->cells);
}

/* Whether `question` is true of any of a few of the sample's cells that have one of `symptoms`. */
static status probe(slice *part, const overflow *left, const sample *seen, uint8_t symptoms,
                    bool (*question)(precise_model *, const cell *), bool *answer, error *err) {
    size_t suspects[SAMPLE] = {0};
    size_t count = 0;
    for (size_t k = 0; k < cell_count(&seen->cells); k++) {
        if (seen->symptoms[k] & symptoms) {
            suspects[count++] = k;
        }
    }
    size_t probes = MIN(count, MIN(cell_count(&left->open) / FEW_CELLS + 1, PROBES));
    *answer = false;
    for (size_t p = 0; p < probes && !*answer; p++) {
        precise_model *precise;
        TRY(slice_precise(part, left->owner, &precise, err));
        size_t suspect = suspects[range_piece(count, probes, p).first];
        *answer = question(precise, cell_at(&seen->cells, suspect));
    }
    return STATUS_OK;
}

/* Takes the mark off doomed cells whose group has fewer than `least` members. */
static status spare_small_groups(slice *part, const cell_list *open, size_t least, bool *doomed,
                                 error *err) {
    cell_list marked;
    TRY(cell_list_new(part->mem, part->n, &marked, err));
    for (size_t i = 0; i < cell_count(open); i++) {
        TRY(doomed[i] ? cell_append(&marked, cell_at(open, i), err) : STATUS_OK);
    }
    grouping groups;
    size_t *members;
    TRY(group_cells(part->mem, part->current, &marked, 1, &groups, err));
    TRY(NEW(part->mem, members, cell_count(&groups.hulls), err));
    for (size_t k = 0; k < cell_count(&marked); k++) {
        members[groups.group_of[k]]++;
    }
    for (size_t i = 0, k = 0; i < cell_count(open); i++) {
        doomed[i] = doomed[i] && members[groups.group_of[k++]] >= least;
    }
    return STATUS_OK;
}

static bool is_below(const slice *part, const cell *open, double size) {
    return open->state != CELL_REGULAR && relative_size(part->current, open) <= size;
}

static bool is_tiny(const slice *part, const overflow *left, const cell *open) {
    return is_below(part, open, crowd_cell_size(left->line.generation));
}

/* A descent costs as much as a dozen levels, so on many cells a unanimous sample stands for all. */
static status find_curve_symptoms(slice *part, const overflow *left, const sample *seen,
                                  uint8_t **symptoms, error *err) {
    size_t count = cell_count(&left->open);
    if (count <= MOST_DESCENTS || !all_have(seen, SINGULAR_SYMPTOMS)) {
        return find_symptoms(part, &left->open, symptoms, err);
    }
    TRY(NEW(part->mem, *symptoms, count, err));
    for (size_t i = 0; i < count; i++) {
        (*symptoms)[i] = cell_at(&left->open, i)->state == CELL_REGULAR ? 0 : SYMPTOM_SINGULAR_ROOT;
    }
    return STATUS_OK;
}

static status give_up_curve(slice *part, overflow *left, const sample *seen, error *err) {
    size_t count = cell_count(&left->open);
    uint8_t *symptoms;
    bool *doomed;
    TRY(find_curve_symptoms(part, left, seen, &symptoms, err));
    TRY(NEW(part->mem, doomed, count, err));
    size_t on_curve = 0;
    for (size_t i = 0; i < count; i++) {
        doomed[i] =
            (symptoms[i] & SYMPTOM_SINGULAR_ROOT) ||
            ((symptoms[i] & SYMPTOM_DEPENDENT) && is_tiny(part, left, cell_at(&left->open, i)));
        on_curve += doomed[i];
    }
    bool dominant = 2 * on_curve >= count;
    bool patient = left->line.curve_rounds < PATIENT_ROUNDS && count <= MOST_DESCENTS;
    for (size_t i = 0; i < count; i++) {
        bool expendable = dominant || is_small_in_box(part->current, cell_at(&left->open, i));
        doomed[i] &= (symptoms[i] & SYMPTOM_FLAT) || (expendable && !patient);
    }
    TRY(spare_small_groups(part, &left->open, SHORTEST_CURVE, doomed, err));
    left->line.curve_rounds = MAX(left->line.curve_rounds + dominant, 1);
    for (size_t i = 0; i < count && left->line.curve_rounds > CURVE_ROUNDS; i++) {
        doomed[i] = cell_at(&left->open, i)->state != CELL_REGULAR;
    }
    TRY(give_up(part, left, doomed, CELL_ON_CURVE, err));
    left->line.generation += 2 * cell_count(&left->open) > count;
    left->keep_together = dominant;
    return STATUS_OK;
}

static bool looks_crowded(const slice *part, const overflow *left, const sample *seen) {
    size_t count = cell_count(&seen->cells);
    size_t suspects = 0;
    for (size_t k = 0; k < count; k++) {
        suspects += (seen->symptoms[k] & SINGULAR_SYMPTOMS) &&
                    is_tiny(part, left, cell_at(&seen->cells, k));
    }
    return 4 * suspects >= count;
}

static status give_up_groups(slice *part, overflow *left, double cell_size, size_t least,
                             error *err) {
    bool *doomed;
    TRY(NEW(part->mem, doomed, cell_count(&left->open), err));
    for (size_t i = 0; i < cell_count(&left->open); i++) {
        doomed[i] = is_below(part, cell_at(&left->open, i), cell_size);
    }
    TRY(spare_small_groups(part, &left->open, least, doomed, err));
    return give_up(part, left, doomed, CELL_UNDECIDED, err);
}

/* Many simple roots close together crowd too, but for them cutting does come to an end. */
static status give_up_crowds(slice *part, overflow *left, const sample *seen, error *err) {
    bool simple = false;
    if (cell_count(&left->open) >= SMALLEST_CROWD) {
        TRY(probe(part, left, seen, SINGULAR_SYMPTOMS, meets_simple_root, &simple, err));
    }
    if (simple) {
        return STATUS_OK;
    }
    TRY(give_up_groups(part, left, crowd_cell_size(left->line.generation), SMALLEST_CROWD, err));
    return give_up_groups(part, left, HUDDLE_CELL_SIZE, SMALLEST_HUDDLE, err);
}

status triage_roots(slice *part, overflow *left, error *err) {
    TRY(slice_select(part, left->owner, err));
    sample seen;
    bool curve;
    TRY(take_sample(part, &left->open, &seen, err));
    left->line.is_merely_large =
        left->line.curve_rounds == 0 && count_with(&seen, SINGULAR_SYMPTOMS) == 0;
    if (left->line.curve_rounds > 0) {
        curve = count_with(&seen, SYMPTOM_SINGULAR_ROOT) > 0;
    } else {
        TRY(probe(part, left, &seen, SYMPTOM_SINGULAR_ROOT, meets_curve_of_roots, &curve, err));
    }
    if (curve) {
        return give_up_curve(part, left, &seen, err);
    }
    TRY(looks_crowded(part, left, &seen) ? give_up_crowds(part, left, &seen, err) : STATUS_OK);
    /* The few cells around a multiple root stay in one task, where they can be seen as a group. */
    left->keep_together =
        cell_count(&left->open) <= FEW_CELLS && all_have(&seen, SYMPTOM_DEPENDENT);
    left->line.generation += !left->keep_together || left->line.generation == 0;
    return STATUS_OK;
}
