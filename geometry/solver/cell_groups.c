#include "geometry/solver/cell_groups.h"

#include <math.h>
#include <stdlib.h>

static double scale_of_axis(const solve_case *current, const solver_cell *box, size_t j) {
    return fmax(fmax(-box->axis[j].lower, box->axis[j].upper), current ? current->box[j].unit : 1);
}

static double size_in(const solve_case *current, const solver_cell *box, size_t n) {
    double size = 0;
    for (size_t j = 0; j < n; j++) {
        double width = box->axis[j].upper - box->axis[j].lower;
        size = fmax(size, width / scale_of_axis(current, box, j));
    }
    return size;
}

double relative_size(const solve_case *current, const solver_cell *box) {
    return size_in(current, box, current->n);
}

bool cells_touch(const solver_cell *a, const solver_cell *b, size_t n) {
    for (size_t j = 0; j < n; j++) {
        if (a->axis[j].lower > b->axis[j].upper || b->axis[j].lower > a->axis[j].upper) {
            return false;
        }
    }
    return true;
}

typedef struct {
    double start;
    size_t index;
} sweep_entry;

typedef struct {
    const solve_case *current;
    double reach;
    cell_list hulls, widened; /* by cell; up to date for the leader of each group */
    size_t *leader;
    sweep_entry *order;
    size_t *active;
} cell_joiner;

static void widen(cell_joiner *j, size_t i) {
    const solver_cell *hull = cell_at(&j->hulls, i);
    double margin = j->reach * size_in(j->current, hull, j->hulls.n);
    for (size_t a = 0; a < j->hulls.n; a++) {
        double room = margin * scale_of_axis(j->current, hull, a);
        cell_at(&j->widened, i)->axis[a] =
            (interval){hull->axis[a].lower - room, hull->axis[a].upper + room};
    }
}

static int by_start(const void *left, const void *right) {
    const sweep_entry *a = left;
    const sweep_entry *b = right;
    return a->start != b->start ? COMPARE(a->start, b->start) : COMPARE(a->index, b->index);
}

/* Joins group i to the first active group that it touches, or makes it active. Groups that the
 * sweep has passed drop out. Returns how many are active. */
static size_t sweep_past(cell_joiner *j, size_t i, size_t active_count) {
    size_t kept = 0;
    for (size_t a = 0; a < active_count; a++) {
        size_t other = j->active[a];
        const solver_cell *reach = cell_at(&j->widened, other);
        if (reach->axis[0].upper < cell_at(&j->widened, i)->axis[0].lower) {
            continue;
        }
        j->active[kept++] = other;
        if (j->leader[i] == i && cells_touch(reach, cell_at(&j->widened, i), j->hulls.n)) {
            j->leader[i] = other;
            cell_widen(cell_at(&j->hulls, other), cell_at(&j->hulls, i), j->hulls.n);
            widen(j, other);
        }
    }
    if (j->leader[i] == i) {
        j->active[kept++] = i;
    }
    return kept;
}

/* One sweep along the first axis over the `count` groups in `order`. Returns how many are left. */
static size_t sweep(cell_joiner *j, size_t count) {
    for (size_t k = 0; k < count; k++) {
        j->order[k].start = cell_at(&j->widened, j->order[k].index)->axis[0].lower;
    }
    qsort(j->order, count, sizeof *j->order, by_start);
    size_t active_count = 0;
    size_t left = 0;
    for (size_t k = 0; k < count; k++) {
        size_t i = j->order[k].index;
        active_count = sweep_past(j, i, active_count);
        if (j->leader[i] == i) {
            j->order[left++].index = i;
        }
    }
    return left;
}

static status start_joining(arena *mem, const cell_list *cells, cell_joiner *j, error *err) {
    size_t count = cell_count(cells);
    TRY(cell_list_new(mem, cells->n, &j->hulls, err));
    TRY(cell_list_new(mem, cells->n, &j->widened, err));
    TRY(NEW(mem, j->leader, count, err));
    TRY(NEW(mem, j->order, count, err));
    TRY(NEW(mem, j->active, count, err));
    for (size_t i = 0; i < count; i++) {
        TRY(cell_append(&j->hulls, cell_at(cells, i), err));
        TRY(cell_append(&j->widened, cell_at(cells, i), err));
        widen(j, i);
        j->leader[i] = j->order[i].index = i;
    }
    return STATUS_OK;
}

status group_cells(arena *mem, const solve_case *current, const cell_list *cells, double reach,
                   cell_grouping *out, error *err) {
    cell_joiner j = {.current = current, .reach = reach};
    TRY(start_joining(mem, cells, &j, err));
    size_t count = cell_count(cells);
    size_t groups = count;
    for (size_t before = SIZE_MAX; groups < before;) {
        before = groups;
        groups = sweep(&j, groups);
    }
    TRY(cell_list_new(mem, cells->n, &out->hulls, err));
    TRY(NEW(mem, out->group_of, count, err));
    for (size_t g = 0; g < groups; g++) {
        TRY(cell_append(&out->hulls, cell_at(&j.hulls, j.order[g].index), err));
        out->group_of[j.order[g].index] = g;
    }
    for (size_t i = 0; i < count; i++) {
        size_t top = i;
        while (j.leader[top] != top) {
            top = j.leader[top];
        }
        out->group_of[i] = out->group_of[top];
    }
    return STATUS_OK;
}

status group_clusters(arena *mem, const solve_case *current, const cell_list *cells,
                      cell_grouping *out, error *err) {
    /* A heuristic: a larger reach may merge two multiple roots, and a smaller one may list one
     * twice. */
    const double sizes_apart = 4;
    return group_cells(mem, current, cells, sizes_apart, out, err);
}
