#include "geometry/mesh/mesh_close_steps.h"

#include "core/disjoint_sets.h"

/* Among the parts that meet at an edge, joins those that are open there. `net` is all zero before
 * and after. */
static void join_open_parts(const mesh *whole, edge_sides edge, uint32_t *parts, int32_t *net) {
    for (size_t i = 0; i < edge.count; i++) {
        net[sets_root(parts, edge.at[i] / 3)] += side_direction(whole, edge.at[i]);
    }
    uint32_t open = UINT32_MAX;
    for (size_t i = 0; i < edge.count; i++) {
        uint32_t root = sets_root(parts, edge.at[i] / 3);
        if (net[root] != 0) {
            net[root] = 0;
            open = open == UINT32_MAX ? root : open;
            sets_join(parts, open, root);
        }
    }
}

static status join_triangles(arena *mem, const mesh *whole, const mesh_edges *edges,
                             uint32_t *parts, error *err) {
    for (size_t e = 0; e < edges->count; e++) {
        edge_sides edge = mesh_edge(edges, e);
        if (edge.count == 2) {
            sets_join(parts, edge.at[0] / 3, edge.at[1] / 3);
        }
    }
    if (edges->non_manifold == 0) {
        return STATUS_OK;
    }
    int32_t *net;
    TRY(NEW(mem, net, whole->triangle_count, err));
    for (size_t e = 0; e < edges->count; e++) {
        if (mesh_edge(edges, e).count > 2) {
            join_open_parts(whole, mesh_edge(edges, e), parts, net);
        }
    }
    return STATUS_OK;
}

static status gather_triangles(arena *mem, const mesh *whole, mesh_shells *out, error *err) {
    triangle *room;
    TRY(NEW(mem, room, whole->triangle_count, err));
    TRY(NEW(mem, out->shells, out->count, err));
    for (size_t t = 0; t < whole->triangle_count; t++) {
        out->shells[out->shell_of[t]].triangle_count++;
    }
    for (size_t s = 0; s < out->count; s++) {
        size_t count = out->shells[s].triangle_count;
        out->shells[s] =
            (mesh){.points = whole->points, .point_count = whole->point_count, .triangles = room};
        room += count;
    }
    for (size_t t = 0; t < whole->triangle_count; t++) {
        mesh *shell = &out->shells[out->shell_of[t]];
        shell->triangles[shell->triangle_count++] = whole->triangles[t];
    }
    return STATUS_OK;
}

status mesh_shells_find(arena *mem, const mesh *whole, const mesh_edges *edges, mesh_shells *out,
                        error *err) {
    uint32_t *parts;
    *out = (mesh_shells){0};
    TRY(sets_new(mem, whole->triangle_count, &parts, err));
    TRY(join_triangles(mem, whole, edges, parts, err));
    TRY(NEW(mem, out->shell_of, whole->triangle_count, err));
    for (uint32_t t = 0; t < whole->triangle_count; t++) {
        uint32_t root = sets_root(parts, t);
        out->shell_of[t] = root == t ? (uint32_t)out->count++ : out->shell_of[root];
    }
    return gather_triangles(mem, whole, out, err);
}
