#include "core/mesh_edges.h"

#include <string.h>

static uint32_t side_end(const mesh *of, uint32_t side, bool higher) {
    uint32_t from = side_from(of, side);
    uint32_t to = side_to(of, side);
    return higher ? MAX(from, to) : MIN(from, to);
}

/* A stable counting sort by one end. */
static void sort_sides(const mesh *of, bool higher, const uint32_t *in, uint32_t *out,
                       uint32_t *tally) {
    size_t count = 3 * of->triangle_count;
    memset(tally, 0, (of->point_count + 1) * sizeof *tally);
    for (uint32_t side = 0; side < count; side++) {
        tally[side_end(of, side, higher) + 1]++;
    }
    for (size_t v = 0; v < of->point_count; v++) {
        tally[v + 1] += tally[v];
    }
    for (size_t i = 0; i < count; i++) {
        out[tally[side_end(of, in[i], higher)]++] = in[i];
    }
}

static void find_starts(const mesh *of, mesh_edges *edges) {
    size_t count = 3 * of->triangle_count;
    uint64_t previous = UINT64_MAX;
    edges->count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t side = edges->sides[i];
        uint64_t ends = (uint64_t)side_end(of, side, false) << 32 | side_end(of, side, true);
        if (ends != previous) {
            edges->starts[edges->count++] = i;
        }
        previous = ends;
    }
    edges->starts[edges->count] = (uint32_t)count;
}

bool edge_is_balanced(const mesh *of, edge_sides edge) {
    int64_t net = 0;
    for (size_t i = 0; i < edge.count; i++) {
        net += side_direction(of, edge.at[i]);
    }
    return net == 0;
}

void mesh_edges_update(const mesh *of, mesh_edges *edges) {
    for (uint32_t side = 0; side < 3 * of->triangle_count; side++) {
        edges->sides[side] = side;
    }
    sort_sides(of, true, edges->sides, edges->spare, edges->tally);
    sort_sides(of, false, edges->spare, edges->sides, edges->tally);
    find_starts(of, edges);
    edges->odd = edges->crowded = edges->unbalanced = 0;
    for (size_t e = 0; e < edges->count; e++) {
        edge_sides edge = mesh_edge(edges, e);
        edges->odd += edge.count % 2;
        edges->crowded += edge.count > 2;
        edges->unbalanced += !edge_is_balanced(of, edge);
    }
}

status mesh_edges_new(arena *mem, const mesh *of, mesh_edges *out, error *err) {
    size_t sides = 3 * of->triangle_count;
    TRY(NEW(mem, out->sides, sides, err));
    TRY(NEW(mem, out->spare, sides, err));
    TRY(NEW(mem, out->starts, sides + 1, err));
    TRY(NEW(mem, out->tally, of->point_count + 1, err));
    mesh_edges_update(of, out);
    return STATUS_OK;
}
