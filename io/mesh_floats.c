#include "io/mesh_writer.h"

#include <float.h>

#include "core/key_set.h"
#include "core/mesh_clean.h"

/* A cell of the grid whose step is the spacing of floats at the mesh's largest coordinate. Floats
 * near 0 are finer, but many readers also weld vertices that are only nearly equal. */
typedef struct {
    int32_t at[3];
} grid_cell;

static grid_cell cell_of(vec3 point, double step) {
    grid_cell made;
    for (int axis = 0; axis < 3; axis++) {
        made.at[axis] = (int32_t)lrint((float)vec3_along(point, axis) / step);
    }
    return made;
}

static status take_cell(key_set *taken, grid_cell cell, bool *was_free, error *err) {
    size_t before = taken->count;
    size_t index;
    TRY(key_set_add(taken, &cell, sizeof cell, &index, err));
    *was_free = taken->count > before;
    return STATUS_OK;
}

/* Searches along the axes in turn, towards 0, where floats are at least as finely spaced. */
static status move_to_free_cell(key_set *taken, double step, vec3 *point, error *err) {
    grid_cell own = cell_of(*point, step);
    grid_cell next = own;
    bool is_free = false;
    for (int k = 0; !is_free; k++) {
        next = own;
        next.at[k % 3] += (own.at[k % 3] > 0 ? -1 : 1) * (k / 3 + 1);
        TRY(take_cell(taken, next, &is_free, err));
    }
    *point = vec3_scale(vec3_of(next.at[0], next.at[1], next.at[2]), step);
    return STATUS_OK;
}

typedef struct {
    key_set *taken;
    LIST(size_t) colliding; /* the vertices whose cell an earlier vertex occupies */
} grid_occupancy;

static status occupy_grid(arena *mem, const mesh *of, double step, grid_occupancy *out,
                          error *err) {
    *out = (grid_occupancy){0};
    TRY(key_set_new(mem, 1, &out->taken, err));
    for (size_t v = 0; v < of->point_count; v++) {
        bool was_free;
        TRY(take_cell(out->taken, cell_of(of->points[v], step), &was_free, err));
        if (!was_free) {
            TRY(PUSH(mem, out->colliding, err, v));
        }
    }
    return STATUS_OK;
}

status mesh_fit_floats(arena *mem, mesh *of, error *err) {
    if (of->triangle_count == 0) {
        return STATUS_OK;
    }
    double step = ldexp(FLT_EPSILON, ilogb(fmax(box3_magnitude(mesh_bounds(of)), FLT_MIN)));
    grid_occupancy found;
    TRY(occupy_grid(mem, of, step, &found, err));
    if (found.colliding.count > 0) {
        status cleaning = mesh_clean(of, NULL, 2 * step, err);
        if (cleaning != STATUS_OK && cleaning != STATUS_INPUT) {
            return cleaning;
        }
        TRY(occupy_grid(mem, of, step, &found, err));
    }
    for (size_t k = 0; k < found.colliding.count; k++) {
        TRY(move_to_free_cell(found.taken, step, &of->points[found.colliding.at[k]], err));
    }
    return STATUS_OK;
}
