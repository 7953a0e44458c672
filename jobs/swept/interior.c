#include "jobs/swept/interior.h"

#include <string.h>

#include "core/ray.h"

#define MOST_CELLS 0x1p25

/* Half a cell, and far more than any rounding. */
#define HALF_CELL 0.501

/* Of the square of its extent. A triangle with less area, seen along z, gets its whole height. */
#define LEAST_AREA 0x1p-20

status interior_open(arena *mem, box3 bounds, double cell, interior_grid *out, error *err) {
    enum { MARGIN = 2 };
    vec3 extent = vec3_sub(bounds.upper, bounds.lower);
    while ((extent.x / cell + 2 * MARGIN) * (extent.y / cell + 2 * MARGIN) *
               (extent.z / cell + 2 * MARGIN) >
           MOST_CELLS) {
        cell *= 1.125;
    }
    *out = (interior_grid){box3_widen(bounds, cell).lower, 1 / cell, .drawn = box3_empty()};
    size_t count = 1;
    for (int axis = 0; axis < 3; axis++) {
        out->size[axis] = (int)(vec3_along(extent, axis) / cell) + 2 * MARGIN;
        count *= (size_t)out->size[axis];
    }
    TRY(NEW(mem, out->is_covered, count, err));
    TRY(NEW(mem, out->is_touched, count, err));
    return NEW(mem, out->crossings, count, err);
}

/* Cells have their centres at whole coordinates. These are the first and last that a range meets.
 */
typedef struct {
    int first, last;
} cell_range;

static cell_range cells_between(double lower, double upper) {
    return (cell_range){(int)(lower + (1 - HALF_CELL)), (int)(upper + HALF_CELL)};
}

/* A triangle in the grid's coordinates. */
typedef struct {
    vec3 corner[3];
    box3 bounds;
    double rise[2], spread; /* of its plane along x and y, and within a column */
} footprint;

static footprint footprint_of(const interior_grid *grid, const vec3 *corners) {
    footprint made = {.bounds = box3_empty(), .spread = INFINITY};
    for (int k = 0; k < 3; k++) {
        made.corner[k] = vec3_scale(vec3_sub(corners[k], grid->origin), grid->scale);
        made.bounds = box3_with(made.bounds, made.corner[k]);
    }
    vec3 normal = vec3_cross(vec3_sub(made.corner[1], made.corner[0]),
                             vec3_sub(made.corner[2], made.corner[0]));
    double extent = box3_extent(made.bounds) + 1;
    if (fabs(normal.z) > LEAST_AREA * extent * extent) {
        made.rise[0] = -normal.x / normal.z;
        made.rise[1] = -normal.y / normal.z;
        made.spread = HALF_CELL * (fabs(made.rise[0]) + fabs(made.rise[1]));
    }
    return made;
}

/* Along y, within the slab of cells at x: the range of its sides there. */
static cell_range cells_in_slab(const footprint *of, int x) {
    double lower = INFINITY;
    double upper = -INFINITY;
    for (int k = 0; k < 3; k++) {
        vec3 a = of->corner[k];
        vec3 b = of->corner[k < 2 ? k + 1 : 0];
        double from = MAX(MIN(a.x, b.x), x - HALF_CELL);
        double to = MIN(MAX(a.x, b.x), x + HALF_CELL);
        if (from <= to) {
            bool is_steep = fabs(b.x - a.x) < LEAST_AREA;
            double slope = is_steep ? 0 : (b.y - a.y) / (b.x - a.x);
            double first = a.y + slope * (from - a.x);
            double last = is_steep ? b.y : a.y + slope * (to - a.x);
            lower = MIN(lower, MIN(first, last));
            upper = MAX(upper, MAX(first, last));
        }
    }
    return lower <= upper ? cells_between(lower, upper) : (cell_range){1, 0};
}

static cell_range cells_in_column(const footprint *of, int x, int y) {
    vec3 start = of->corner[0];
    double middle = start.z + of->rise[0] * (x - start.x) + of->rise[1] * (y - start.y);
    double lower = MAX(middle - of->spread, of->bounds.lower.z);
    double upper = MIN(middle + of->spread, of->bounds.upper.z);
    return cells_between(MIN(lower, of->bounds.upper.z), MAX(upper, of->bounds.lower.z));
}

static size_t column_at(const interior_grid *grid, int x, int y) {
    return ((size_t)x * (size_t)grid->size[1] + (size_t)y) * (size_t)grid->size[2];
}

void interior_draw(interior_grid *grid, const vec3 *corners) {
    footprint own = footprint_of(grid, corners);
    grid->drawn = box3_join(grid->drawn, own.bounds);
    cell_range across = cells_between(own.bounds.lower.x, own.bounds.upper.x);
    for (int x = across.first; x <= across.last; x++) {
        cell_range along = cells_in_slab(&own, x);
        for (int y = along.first; y <= along.last; y++) {
            cell_range up = cells_in_column(&own, x, y);
            size_t first = column_at(grid, x, y) + (size_t)up.first;
            for (int z = 0; z <= up.last - up.first; z++) {
                grid->is_touched[first + (size_t)z] = true;
            }
            grid->crossings[first] += (uint8_t)triangle_winding(own.corner, vec3_of(x, y, 0));
        }
    }
}

/* Winding numbers are modulo 256, which can only leave a cell uncovered. */
void interior_fill(interior_grid *grid) {
    box3 drawn = grid->drawn;
    cell_range across = cells_between(drawn.lower.x, drawn.upper.x);
    cell_range along = cells_between(drawn.lower.y, drawn.upper.y);
    cell_range up = cells_between(drawn.lower.z, drawn.upper.z);
    size_t height = (size_t)(up.last - up.first) + 1;
    for (int x = across.first; x <= across.last; x++) {
        for (int y = along.first; y <= along.last; y++) {
            size_t first = column_at(grid, x, y) + (size_t)up.first;
            uint8_t winding = 0;
            for (size_t cell = first; cell < first + height; cell++) {
                winding += grid->crossings[cell];
                grid->is_covered[cell] |= (uint8_t)((winding != 0) & !grid->is_touched[cell]);
            }
            memset(grid->crossings + first, 0, height);
            memset(grid->is_touched + first, 0, height);
        }
    }
    grid->drawn = box3_empty();
}

bool interior_holds(const interior_grid *grid, const vec3 *corners) {
    footprint own = footprint_of(grid, corners);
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
