#include "geometry/solver/solution.h"

#include <float.h>
#include <stdlib.h>

status solution_assembler_new(arena *mem, device *dev, solve_case *current,
                              solution_assembler **out, error *err) {
    TRY(NEW(mem, *out, 1, err));
    **out = (solution_assembler){
        .dev = dev, .certifier = {.lasting = mem, .current = current}, .err = err};
    TRY(arena_within(mem, &(*out)->mem, err));
    return arena_within(mem, &(*out)->certifier.mem, err);
}

void add_grid_point(const solve_case *current, double *point, double *radius) {
    const compiled_system *system = current->system;
    for (size_t j = system->n; j < system->unknowns.count; j++) {
        point[j] = number_round(&current->values[system->unknowns.at[j].symbol]);
        radius[j] = DBL_EPSILON * fabs(point[j]);
    }
}

status append_undecided_region(solution_assembler *m, const solver_cell *region) {
    const solve_case *current = m->certifier.current;
    double point[SOLVE_MAX_UNKNOWNS] = {0};
    double radius[SOLVE_MAX_UNKNOWNS] = {0};
    add_grid_point(current, point, radius);
    for (size_t j = 0; j < m->solution.width; j++) {
        interval sampled = {point[j] - radius[j], point[j] + radius[j]};
        TRY(PUSH(m->certifier.lasting, m->solution.undecided, m->err,
                 j < current->n ? region->axis[j] : sampled));
    }
    m->solution.undecided_count++;
    return STATUS_OK;
}

status open_kept_part(solution_assembler *m, const kept_part *kept, cell_list *out) {
    TRY(solve_case_select_part(m->certifier.current, kept->part, m->err));
    return cell_list_of_bytes(m->certifier.mem, m->certifier.current->n, kept->cells, out, m->err);
}

/* Compares pointers into one array, whose addresses make the sort stable. */
static int by_part(const void *left, const void *right) {
    const kept_part *a = *(const kept_part *const *)left;
    const kept_part *b = *(const kept_part *const *)right;
    return a->part != b->part ? COMPARE(a->part, b->part) : COMPARE(a, b);
}

/* Sets the assembler's parts, by sorting the kept cells and joining those of one part. */
static status gather_parts(solution_assembler *m, const kept_part *kept, size_t count) {
    m->parts = kept;
    m->part_count = count;
    bool is_gathered = true;
    for (size_t k = 1; k < count; k++) {
        is_gathered &= kept[k - 1].part < kept[k].part;
    }
    if (is_gathered) {
        return STATUS_OK;
    }
    const kept_part **sorted;
    kept_part *parts;
    char *bytes;
    size_t size = 0;
    TRY(HAVE(sorted = arena_alloc(m->mem, count, sizeof(const kept_part *)), m->err));
    for (size_t k = 0; k < count; k++) {
        sorted[k] = &kept[k];
        size += kept[k].cells.size;
    }
    qsort(sorted, count, sizeof(const kept_part *), by_part);
    TRY(NEW(m->mem, parts, count, m->err));
    TRY(NEW(m->mem, bytes, size, m->err));
    m->parts = parts;
    m->part_count = 0;
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || sorted[k]->part != sorted[k - 1]->part) {
            parts[m->part_count++] = (kept_part){sorted[k]->part, {.data = bytes}};
        }
        memcpy(bytes, sorted[k]->cells.data, sorted[k]->cells.size);
        bytes += sorted[k]->cells.size;
        parts[m->part_count - 1].cells.size += sorted[k]->cells.size;
    }
    return STATUS_OK;
}

status assemble_solution(solution_assembler *m, const kept_part *kept, size_t count) {
    const compiled_system *system = m->certifier.current->system;
    system_solution *out = &m->solution;
    arena_free(m->mem);
    out->width = system->unknowns.count;
    out->roots.count = out->points.count = out->radii.count = 0;
    out->undecided_count = out->undecided.count = 0;
    out->curves = (curve_set){0};
    out->has_nonisolated_roots = out->misses_tolerance = false;
    TRY(gather_parts(m, kept, count));
    return system_traces_curves(system) ? assemble_curves(m) : assemble_roots(m);
}
