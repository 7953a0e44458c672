/* Culling the envelope by a coarse grid of the voxels that are surely inside the sweep. The grid
 * only removes hidden facets, and no part of the result comes from it.
 *
 * The envelope of a window of steps is a closed, oriented surface. It is rasterised conservatively,
 * and then each voxel that it winds around without touching it becomes *covered*. A facet that
 * meets only covered voxels is dropped. */
#pragma once

#include "core/ray.h"
#include "kernels/swept/moving_part.h"

/* Half a cell, plus a margin that is far above any rounding. */
#define HALF_CELL 0.501

/* A triangle whose area, projected along z, is below this share of its squared extent is taken to
 * fill its whole range of z. That keeps its slopes below 2^20, and so their rounding within the
 * margin of HALF_CELL. The slope of a side is limited in the same way. */
#define LEAST_PROJECTED_AREA 0x1p-20

/* The first and the last cell that an interval meets. */
typedef struct {
    int first, last;
} cell_range;

KERNEL_FN cell_range cells_between(double lower, double upper) {
    cell_range met = {(int)(lower + (1 - HALF_CELL)), (int)(upper + HALF_CELL)};
    return met;
}

/* A triangle in the grid's coordinates. */
typedef struct {
    vec3 corner[3];
    box3 bounds;
    double rise[2], spread; /* its plane's slopes along x and y, and half its rise in a column */
} grid_triangle;

KERNEL_FN grid_triangle grid_triangle_of(const voxel_grid *grid, const vec3 *corners) {
    grid_triangle made;
    made.bounds = box3_empty();
    made.rise[0] = made.rise[1] = 0;
    made.spread = INFINITY;
    for (int k = 0; k < 3; k++) {
        made.corner[k] = vec3_scale(vec3_sub(corners[k], grid->origin), grid->scale);
        made.bounds = box3_with(made.bounds, made.corner[k]);
    }
    vec3 normal = vec3_cross(vec3_sub(made.corner[1], made.corner[0]),
                             vec3_sub(made.corner[2], made.corner[0]));
    double across = box3_extent(made.bounds) + 1;
    if (fabs(normal.z) > LEAST_PROJECTED_AREA * across * across) {
        made.rise[0] = -normal.x / normal.z;
        made.rise[1] = -normal.y / normal.z;
        made.spread = HALF_CELL * (fabs(made.rise[0]) + fabs(made.rise[1]));
    }
    return made;
}

/* The cells along y that a triangle meets in the slab of cells at x. */
KERNEL_FN cell_range cells_in_slab(const grid_triangle *of, int x) {
    if (of->bounds.lower.x >= x - HALF_CELL && of->bounds.upper.x <= x + HALF_CELL) {
        return cells_between(of->bounds.lower.y, of->bounds.upper.y);
    }
    double lower = INFINITY;
    double upper = -INFINITY;
    UNROLLED
    for (int k = 0; k < 3; k++) {
        vec3 a = of->corner[k];
        vec3 b = of->corner[k < 2 ? k + 1 : 0];
        double from = MAX(MIN(a.x, b.x), x - HALF_CELL);
        double to = MIN(MAX(a.x, b.x), x + HALF_CELL);
        if (from <= to) {
            bool is_steep = fabs(b.x - a.x) < LEAST_PROJECTED_AREA;
            double slope = is_steep ? 0 : (b.y - a.y) / (b.x - a.x);
            double first = a.y + slope * (from - a.x);
            double last = is_steep ? b.y : a.y + slope * (to - a.x);
            lower = MIN(lower, MIN(first, last));
            upper = MAX(upper, MAX(first, last));
        }
    }
    return lower <= upper ? cells_between(lower, upper) : cells_between(1, 0);
}

KERNEL_FN cell_range cells_in_column(const grid_triangle *of, int x, int y) {
    vec3 start = of->corner[0];
    double middle = start.z + of->rise[0] * (x - start.x) + of->rise[1] * (y - start.y);
    double lower = MAX(middle - of->spread, of->bounds.lower.z);
    double upper = MIN(middle + of->spread, of->bounds.upper.z);
    return cells_between(MIN(lower, of->bounds.upper.z), MAX(upper, of->bounds.lower.z));
}

KERNEL_FN size_t column_at(const voxel_grid *grid, int x, int y) {
    return ((size_t)x * (size_t)grid->size[1] + (size_t)y) * (size_t)grid->size[2];
}

/* Adds to the winding number at a cell. It is kept modulo 256, which can only leave a cell
 * uncovered. */
