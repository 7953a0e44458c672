#include "geometry/solver/singularity.h"

#include "geometry/solver/cell_groups.h"

/* A small cell has at most this share of the box on every axis. A sixteenth leaves most of the box
 * decided beside a curve. */
#define SMALL_CELL_SHARE 0x1p-4

status abandon_cells(instance_batch *loaded, unfinished_search *left, const bool *abandoned,
                     cell_state state, error *err) {
    cell_list lost;
    cell_list open;
    TRY(cell_list_new(loaded->mem, loaded->n, &lost, err));
    TRY(cell_list_new(loaded->mem, loaded->n, &open, err));
    for (size_t i = 0; i < cell_count(&left->open); i++) {
        TRY(cell_append(abandoned[i] ? &lost : &open, cell_at(&left->open, i), err));
    }
    left->open = open;
    cell_grouping groups;
    TRY(group_cells(loaded->mem, loaded->current, &lost, 0, &groups, err));
    for (size_t g = 0; g < cell_count(&groups.hulls); g++) {
        cell_at(&groups.hulls, g)->state = state;
        TRY(cell_append(left->kept, cell_at(&groups.hulls, g), err));
    }
    return STATUS_OK;
}

bool is_small_in_box(const solve_case *current, const solver_cell *box) {
    for (size_t j = 0; j < current->n; j++) {
        double whole = current->box[j].outer_upper - current->box[j].outer_lower;
        if (box->axis[j].upper - box->axis[j].lower > SMALL_CELL_SHARE * whole) {
            return false;
        }
    }
    return true;
}
