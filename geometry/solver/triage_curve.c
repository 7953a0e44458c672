/* The open cells of a curve that outgrew its task: they crowd at a singular point, along a stretch
 * that is singular throughout, or between branches that are close. */
#include <math.h>

#include "geometry/solver/group.h"
#include "geometry/solver/singular.h"
#include "geometry/solver/triage.h"

/* Cells crowd where branches of a curve touch. Those this near the singular point are given up, as
 * a share of the scale, once their group is no wider than the second. */
#define SINGULAR_REACH 0x1p-9
#define WIDEST_CROWD 0x1p-6

/* Two searches that end this share of a cell apart have found different singular points. One point
 * is placed far better than that, even at a cusp. */
#define DISTINCT_SHARE 0x1p-6

enum {
    /* Only branches that are too close to part take more generations of tasks than this. */
    CURVE_GENERATIONS = 4,
    /* Cells that are asked whether singular points run past them, and how many may say no. */
    TRIALS = 8,
    DISSENTERS = 2,
};

static bool is_near(const slice *part, const cell *open, const double *point, double share) {
    for (size_t j = 0; j < part->n; j++) {
        interval range = open->axis[j];
        double reach = share * fmax(fabs(point[j]), part->current->box[j].unit);
        if (range.lower < point[j] - reach || range.upper > point[j] + reach) {
            return false;
        }
    }
    return true;
}

static status doom_singular_crowds(slice *part, const overflow *left, precise_model *precise,
                                   bool *doomed, error *err) {
    size_t count = cell_count(&left->open);
    grouping groups;
    size_t *members;
    TRY(group_clusters(part->mem, part->current, &left->open, &groups, err));
    TRY(NEW(part->mem, members, cell_count(&groups.hulls), err));
    for (size_t i = 0; i < count; i++) {
        members[groups.group_of[i]]++;
    }
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const cell *hull = cell_at(&groups.hulls, g);
        double point[SOLVE_MAX_UNKNOWNS];
        if (members[g] < MIN(SMALLEST_CROWD, count) ||
            relative_size(part->current, hull) > WIDEST_CROWD ||
            !find_singular_point(precise, hull->axis, point)) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            doomed[i] |= is_near(part, cell_at(&left->open, i), point, SINGULAR_REACH);
        }
    }
    return STATUS_OK;
}

/* Whether the cell has a singular point beside it, and a step aside leads to another. */
static bool has_singular_stretch(const slice *part, const cell *open, precise_model *precise) {
    double size = relative_size(part->current, open);
    double first[SOLVE_MAX_UNKNOWNS];
    double second[SOLVE_MAX_UNKNOWNS];
    interval aside[SOLVE_MAX_UNKNOWNS];
    if (!find_singular_point(precise, open->axis, first) || !is_near(part, open, first, 2 * size)) {
        return false;
    }
    for (size_t j = 0; j < part->n; j++) {
        double half = 0.5 * size * fmax(fabs(first[j]), part->current->box[j].unit);
        double middle = first[j] + skew_direction(j) * half;
        aside[j] = (interval){middle - half, middle + half};
    }
    bool is_found = find_singular_point(precise, aside, second);
    bool is_distinct = false;
    for (size_t j = 0; j < part->n && is_found; j++) {
        double width = aside[j].upper - aside[j].lower;
        is_distinct |= fabs(second[j] - first[j]) > DISTINCT_SHARE * width;
    }
    return is_distinct && is_near(part, open, second, 4 * size);
}

/* As on a double curve, or a surface. */
static bool is_singular_throughout(const slice *part, const cell_list *open,
                                   precise_model *precise) {
    size_t count = cell_count(open);
    size_t dissenters = 0;
    for (size_t k = 0; k < TRIALS && count >= SMALLEST_CROWD && dissenters <= DISSENTERS; k++) {
        const cell *next = cell_at(open, range_piece(count, TRIALS, k).first);
        dissenters += !has_singular_stretch(part, next, precise);
    }
    return count >= SMALLEST_CROWD && dissenters <= DISSENTERS;
}

status triage_curve(slice *part, overflow *left, error *err) {
    size_t count = cell_count(&left->open);
    precise_model *precise;
    bool *doomed;
    TRY(slice_precise(part, left->owner, &precise, err));
    TRY(NEW(part->mem, doomed, count, err));
    uint32_t generation = left->line.generation++;
    bool is_hopeless =
        generation >= 2 * CURVE_GENERATIONS || is_singular_throughout(part, &left->open, precise);
    for (size_t i = 0; i < count; i++) {
        doomed[i] = is_hopeless || (generation >= CURVE_GENERATIONS &&
                                    is_small_in_box(part->current, cell_at(&left->open, i)));
    }
    TRY(is_hopeless ? STATUS_OK : doom_singular_crowds(part, left, precise, doomed, err));
    return give_up(part, left, doomed, CELL_UNDECIDED, err);
}
