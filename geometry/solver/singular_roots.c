/* Abandons the open cells around multiple roots and along curves of roots (see singularity.h). */
#include "geometry/solver/singularity.h"

#include <math.h>

#include "geometry/solver/cell_groups.h"
#include "geometry/solver/precise.h"

enum {
    /* The open cells whose indicators are found first: one warp of a GPU. */
    SAMPLE = 32,
    /* The most cells of that sample that are followed in multiple precision. */
    PROBES = 3,
    /* With more open cells than this along a curve, the sample stands for all, and no round is
     * cautious. */
    MOST_DESCENTS = 8192,
    /* In so many first steps along a curve, a cell is only abandoned if its equations are nearly
     * linear. The other cells may hide isolated roots. */
    CAUTIOUS_ROUNDS = 3,
    /* After a curve has filled this many steps, all that is left beside it is abandoned. */
    CURVE_ROUNDS = 5,
    /* A simple or double root keeps fewer cells open than either of these. */
    SHORTEST_CURVE = 16,
    SMALL_CLUSTER = 8,
    SINGULAR_INDICATORS = INDICATOR_DEPENDENT | INDICATOR_SINGULAR_ROOT,
};

/* A large cluster is abandoned when its cells have this relative size. At a root of multiplicity k
 * the cluster is then about this to the power 2/k wide. The size rises from 2^-28 to 2^-12 with the
 * depth of splitting, because the cost of reaching it explodes with k. */
static double cluster_cell_size(uint32_t split_depth) {
    return ldexp(1, -28 + 4 * (int)MIN(split_depth, 4));
}

/* A small cluster costs little and may yet separate into simple roots, so its cells get much
 * smaller first. */
#define SMALL_CLUSTER_CELL_SIZE 0x1p-40

static status launch_descent(instance_batch *loaded, arena *mem, const cell_list *cells,
                             uint8_t *indicators, error *err) {
    size_t count = cell_count(cells);
    descend_args args = {.plan = loaded->plan, .data = loaded->data, .count = (uint32_t)count};
    TRY(cell_array_new(loaded->dev, mem, loaded->n, count, &args.cells, err));
    TRY(cells_upload(loaded->dev, cells, &args.cells, err));
    TRY(DEVICE_NEW(loaded->dev, mem, args.indicators, count, err));
    launch work = {.kernel = KERNEL_descend_cells,
                   .args = &args,
                   .items = count,
                   .scratch_slots = loaded->scratch_slots};
    TRY(device_launch(loaded->dev, work, err));
    return device_download(loaded->dev, indicators, args.indicators, count, err);
}

static status find_indicators(instance_batch *loaded, const cell_list *cells, uint8_t **indicators,
                              error *err) {
    TRY(NEW(loaded->mem, *indicators, cell_count(cells), err));
    arena mem = {0};
    status outcome = launch_descent(loaded, &mem, cells, *indicators, err);
    arena_free(&mem);
    return outcome;
}

typedef struct {
    cell_list cells;
    uint8_t *indicators;
} cell_sample;

static status take_sample(instance_batch *loaded, const cell_list *open, cell_sample *out,
                          error *err) {
    size_t count = cell_count(open);
    size_t wanted = MIN(count, SAMPLE);
    TRY(cell_list_new(loaded->mem, loaded->n, &out->cells, err));
    for (size_t k = 0; k < wanted; k++) {
        index_range around = range_piece(count, wanted, k);
        TRY(cell_append(&out->cells, cell_at(open, around.first + around.count / 2), err));
    }
    return find_indicators(loaded, &out->cells, &out->indicators, err);
}

static size_t count_with(const cell_sample *seen, uint8_t indicators) {
    size_t count = 0;
    for (size_t k = 0; k < cell_count(&seen->cells); k++) {
        count += (seen->indicators[k] & indicators) != 0;
    }
    return count;
}

static bool all_have(const cell_sample *seen, uint8_t indicators) {
    return count_with(seen, indicators) == cell_count(&seen->cells);
}

