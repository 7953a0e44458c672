#include "geometry/mesh/mesh_manifold.h"

#include "core/mesh_edges.h"

typedef struct {
    arena *mem, *scratch;
    const mesh *given;
    uint32_t *midpoints; /* by side: its new vertex, or 0 if it has none */
    LIST(vec3) points;
    LIST(triangle) triangles;
    error *err;
} splitter;

/* Pairs each side of an edge with one that runs the other way, and gives each pair a new midpoint.
 * Any such pairing will do. */
static status add_midpoints(splitter *s, edge_sides edge) {
    const mesh *given = s->given;
    vec3 sum = vec3_add(given->points[side_from(given, edge.at[0])],
                        given->points[side_to(given, edge.at[0])]);
    uint32_t pair[2];
    for (size_t next[2] = {0}; edge_next_pair(given, edge, next, pair);) {
        s->midpoints[pair[0]] = s->midpoints[pair[1]] = (uint32_t)s->points.count;
        TRY(PUSH(s->mem, s->points, s->err, vec3_scale(sum, 0.5)));
    }
    return STATUS_OK;
}

static status add_triangle(splitter *s, size_t t) {
    const uint32_t *corner = s->given->triangles[t].corner;
    const uint32_t *midpoints = &s->midpoints[3 * t];
    if ((midpoints[0] | midpoints[1] | midpoints[2]) == 0) {
        return PUSH(s->mem, s->triangles, s->err, s->given->triangles[t]);
    }
    const vec3 *points = s->given->points;
    vec3 sum = vec3_add(points[corner[0]], vec3_add(points[corner[1]], points[corner[2]]));
    uint32_t centre = (uint32_t)s->points.count;
    TRY(PUSH(s->mem, s->points, s->err, vec3_scale(sum, 1.0 / 3)));
    for (int k = 0; k < 3; k++) {
        uint32_t from = corner[k];
        if (midpoints[k] != 0) {
            TRY(PUSH(s->mem, s->triangles, s->err, (triangle){{from, midpoints[k], centre}}));
            from = midpoints[k];
        }
        TRY(PUSH(s->mem, s->triangles, s->err, (triangle){{from, corner[(k + 1) % 3], centre}}));
    }
    return STATUS_OK;
}

/* Each pair of sides on an edge of more than two triangles gets a vertex of its own at the middle,
 * and each triangle with such a side gets one at its centre. */
static status split_non_manifold_edges(splitter *s, const mesh_edges *edges) {
    TRY(NEW(s->scratch, s->midpoints, 3 * s->given->triangle_count, s->err));
    for (size_t e = 0; e < edges->count; e++) {
        if (mesh_edge(edges, e).count > 2) {
            TRY(add_midpoints(s, mesh_edge(edges, e)));
        }
    }
    for (size_t t = 0; t < s->given->triangle_count; t++) {
        TRY(add_triangle(s, t));
    }
    if (s->triangles.count >= MESH_MAX_COUNT / 3) {
        return FAIL(s->err, STATUS_LIMIT, "there are too many triangles");
    }
    return STATUS_OK;
}

/* Each fan around a vertex, but for the first, gets a copy of that vertex. */
static status split_fans(splitter *s, const mesh_edges *edges) {
    uint32_t *corners = (uint32_t *)s->triangles.at;
    size_t side_count = 3 * s->triangles.count;
    uint32_t *twins;
    bool *is_visited;
    bool *has_fan;
    TRY(NEW(s->scratch, twins, side_count, s->err));
    TRY(NEW(s->scratch, is_visited, side_count, s->err));
    TRY(NEW(s->scratch, has_fan, s->points.count, s->err));
    for (size_t e = 0; e < edges->count; e++) {
        const uint32_t *pair = mesh_edge(edges, e).at;
        twins[pair[0]] = pair[1];
        twins[pair[1]] = pair[0];
    }
    for (uint32_t first = 0; first < side_count; first++) {
        if (is_visited[first]) {
            continue;
        }
        uint32_t vertex = corners[first];
        if (has_fan[vertex]) {
            vec3 point = s->points.at[vertex];
            vertex = (uint32_t)s->points.count;
            TRY(PUSH(s->mem, s->points, s->err, point));
        } else {
            has_fan[vertex] = true;
        }
        for (uint32_t side = first; !is_visited[side]; side = side_after(twins[side])) {
            is_visited[side] = true;
            corners[side] = vertex;
        }
    }
    return STATUS_OK;
}

static mesh mesh_so_far(const splitter *s) {
    return (mesh){s->points.at, s->triangles.at, s->points.count, s->triangles.count};
}

status mesh_make_manifold(arena *mem, const mesh *closed, mesh *out, error *err) {
    splitter s = {.mem = mem, .given = closed, .err = err};
    mesh_edges edges;
    TRY(arena_within(mem, &s.scratch, err));
    for (size_t v = 0; v < closed->point_count; v++) {
        TRY(PUSH(mem, s.points, err, closed->points[v]));
    }
    TRY(mesh_edges_new(s.scratch, closed, &edges, err));
    TRY(split_non_manifold_edges(&s, &edges));
    if (edges.non_manifold > 0) {
        mesh split = mesh_so_far(&s);
        TRY(mesh_edges_new(s.scratch, &split, &edges, err));
    }
    TRY(split_fans(&s, &edges));
    *out = mesh_so_far(&s);
    arena_free(s.scratch);
    return STATUS_OK;
}
