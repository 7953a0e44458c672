/* The rows of `roots`: for each point of the grid, the findings of its pieces, with a root on a
 * knot taken once. */
#include <math.h>

#include "geometry/solver/group.h"
#include "jobs/solve/merge.h"

static status add_piece(case_merger *m, const kept_part *kept, findings *all) {
    const solve_case *current = m->with.current;
    cell_list cells;
    findings own;
    TRY(open_part(m, m->with.mem, kept, &cells));
    TRY(collect_findings(&m->with, &cells, &own, m->err));
    m->has_curve |= own.has_curve;
    m->misses_tolerance |= own.misses_tolerance;
    if (!current->system->tensors) {
        *all = own;
        return STATUS_OK;
    }
    TRY(all->undecided.records ? STATUS_OK
                               : cell_list_new(m->with.mem, current->n, &all->undecided, m->err));
    for (root *next = own.roots.at; next < own.roots.at + own.roots.count; next++) {
        TRY(PUSH(m->with.mem, all->roots, m->err, *next));
    }
    for (size_t r = 0; r < cell_count(&own.undecided); r++) {
        TRY(cell_append(&all->undecided, cell_at(&own.undecided, r), m->err));
    }
    return STATUS_OK;
}

/* The rows of different pieces whose boxes touch. */
typedef struct {
    root last;
    size_t count;
    bool is_mixed; /* some are not certified, or are not the same root */
    bool on_boundary;
} meeting;

static status group_rows(case_merger *m, const findings *all, grouping *out) {
    const solve_case *current = m->with.current;
    cell_list boxes;
    TRY(cell_list_new(m->with.mem, current->n, &boxes, m->err));
    for (const root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        cell *box;
        TRY(cell_add(&boxes, 0, CELL_ROOT, &box, m->err));
        for (size_t j = 0; j < current->n; j++) {
            box->axis[j] = (interval){nextafter(next->point[j] - next->radius[j], -INFINITY),
                                      nextafter(next->point[j] + next->radius[j], INFINITY)};
        }
    }
    return group_cells(m->with.mem, NULL, &boxes, 0, out, m->err);
}

/* Rows come in the order of their pieces. */
static void add_to_meeting(meeting *at, const root *next) {
    bool is_another =
        at->count > 0 && (next->site.name != at->last.site.name || next->part == at->last.part);
    at->is_mixed |= is_another || !next->certified;
    at->on_boundary |= next->on_boundary;
    at->last = *next;
    at->count++;
}

/* A root on a knot is certified if every piece that meets there has certified it, and nothing else
 * beside it. Other rows that touch make a cluster, which may be the edge of a region. */
static status join_across_knots(case_merger *m, findings *all) {
    grouping groups;
    meeting *meetings;
    TRY(group_rows(m, all, &groups));
    TRY(NEW(m->with.mem, meetings, cell_count(&groups.hulls), m->err));
    for (size_t r = 0; r < all->roots.count; r++) {
        add_to_meeting(&meetings[groups.group_of[r]], &all->roots.at[r]);
    }
    all->roots.count = 0;
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const meeting *at = &meetings[g];
        const cell *hull = cell_at(&groups.hulls, g);
        if (at->count == at->last.site.sharers && (at->count == 1 || !at->is_mixed)) {
            all->roots.at[all->roots.count++] = at->last;
        } else if (!absorb(&all->undecided, hull)) {
            root *cluster = &all->roots.at[all->roots.count++];
            root_in(hull->axis, m->with.current->n, cluster);
            cluster->on_boundary = at->on_boundary;
        }
    }
    TRY(group_cells(m->with.mem, NULL, &all->undecided, 0, &groups, m->err));
    all->undecided = groups.hulls;
    return STATUS_OK;
}

static void put_findings(case_merger *m, findings *all) {
    const solve_columns *at = &m->with.current->problem->columns;
    result *out = m->merge->out;
    sort_roots(all->roots.at, all->roots.count);
    for (root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        add_grid_point(m->with.current, next->point, next->radius);
        put_point(m, at->point, next->point);
        put_point(m, at->radius, next->radius);
        result_put_byte(out, at->certified, next->certified);
        result_put_byte(out, at->on_boundary, next->on_boundary);
    }
    for (size_t r = 0; r < cell_count(&all->undecided); r++) {
        put_region(m, cell_at(&all->undecided, r));
    }
}

status merge_roots(case_merger *m) {
    const solve_case *current = m->with.current;
    size_t pieces = current->system->pieces;
    size_t rows = 0;
    const kept_part *end = m->parts.at + m->parts.count;
    for (const kept_part *next = m->parts.at; next < end;) {
        findings all = {0};
        size_t point = next->part / pieces;
        do {
            TRY(add_piece(m, next++, &all));
        } while (next < end && next->part / pieces == point);
        TRY(current->system->tensors ? join_across_knots(m, &all) : STATUS_OK);
        put_findings(m, &all);
        rows += all.roots.count;
        arena_free(m->with.mem);
    }
    result_put_integer(m->merge->out, current->problem->columns.roots, (int64_t)rows);
    result_put_integer(m->merge->out, current->problem->columns.root_rows, (int64_t)rows);
    return STATUS_OK;
}
