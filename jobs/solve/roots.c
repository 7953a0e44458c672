/* The rows of `roots`: for each point of the grid, the findings of its pieces, with a root on a
 * knot taken once. */
#include "jobs/solve/group.h"
#include "jobs/solve/merge.h"
#include "jobs/solve/pieces.h"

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
        part_map_root(current, next);
        for (size_t j = 0; j < current->n && current->wanted_tolerance > 0; j++) {
            m->misses_tolerance |= next->certified && next->radius[j] > current->wanted_tolerance;
        }
        TRY(PUSH(m->with.mem, all->roots, m->err, *next));
    }
    for (size_t r = 0; r < cell_count(&own.undecided); r++) {
        part_map_cell(current, cell_at(&own.undecided, r));
        TRY(cell_append(&all->undecided, cell_at(&own.undecided, r), m->err));
    }
    return STATUS_OK;
}

/* Enclosures that touch hold one root if each piece places its own on their common knot. Otherwise
 * they make a cluster. */
static status join_across_knots(case_merger *m, findings *all) {
    const solve_case *current = m->with.current;
    arena *mem = m->with.mem;
    cell_list boxes;
    grouping groups;
    TRY(cell_list_new(mem, current->n, &boxes, m->err));
    for (const root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        cell *box;
        TRY(cell_add(&boxes, 0, CELL_ROOT, &box, m->err));
        for (size_t j = 0; j < current->n; j++) {
            box->axis[j] =
                (interval){next->point[j] - next->radius[j], next->point[j] + next->radius[j]};
        }
    }
    TRY(group_cells(mem, current, &boxes, 0, &groups, m->err));
    root *joined;
    bool *is_seen;
    TRY(NEW(mem, joined, cell_count(&groups.hulls), m->err));
    TRY(NEW(mem, is_seen, cell_count(&groups.hulls), m->err));
    for (size_t r = 0; r < all->roots.count; r++) {
        size_t g = groups.group_of[r];
        const root *next = &all->roots.at[r];
        if (!is_seen[g]) {
            joined[g] = *next;
        } else if (!(next->certified && next->on_knot && joined[g].certified &&
                     joined[g].on_knot)) {
            root cluster = root_in(cell_at(&groups.hulls, g), current->n, false);
            cluster.on_face = joined[g].on_face || next->on_face || next->on_inequality;
            joined[g] = cluster;
        }
        is_seen[g] = true;
    }
    all->roots.at = joined;
    all->roots.count = cell_count(&groups.hulls);
    sort_roots(all);
    TRY(group_cells(mem, current, &all->undecided, 0, &groups, m->err));
    all->undecided = groups.hulls;
    return STATUS_OK;
}

static void put_findings(case_merger *m, findings *all) {
    const solve_columns *at = &m->with.current->problem->columns;
    result *out = m->merge->out;
    for (root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        add_grid_point(m->with.current, next->point, next->radius);
        put_point(m, at->point, next->point);
        put_point(m, at->radius, next->radius);
        result_put_byte(out, at->certified, next->certified);
        result_put_byte(out, at->on_boundary, next->on_face || next->on_inequality);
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