KERNEL_FN void add_crossing(const voxel_grid *grid, size_t cell, int winding) {
    uint32_t *word = &grid->crossings[cell / 4];
    uint32_t shift = 8 * (uint32_t)(cell % 4);
    uint32_t mask = 255U << shift;
    uint32_t held;
    do {
        held = atomic_load_u32(word);
    } while (atomic_cas_u32(word, held,
                            (held & ~mask) | ((held + ((uint32_t)winding << shift)) & mask)) !=
             held);
}

KERNEL_FN void rasterize_envelope(const cull_args *args, size_t i) {
    const voxel_grid *grid = &args->grid;
    const uint32_t *at = args->envelope[i].point;
    vec3 corners[3] = {args->points[at[0]], args->points[at[1]], args->points[at[2]]};
    grid_triangle own = grid_triangle_of(grid, corners);
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        cell_range met =
            cells_between(vec3_along(own.bounds.lower, axis), vec3_along(own.bounds.upper, axis));
        atomic_max_u64(&grid->touched_range[axis], (uint64_t)(grid->size[axis] - met.first));
        atomic_max_u64(&grid->touched_range[3 + axis], (uint64_t)met.last);
    }
    cell_range across = cells_between(own.bounds.lower.x, own.bounds.upper.x);
    for (int x = across.first; x <= across.last; x++) {
        cell_range along = cells_in_slab(&own, x);
        for (int y = along.first; y <= along.last; y++) {
            cell_range up = cells_in_column(&own, x, y);
            size_t first = column_at(grid, x, y) + (size_t)up.first;
            for (int z = 0; z <= up.last - up.first; z++) {
                grid->is_touched[first + (size_t)z] = true;
            }
            int winding = triangle_winding(own.corner, vec3_of(x, y, 0));
            if (winding != 0) {
                add_crossing(grid, first, winding);
            }
        }
    }
}

KERNEL_FN cell_range touched_cells(const voxel_grid *grid, int axis) {
    cell_range touched_range = {grid->size[axis] - (int)grid->touched_range[axis],
                                (int)grid->touched_range[3 + axis]};
    return touched_range;
}

/* An item is a column along z, which starts at a whole word. It sums the crossings, covers the
 * cells that are wound around, and clears the column for the next window. */
KERNEL_FN void fill_voxel_columns(const cull_args *args, size_t i) {
    const voxel_grid *grid = &args->grid;
    int x = (int)i / grid->size[1];
    int y = (int)i % grid->size[1];
    cell_range across = touched_cells(grid, 0);
    cell_range along = touched_cells(grid, 1);
    cell_range up = touched_cells(grid, 2);
    if (x < across.first || x > across.last || y < along.first || y > along.last) {
        return;
    }
    const uint32_t ONES = 0x01010101;
    uint32_t *is_covered = (uint32_t *)grid->is_covered;
    uint32_t *is_touched = (uint32_t *)grid->is_touched;
    uint32_t winding = 0;
    size_t first = column_at(grid, x, y) / 4;
    for (size_t word = first + (size_t)up.first / 4; word <= first + (size_t)up.last / 4; word++) {
        uint32_t is_wound = winding != 0 ? ONES : 0;
        for (uint32_t shift = 0; shift < 32 && grid->crossings[word] != 0; shift += 8) {
            winding = (winding + (grid->crossings[word] >> shift)) & 255;
            is_wound = (is_wound & ~(1U << shift)) | (uint32_t)(winding != 0) << shift;
        }
        is_covered[word] |= is_wound & ~is_touched[word];
        grid->crossings[word] = is_touched[word] = 0;
    }
}

KERNEL_FN bool is_in_covered_voxels(const voxel_grid *grid, const vec3 *corners) {
    grid_triangle own = grid_triangle_of(grid, corners);
    cell_range across = cells_between(own.bounds.lower.x, own.bounds.upper.x);
    for (int x = across.first; x <= across.last; x++) {
        cell_range along = cells_in_slab(&own, x);
        for (int y = along.first; y <= along.last; y++) {
            cell_range up = cells_in_column(&own, x, y);
            const uint8_t *column = grid->is_covered + column_at(grid, x, y);
            for (int z = up.first; z <= up.last; z++) {
                if (!column[z]) {
                    return false;
                }
            }
        }
    }
    return true;
}

KERNEL_FN void flag_exposed_facets(const cull_args *args, size_t i) {
    const uint32_t *at = args->envelope[i].point;
    vec3 corners[3] = {args->points[at[0]], args->points[at[1]], args->points[at[2]]};
    args->flags[i] = !args->envelope[i].is_hidden && !is_in_covered_voxels(&args->grid, corners);
}

KERNEL_FN void keep_exposed_facets(const cull_args *args, size_t i) {
    const uint32_t *at = args->envelope[args->selected[i]].point;
    exposed_facet made = {{at[0], at[1], at[2]}, args->first_pose};
    args->kept[i] = made;
}
