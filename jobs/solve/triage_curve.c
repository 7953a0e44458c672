/* The open cells of a curve that outgrew its task: they crowd at a singular point, along a stretch
 * that is singular throughout, or between branches that are close. */
#include <math.h>

#include "jobs/solve/group.h"
#include "jobs/solve/singular.h"
#include "jobs/solve/triage.h"

/* Cells crowd where branches of a curve touch. Those this near the singular point are given up, as
 * a share of the scale, once their group is no more than a few times that. */
#define SINGULAR_REACH 0x1p-9

/* Only branches that are too close to part take more generations of tasks than this. */
enum { CURVE_GENERATIONS = 4 };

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
            relative_size(part->current, hull) > 8 * SINGULAR_REACH ||
            !find_singular_point(precise, hull, point)) {
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            doomed[i] |= is_near(part, cell_at(&left->open, i), point, SINGULAR_REACH);
        }
    }
    return STATUS_OK;
}

/* As on a double curve, or a surface: cells far apart each have a singular point beside them. */
static bool is_singular_throughout(const slice *part, const cell_list *open,
                                   precise_model *precise) {
    enum { TRIALS = 8 };
    size_t count = cell_count(open);
    size_t found = 0;
    for (size_t k = 0; k < TRIALS && count > FEW_CELLS && found + 2 >= k; k++) {
        const cell *next = cell_at(open, stretch_of(count, TRIALS, k).first);
        double point[SOLVE_MAX_UNKNOWNS];
        found += find_singular_point(precise, next, point) &&
                 is_near(part, next, point, 2 * relative_size(part->current, next));
    }
    return found + 2 >= TRIALS;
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
