#include "geometry/mesh/mesh_close.h"

#include "core/mesh_clean.h"
#include "geometry/mesh/mesh_close_steps.h"

/* An area is the root of a fourth power of lengths, which must stay well within a double. */
static const double LARGEST_COORDINATE = 1e60;
static const double SMALLEST_EXTENT = 1e-60;

static status check_size(const mesh *solid, error *err) {
    if (solid->triangle_count == 0) {
        return FAIL(err, STATUS_INPUT,
                    "the mesh encloses no volume: no triangle has three corners");
    }
    box3 bounds = mesh_bounds(solid);
    if (box3_magnitude(bounds) > LARGEST_COORDINATE) {
        return FAIL(err, STATUS_INPUT, "the mesh has a coordinate of size %g, over the limit of %g",
                    box3_magnitude(bounds), LARGEST_COORDINATE);
    }
    if (box3_extent(bounds) < SMALLEST_EXTENT) {
        return FAIL(err, STATUS_INPUT, "the mesh is %g across, under the limit of %g",
                    box3_extent(bounds), SMALLEST_EXTENT);
    }
    return STATUS_OK;
}

static bool is_lone(const mesh *solid, edge_sides edge) {
    (void)solid;
    return edge.count == 1;
}

static bool is_odd(const mesh *solid, edge_sides edge) {
    (void)solid;
    return edge.count % 2 == 1;
}

static bool is_unbalanced(const mesh *solid, edge_sides edge) {
    return !edge_is_balanced(solid, edge);
}

static status refuse_edges(const mesh_closer *work, bool (*is_faulty)(const mesh *, edge_sides),
                           const char *diagnosis, const char *fault) {
    size_t count = 0;
    uint32_t first = 0;
    for (size_t e = 0; e < work->edges.count; e++) {
        edge_sides edge = mesh_edge(&work->edges, e);
        if (is_faulty(work->solid, edge) && count++ == 0) {
            first = edge.at[0];
        }
    }
    if (count == 0) {
        return STATUS_OK;
    }
    vec3 from = work->solid->points[side_from(work->solid, first)];
    vec3 to = work->solid->points[side_to(work->solid, first)];
    return FAIL(work->err, STATUS_INPUT,
                "the mesh %s: %zu %s %s, %sfrom (%.9g, %.9g, %.9g) to (%.9g, %.9g, %.9g)",
                diagnosis, count, count == 1 ? "edge has" : "edges have", fault,
                count == 1 ? "" : "the first ", from.x, from.y, from.z, to.x, to.y, to.z);
}

status mesh_close_with_edges(arena *mem, mesh *solid, mesh_repairs *repairs, mesh_edges *edges,
                             error *err) {
    *repairs = (mesh_repairs){0};
    mesh_closer work = {.mem = mem, .solid = solid, .repairs = repairs, .err = err};
    TRY(weld_equal_vertices(&work));
    TRY(check_size(solid, err));
    TRY(mesh_edges_new(mem, solid, &work.edges, err));
    TRY(weld_open_edges(&work));
    TRY(drop_duplicate_triangles(&work));
    if (work.edges.odd > 0) {
        TRY(refuse_edges(&work, is_lone, "is open", "one triangle"));
        return refuse_edges(&work, is_odd, "is open or has an inner wall",
                            "an odd number of triangles");
    }
    TRY(flip_stray_triangles(&work));
    if (work.edges.unbalanced > 0) {
        return refuse_edges(&work, is_unbalanced, "cannot be oriented",
                            "triangles that disagree on which side is outside");
    }
    TRY(orient_shells(&work));
    *edges = work.edges; /* dropping points keeps their order, and so that of the edges */
    return mesh_drop_unused(solid, err);
}

status mesh_close(arena *mem, mesh *solid, mesh_repairs *repairs, error *err) {
    return mesh_close_with_edges(mem, solid, repairs, &(mesh_edges){0}, err);
}

const char *mesh_repairs_text(arena *mem, const mesh_repairs *repairs) {
    const struct {
        size_t count;
        const char *verb, *one, *many;
    } kinds[] = {
        {repairs->welded_vertices, "welded", "vertex", "vertices"},
        {repairs->collapsed_triangles, "dropped", "collapsed triangle", "collapsed triangles"},
        {repairs->duplicate_triangles, "dropped", "duplicate triangle", "duplicate triangles"},
        {repairs->flipped_triangles, "flipped", "triangle", "triangles"},
        {repairs->turned_shells, "turned", "inside-out shell", "inside-out shells"},
    };
    const char *text = "";
    for (size_t k = 0; text && k < COUNT_OF(kinds); k++) {
        if (kinds[k].count == 0) {
            continue;
        }
        text = arena_printf(mem, "%s%s%s %zu %s", text, *text ? ", " : "", kinds[k].verb,
                            kinds[k].count, kinds[k].count == 1 ? kinds[k].one : kinds[k].many);
        if (text && k == 0) {
            text = arena_printf(mem, "%s across gaps of up to %.2g", text, repairs->widest_gap);
        }
    }
    return text;
}