/* Whether `predicate` holds for any of a few sampled cells that have one of `indicators`. */
static status probe(instance_batch *loaded, const unfinished_search *left, const cell_sample *seen,
                    uint8_t indicators, bool (*predicate)(precise_model *, const solver_cell *),
                    bool *answer, error *err) {
    size_t suspects[SAMPLE] = {0};
    size_t count = 0;
    for (size_t k = 0; k < cell_count(&seen->cells); k++) {
        if (seen->indicators[k] & indicators) {
            suspects[count++] = k;
        }
    }
    size_t probes = MIN(count, MIN(cell_count(&left->open) / FEW_CELLS + 1, PROBES));
    *answer = false;
    for (size_t p = 0; p < probes && !*answer; p++) {
        precise_model *precise;
        TRY(instance_batch_precise(loaded, left->owner, &precise, err));
        size_t suspect = suspects[range_piece(count, probes, p).first];
        *answer = predicate(precise, cell_at(&seen->cells, suspect));
    }
    return STATUS_OK;
}

/* Takes the mark off each marked cell whose group has fewer than `least` members. */
static status spare_small_groups(instance_batch *loaded, const cell_list *open, size_t least,
                                 bool *abandoned, error *err) {
    cell_list marked;
    TRY(cell_list_new(loaded->mem, loaded->n, &marked, err));
    for (size_t i = 0; i < cell_count(open); i++) {
        if (abandoned[i]) {
            TRY(cell_append(&marked, cell_at(open, i), err));
        }
    }
    cell_grouping groups;
    size_t *members;
    TRY(group_cells(loaded->mem, loaded->current, &marked, 1, &groups, err));
    TRY(NEW(loaded->mem, members, cell_count(&groups.hulls), err));
    for (size_t k = 0; k < cell_count(&marked); k++) {
        members[groups.group_of[k]]++;
    }
    for (size_t i = 0, k = 0; i < cell_count(open); i++) {
        abandoned[i] = abandoned[i] && members[groups.group_of[k++]] >= least;
    }
    return STATUS_OK;
}

static bool is_below(const instance_batch *loaded, const solver_cell *open, double size) {
    return open->state != CELL_REGULAR && relative_size(loaded->current, open) <= size;
}

static bool is_tiny(const instance_batch *loaded, const unfinished_search *left,
                    const solver_cell *open) {
    return is_below(loaded, open, cluster_cell_size(left->history.split_depth));
}

/* Finds the indicators of all open cells. A descent costs as much as a dozen levels, so if there
 * are many cells and the whole sample is singular, all are taken to be. */
static status find_curve_indicators(instance_batch *loaded, const unfinished_search *left,
                                    const cell_sample *seen, uint8_t **indicators, error *err) {
    size_t count = cell_count(&left->open);
    if (count <= MOST_DESCENTS || !all_have(seen, SINGULAR_INDICATORS)) {
        return find_indicators(loaded, &left->open, indicators, err);
    }
    TRY(NEW(loaded->mem, *indicators, count, err));
    for (size_t i = 0; i < count; i++) {
        (*indicators)[i] =
            cell_at(&left->open, i)->state == CELL_REGULAR ? 0 : INDICATOR_SINGULAR_ROOT;
    }
    return STATUS_OK;
}

