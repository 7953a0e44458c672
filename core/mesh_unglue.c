#include "core/mesh_unglue.h"

#include "core/mesh_edges.h"

typedef struct {
    arena *mem;
    const mesh *given;
    uint32_t *middles; /* by side: its new vertex, or 0 if it has none */
    LIST(vec3) points;
    LIST(triangle) triangles;
    error *err;
} splitter;

/* Any side may be paired with any that runs the other way. */
static status add_middles(splitter *s, edge_sides edge) {
    const mesh *given = s->given;
    vec3 sum = vec3_add(given->points[side_from(given, edge.at[0])],
                        given->points[side_to(given, edge.at[0])]);
    for (size_t up = 0, down = 0; up < edge.count; up++) {
        if (side_direction(given, edge.at[up]) < 0) {
            continue;
        }
        while (side_direction(given, edge.at[down]) > 0) {
            down++;
        }
        s->middles[edge.at[up]] = s->middles[edge.at[down++]] = (uint32_t)s->points.count;
        TRY(PUSH(s->mem, s->points, s->err, vec3_scale(sum, 0.5)));
    }
    return STATUS_OK;
}

static status add_triangle(splitter *s, size_t t) {
    const uint32_t *corner = s->given->triangles[t].corner;
    const uint32_t *middles = &s->middles[3 * t];
    if ((middles[0] | middles[1] | middles[2]) == 0) {
        return PUSH(s->mem, s->triangles, s->err, s->given->triangles[t]);
    }
    const vec3 *points = s->given->points;
    vec3 sum = vec3_add(points[corner[0]], vec3_add(points[corner[1]], points[corner[2]]));
    uint32_t centre = (uint32_t)s->points.count;
    TRY(PUSH(s->mem, s->points, s->err, vec3_scale(sum, 1.0 / 3)));
    for (int k = 0; k < 3; k++) {
        uint32_t from = corner[k];
        if (middles[k] != 0) {
            TRY(PUSH(s->mem, s->triangles, s->err, (triangle){{from, middles[k], centre}}));
            from = middles[k];
        }
        TRY(PUSH(s->mem, s->triangles, s->err, (triangle){{from, corner[(k + 1) % 3], centre}}));
    }
    return STATUS_OK;
}

static status split_crowded_edges(splitter *s, arena *scratch, const mesh_edges *edges) {
    TRY(NEW(scratch, s->middles, 3 * s->given->triangle_count, s->err));
    for (size_t v = 0; v < s->given->point_count; v++) {
        TRY(PUSH(s->mem, s->points, s->err, s->given->points[v]));
    }
    for (size_t e = 0; e < edges->count; e++) {
        if (mesh_edge(edges, e).count > 2) {
            TRY(add_middles(s, mesh_edge(edges, e)));
        }
    }
    for (size_t t = 0; t < s->given->triangle_count; t++) {
        TRY(add_triangle(s, t));
    }
    if (MAX(s->points.count, s->triangles.count) >= MESH_MAX_COUNT) {
        return FAIL(s->err, STATUS_MEMORY, "there are over 2^30 triangles");
    }
    return STATUS_OK;
}

status mesh_unglue(arena *mem, const mesh *closed, mesh *out, error *err) {
    arena *scratch;
    mesh_edges edges;
    TRY(arena_within(mem, &scratch, err));
    TRY(mesh_edges_new(scratch, closed, &edges, err));
    *out = *closed;
    if (edges.crowded > 0) {
        splitter s = {mem, closed, .err = err};
        TRY(split_crowded_edges(&s, scratch, &edges));
        *out = (mesh){s.points.at, s.triangles.at, s.points.count, s.triangles.count};
    }
    arena_free(scratch);
    return STATUS_OK;
}
