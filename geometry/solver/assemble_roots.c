/* The isolated roots of a case: for each point of the grid, the roots of its pieces, with a root on
 * a knot taken once. */
#include <math.h>

#include "geometry/solver/cell_groups.h"
#include "geometry/solver/solution.h"

static status add_piece(solution_assembler *m, const kept_part *kept, part_roots *all) {
    const solve_case *current = m->certifier.current;
    cell_list cells;
    part_roots own;
    TRY(open_kept_part(m, kept, &cells));
    TRY(collect_roots(&m->certifier, &cells, &own, m->err));
    m->solution.has_nonisolated_roots |= own.has_curve;
    m->solution.misses_tolerance |= own.misses_tolerance;
    if (!current->system->tensors) {
        *all = own;
        return STATUS_OK;
    }
    if (!all->undecided.records) {
        TRY(cell_list_new(m->certifier.mem, current->n, &all->undecided, m->err));
    }
    for (system_root *next = own.roots.at; next < own.roots.at + own.roots.count; next++) {
        TRY(PUSH(m->certifier.mem, all->roots, m->err, *next));
    }
    for (size_t r = 0; r < cell_count(&own.undecided); r++) {
        TRY(cell_append(&all->undecided, cell_at(&own.undecided, r), m->err));
    }
    return STATUS_OK;
}

/* The roots of different pieces whose boxes touch. */
typedef struct {
    system_root last;
    size_t count;
    bool is_mixed; /* some are not certified, or are not the same root */
    bool on_boundary;
} knot_group;

static status group_roots(solution_assembler *m, const part_roots *all, cell_grouping *out) {
    const solve_case *current = m->certifier.current;
    cell_list boxes;
    TRY(cell_list_new(m->certifier.mem, current->n, &boxes, m->err));
    for (const system_root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        solver_cell *box;
        TRY(cell_add(&boxes, 0, CELL_ROOT, &box, m->err));
        for (size_t j = 0; j < current->n; j++) {
            box->axis[j] = (interval){nextafter(next->point[j] - next->radius[j], -INFINITY),
                                      nextafter(next->point[j] + next->radius[j], INFINITY)};
        }
    }
    return group_cells(m->certifier.mem, NULL, &boxes, 0, out, m->err);
}

/* Roots must be added in the order of their pieces. */
static void add_to_knot_group(knot_group *at, const system_root *next) {
    bool is_another = at->count > 0 && (next->position.name != at->last.position.name ||
                                        next->part == at->last.part);
    at->is_mixed |= is_another || !next->certified;
    at->on_boundary |= next->on_boundary;
    at->last = *next;
    at->count++;
}

/* A root on a knot is certified if every piece that meets there has certified it, and nothing else
 * beside it. Other roots that touch make a cluster, which may be the edge of a region. */
static status join_across_knots(solution_assembler *m, part_roots *all) {
    cell_grouping groups;
    knot_group *knot_groups;
    TRY(group_roots(m, all, &groups));
    TRY(NEW(m->certifier.mem, knot_groups, cell_count(&groups.hulls), m->err));
    for (size_t r = 0; r < all->roots.count; r++) {
        add_to_knot_group(&knot_groups[groups.group_of[r]], &all->roots.at[r]);
    }
    all->roots.count = 0;
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        const knot_group *at = &knot_groups[g];
        const solver_cell *hull = cell_at(&groups.hulls, g);
        if (at->count == at->last.position.piece_count && (at->count == 1 || !at->is_mixed)) {
            all->roots.at[all->roots.count++] = at->last;
        } else if (!absorb_into_region(&all->undecided, hull)) {
            system_root *cluster = &all->roots.at[all->roots.count++];
            root_in(hull->axis, m->certifier.current->n, cluster);
            cluster->on_boundary = at->on_boundary;
        }
    }
    TRY(group_cells(m->certifier.mem, NULL, &all->undecided, 0, &groups, m->err));
    all->undecided = groups.hulls;
    return STATUS_OK;
}

static status append_roots(solution_assembler *m, part_roots *all) {
    const solve_case *current = m->certifier.current;
    system_solution *out = &m->solution;
    arena *mem = m->certifier.lasting;
    sort_roots(all->roots.at, all->roots.count);
    for (system_root *next = all->roots.at; next < all->roots.at + all->roots.count; next++) {
        add_grid_point(current, next->point, next->radius);
        for (size_t j = 0; j < out->width; j++) {
            TRY(PUSH(mem, out->points, m->err, next->point[j]));
            TRY(PUSH(mem, out->radii, m->err, next->radius[j]));
        }
        TRY(PUSH(mem, out->roots, m->err, (root_flags){next->certified, next->on_boundary}));
    }
    for (size_t r = 0; r < cell_count(&all->undecided); r++) {
        TRY(append_undecided_region(m, cell_at(&all->undecided, r)));
    }
    return STATUS_OK;
}

status assemble_roots(solution_assembler *m) {
    const compiled_system *system = m->certifier.current->system;
    for (size_t k = 0; k < m->part_count;) {
        part_roots all = {0};
        size_t point = m->parts[k].part / system->pieces;
        do {
            TRY(add_piece(m, &m->parts[k++], &all));
        } while (k < m->part_count && m->parts[k].part / system->pieces == point);
        if (system->tensors) {
            TRY(join_across_knots(m, &all));
        }
        TRY(append_roots(m, &all));
        arena_free(m->certifier.mem);
    }
    return STATUS_OK;
}