static status abandon_root_curve(instance_batch *loaded, unfinished_search *left,
                                 const cell_sample *seen, error *err) {
    size_t count = cell_count(&left->open);
    uint8_t *indicators;
    bool *abandoned;
    TRY(find_curve_indicators(loaded, left, seen, &indicators, err));
    TRY(NEW(loaded->mem, abandoned, count, err));
    size_t on_curve = 0;
    for (size_t i = 0; i < count; i++) {
        abandoned[i] = (indicators[i] & INDICATOR_SINGULAR_ROOT) ||
                       ((indicators[i] & INDICATOR_DEPENDENT) &&
                        is_tiny(loaded, left, cell_at(&left->open, i)));
        on_curve += abandoned[i];
    }
    bool dominant = 2 * on_curve >= count;
    bool is_cautious = left->history.curve_rounds < CAUTIOUS_ROUNDS && count <= MOST_DESCENTS;
    for (size_t i = 0; i < count; i++) {
        bool costs_little = dominant || is_small_in_box(loaded->current, cell_at(&left->open, i));
        abandoned[i] &= (indicators[i] & INDICATOR_NEARLY_LINEAR) || (costs_little && !is_cautious);
    }
    TRY(spare_small_groups(loaded, &left->open, SHORTEST_CURVE, abandoned, err));
    left->history.curve_rounds = MAX(left->history.curve_rounds + dominant, 1);
    for (size_t i = 0; i < count && left->history.curve_rounds > CURVE_ROUNDS; i++) {
        abandoned[i] = cell_at(&left->open, i)->state != CELL_REGULAR;
    }
    TRY(abandon_cells(loaded, left, abandoned, CELL_ON_CURVE, err));
    left->history.split_depth += 2 * cell_count(&left->open) > count;
    left->keep_together = dominant;
    return STATUS_OK;
}

static bool looks_clustered(const instance_batch *loaded, const unfinished_search *left,
                            const cell_sample *seen) {
    size_t count = cell_count(&seen->cells);
    size_t suspects = 0;
    for (size_t k = 0; k < count; k++) {
        suspects += (seen->indicators[k] & SINGULAR_INDICATORS) &&
                    is_tiny(loaded, left, cell_at(&seen->cells, k));
    }
    return 4 * suspects >= count;
}

static status abandon_groups(instance_batch *loaded, unfinished_search *left, double cell_size,
                             size_t least, error *err) {
    bool *abandoned;
    TRY(NEW(loaded->mem, abandoned, cell_count(&left->open), err));
    for (size_t i = 0; i < cell_count(&left->open); i++) {
        abandoned[i] = is_below(loaded, cell_at(&left->open, i), cell_size);
    }
    TRY(spare_small_groups(loaded, &left->open, least, abandoned, err));
    return abandon_cells(loaded, left, abandoned, CELL_UNDECIDED, err);
}

/* Abandons the clusters of tiny cells, unless Newton's method finds a simple root there. Close
 * simple roots make clusters too, but for them halving does come to an end. */
static status abandon_clusters(instance_batch *loaded, unfinished_search *left,
                               const cell_sample *seen, error *err) {
    bool simple = false;
    if (cell_count(&left->open) >= LARGE_CLUSTER) {
        TRY(probe(loaded, left, seen, SINGULAR_INDICATORS, meets_simple_root, &simple, err));
    }
    if (simple) {
        return STATUS_OK;
    }
    TRY(abandon_groups(loaded, left, cluster_cell_size(left->history.split_depth), LARGE_CLUSTER,
                       err));
    return abandon_groups(loaded, left, SMALL_CLUSTER_CELL_SIZE, SMALL_CLUSTER, err);
}

status abandon_singular_roots(instance_batch *loaded, unfinished_search *left, error *err) {
    TRY(solve_case_select_instance(loaded->current, loaded->members[left->owner], err));
    cell_sample seen;
    bool curve;
    TRY(take_sample(loaded, &left->open, &seen, err));
    left->history.seems_regular =
        left->history.curve_rounds == 0 && count_with(&seen, SINGULAR_INDICATORS) == 0;
    if (left->history.curve_rounds > 0) {
        curve = count_with(&seen, INDICATOR_SINGULAR_ROOT) > 0;
    } else {
        TRY(probe(loaded, left, &seen, INDICATOR_SINGULAR_ROOT, meets_curve_of_roots, &curve, err));
    }
    if (curve) {
        return abandon_root_curve(loaded, left, &seen, err);
    }
    if (looks_clustered(loaded, left, &seen)) {
        TRY(abandon_clusters(loaded, left, &seen, err));
    }
    /* The few cells around a multiple root stay one subproblem, in which they can be seen as a
     * group. */
    left->keep_together =
        cell_count(&left->open) <= FEW_CELLS && all_have(&seen, INDICATOR_DEPENDENT);
    left->history.split_depth += !left->keep_together || left->history.split_depth == 0;
    return STATUS_OK;
}
