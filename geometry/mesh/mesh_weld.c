/* Welding vertices that are equal, and vertices that rounding has separated. */
#include "core/hash.h"
#include "core/key_set.h"
#include "geometry/mesh/mesh_close_steps.h"

/* How far apart two copies of a vertex may lie, relative to the largest coordinate. The first
 * allows for some thousand roundings in double precision. The second allows for a few in single
 * precision or one to seven digits, and is tried only if the first does not close the mesh. */
static const double ROUNDING_GAPS[] = {0x1p-40, 0x1p-19};

/* The widest gap that is welded, relative to the mesh's extent. Far from the origin, ROUNDING_GAPS
 * alone could span real features. */
static const double WIDEST_GAP = 1e-4;

/* Replaces each corner v by target[v], and drops the triangles that collapse. */
static void redirect_corners(mesh_closer *work, const uint32_t *target) {
    mesh *solid = work->solid;
    size_t kept = 0;
    for (size_t t = 0; t < solid->triangle_count; t++) {
        uint32_t a = target[solid->triangles[t].corner[0]];
        uint32_t b = target[solid->triangles[t].corner[1]];
        uint32_t c = target[solid->triangles[t].corner[2]];
        if (a != b && b != c && c != a) {
            solid->triangles[kept++] = (triangle){{a, b, c}};
        }
    }
    work->repairs->collapsed_triangles += solid->triangle_count - kept;
    solid->triangle_count = kept;
}

/* Welds through a hash table whose keys are the points themselves, which spares the copies and the
 * growth of a key_set. */
status weld_equal_vertices(mesh_closer *work) {
    mesh *solid = work->solid;
    size_t size = 2 * solid->point_count + 1;
    uint32_t *table; /* a distinct point plus 1, or 0 */
    uint32_t *target;
    TRY(NEW(work->mem, table, size, work->err));
    TRY(NEW(work->mem, target, solid->point_count, work->err));
    uint32_t distinct = 0;
    for (size_t v = 0; v < solid->point_count; v++) {
        /* Adding zero turns -0 into 0, so that equal points have equal bytes. */
        vec3 point = vec3_add(solid->points[v], (vec3){0});
        uint32_t hash =
            (uint32_t)hash_bytes((byte_view){.data = (char *)&point, .size = sizeof point});
        size_t at = hash * size >> 32;
        while (table[at] != 0 && !vec3_equal(solid->points[table[at] - 1], point)) {
            at = at + 1 < size ? at + 1 : 0;
        }
        if (table[at] == 0) {
            solid->points[distinct] = point;
            table[at] = ++distinct;
        }
        target[v] = table[at] - 1;
    }
    solid->point_count = distinct;
    redirect_corners(work, target);
    return STATUS_OK;
}

/* The *anchors*, which are the open vertices that stay where they are, in cubic cells as wide as
 * the gap. Anchors are farther apart than the gap, so a cell holds at most one, and no chain of
 * welds can drag a vertex away. */
typedef struct {
    const vec3 *points;
    vec3 origin;
    double gap;
    key_set *cells;
    uint32_t *anchors; /* by cell */
} anchor_grid;

typedef struct {
    int64_t x, y, z;
} grid_cell;

static grid_cell cell_of(const anchor_grid *grid, vec3 point) {
    vec3 place = vec3_scale(vec3_sub(point, grid->origin), 1 / grid->gap);
    return (grid_cell){(int64_t)place.x, (int64_t)place.y, (int64_t)place.z};
}

/* The nearest anchor within the gap of vertex v, or else v. */
static uint32_t nearest_anchor(const anchor_grid *grid, uint32_t v) {
    grid_cell home = cell_of(grid, grid->points[v]);
    uint32_t nearest = v;
    double least = grid->gap;
    for (int i = 0; i < 27; i++) {
        grid_cell cell = {home.x + i % 3 - 1, home.y + i / 3 % 3 - 1, home.z + i / 9 - 1};
        size_t index = key_set_find(grid->cells, &cell, sizeof cell);
        if (index == KEY_ABSENT) {
            continue;
        }
        uint32_t anchor = grid->anchors[index];
        double distance = vec3_max_norm(vec3_sub(grid->points[anchor], grid->points[v]));
        if (distance <= least) {
            least = distance;
            nearest = anchor;
        }
    }
    return nearest;
}

static status mark_open_vertices(const mesh_closer *work, bool **is_open) {
    TRY(NEW(work->mem, *is_open, work->solid->point_count, work->err));
    for (size_t e = 0; e < work->edges.count; e++) {
        edge_sides edge = mesh_edge(&work->edges, e);
        if (edge.count % 2 == 1) {
            (*is_open)[side_from(work->solid, edge.at[0])] = true;
            (*is_open)[side_to(work->solid, edge.at[0])] = true;
        }
    }
    return STATUS_OK;
}

static status weld_within(mesh_closer *work, vec3 origin, double gap) {
    mesh *solid = work->solid;
    anchor_grid grid = {.points = solid->points, .origin = origin, .gap = gap};
    bool *is_open;
    uint32_t *target;
    TRY(mark_open_vertices(work, &is_open));
    TRY(key_set_new(work->mem, 1, &grid.cells, work->err));
    TRY(NEW(work->mem, grid.anchors, solid->point_count, work->err));
    TRY(NEW(work->mem, target, solid->point_count, work->err));
    for (uint32_t v = 0; v < solid->point_count; v++) {
        target[v] = is_open[v] ? nearest_anchor(&grid, v) : v;
        if (target[v] != v) {
            double moved = vec3_length(vec3_sub(solid->points[target[v]], solid->points[v]));
            work->repairs->widest_gap = fmax(work->repairs->widest_gap, moved);
            work->repairs->welded_vertices++;
        } else if (is_open[v]) {
            grid_cell cell = cell_of(&grid, solid->points[v]);
            size_t index;
            TRY(key_set_add(grid.cells, &cell, sizeof cell, &index, work->err));
            grid.anchors[index] = v;
        }
    }
    key_set_free(grid.cells);
    redirect_corners(work, target);
    mesh_edges_update(solid, &work->edges);
    return STATUS_OK;
}

status weld_open_edges(mesh_closer *work) {
    for (size_t i = 0; i < COUNT_OF(ROUNDING_GAPS) && work->edges.odd > 0; i++) {
        box3 bounds = mesh_bounds(work->solid);
        double gap =
            fmin(ROUNDING_GAPS[i] * box3_magnitude(bounds), WIDEST_GAP * box3_extent(bounds));
        TRY(weld_within(work, bounds.lower, gap));
    }
    return STATUS_OK;
}
