/* Abandons open cells of a traced curve (see singularity.h). They cluster at a singular point,
 * along a part of the curve that is singular throughout, or between branches that are close. */
#include <math.h>

#include "geometry/solver/cell_groups.h"
#include "geometry/solver/precise.h"
#include "geometry/solver/singularity.h"

/* Cells cluster where branches of a curve touch. Once a cluster is no wider than
 * WIDEST_SINGULAR_CLUSTER, the cells within SINGULAR_REACH of its singular point are abandoned.
 * Both are shares of the scale. */
#define SINGULAR_REACH 0x1p-9
#define WIDEST_SINGULAR_CLUSTER 0x1p-6

/* Two searches that end this share of a cell apart have found different singular points. One point
 * is placed far better than that, even at a cusp. */
#define DISTINCT_SHARE 0x1p-6

enum {
    /* Only branches that are too close to separate need deeper splitting than this. From here on
     * small cells are abandoned, and at twice the depth all are. */
    CURVE_SPLIT_DEPTH = 4,
    /* The cells that are tested for singular points that are not isolated, and how many of them may
     * fail the test. */
    TRIALS = 8,
    MOST_FAILED_TRIALS = 2,
};

static bool is_near(const instance_batch *loaded, const solver_cell *open, const double *point,
                    double share) {
    for (size_t j = 0; j < loaded->n; j++) {
        interval range = open->axis[j];
        double reach = share * fmax(fabs(point[j]), loaded->current->box[j].unit);
        if (range.lower < point[j] - reach || range.upper > point[j] + reach) {
            return false;
        }
    }
    return true;
}

static status mark_singular_clusters(instance_batch *loaded, const unfinished_search *left,
                                     precise_model *precise, bool *abandoned, error *err) {
    size_t count = cell_count(&left->open);
    cell_grouping groups;
    size_t *members;
    TRY(group_clusters(loaded->mem, loaded->current, &left->open, &groups, err));
    TRY(NEW(loaded->mem, members, cell_count(&groups.hulls), err));
    for (size_t i = 0; i < count; i++) {
        members[groups.group_of[i]]++;
    }
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const solver_cell *hull = cell_at(&groups.hulls, g);
        double point[SOLVE_MAX_UNKNOWNS];
        if (members[g] < MIN(LARGE_CLUSTER, count) ||
            relative_size(loaded->current, hull) > WIDEST_SINGULAR_CLUSTER ||
            !find_singular_point(precise, hull->axis, point)) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            abandoned[i] |= is_near(loaded, cell_at(&left->open, i), point, SINGULAR_REACH);
        }
    }
    return STATUS_OK;
}

/* Whether the cell has a singular point beside it, and a step aside leads to another. */
static bool is_near_singular_set(const instance_batch *loaded, const solver_cell *open,
                                 precise_model *precise) {
    double size = relative_size(loaded->current, open);
    double first[SOLVE_MAX_UNKNOWNS];
    double second[SOLVE_MAX_UNKNOWNS];
    interval aside[SOLVE_MAX_UNKNOWNS];
    if (!find_singular_point(precise, open->axis, first) ||
        !is_near(loaded, open, first, 2 * size)) {
        return false;
    }
    for (size_t j = 0; j < loaded->n; j++) {
        double half = 0.5 * size * fmax(fabs(first[j]), loaded->current->box[j].unit);
        double middle = first[j] + skew_direction(j) * half;
        aside[j] = (interval){middle - half, middle + half};
    }
    bool is_found = find_singular_point(precise, aside, second);
    bool is_distinct = false;
    for (size_t j = 0; j < loaded->n && is_found; j++) {
        double width = aside[j].upper - aside[j].lower;
        is_distinct |= fabs(second[j] - first[j]) > DISTINCT_SHARE * width;
    }
    return is_distinct && is_near(loaded, open, second, 4 * size);
}

/* Whether nearly all the cells lie along singular points, as on a double curve or a surface. */
static bool is_singular_throughout(const instance_batch *loaded, const cell_list *open,
                                   precise_model *precise) {
    size_t count = cell_count(open);
    size_t failures = 0;
    for (size_t k = 0; k < TRIALS && count >= LARGE_CLUSTER && failures <= MOST_FAILED_TRIALS;
         k++) {
        const solver_cell *next = cell_at(open, range_piece(count, TRIALS, k).first);
        failures += !is_near_singular_set(loaded, next, precise);
    }
    return count >= LARGE_CLUSTER && failures <= MOST_FAILED_TRIALS;
}

status abandon_singular_curves(instance_batch *loaded, unfinished_search *left, error *err) {
    size_t count = cell_count(&left->open);
    precise_model *precise;
    bool *abandoned;
    TRY(instance_batch_precise(loaded, left->owner, &precise, err));
    TRY(NEW(loaded->mem, abandoned, count, err));
    uint32_t split_depth = left->history.split_depth++;
    bool is_hopeless = split_depth >= 2 * CURVE_SPLIT_DEPTH ||
                       is_singular_throughout(loaded, &left->open, precise);
    for (size_t i = 0; i < count; i++) {
        abandoned[i] = is_hopeless || (split_depth >= CURVE_SPLIT_DEPTH &&
                                       is_small_in_box(loaded->current, cell_at(&left->open, i)));
    }
    if (!is_hopeless) {
        TRY(mark_singular_clusters(loaded, left, precise, abandoned, err));
    }
    return abandon_cells(loaded, left, abandoned, CELL_UNDECIDED, err);
}
