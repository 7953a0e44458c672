/* Flipping triangles that face the other way than their neighbours.
 *
 * Two triangles that are alone on an edge must run along it in opposite directions. That ties the
 * triangles of a sheet together, and leaves two ways to orient it. The one taken is that which most
 * of its area has already. */
#include "core/disjoint_sets.h"
#include "geometry/mesh/mesh_close_steps.h"

/* Member 2t stands for triangle t as it is, and 2t + 1 for it flipped. Each set is then one way to
 * orient a sheet. On a one-sided sheet the two ways are the same set, and nothing is flipped. */
static void join_agreeing(const mesh_closer *work, uint32_t *ways) {
    for (size_t e = 0; e < work->edges.count; e++) {
        edge_sides edge = mesh_edge(&work->edges, e);
        if (edge.count == 2) {
            uint32_t first = 2 * (edge.at[0] / 3);
            uint32_t second = 2 * (edge.at[1] / 3) + !edge_is_balanced(work->solid, edge);
            sets_join(ways, first, second);
            sets_join(ways, first ^ 1, second ^ 1);
        }
    }
}

status flip_stray_triangles(mesh_closer *work) {
    if (work->edges.unbalanced == 0) {
        return STATUS_OK;
    }
    mesh *solid = work->solid;
    uint32_t *ways;
    double *support; /* by root: the area that lies this way already */
    TRY(sets_new(work->mem, 2 * solid->triangle_count, &ways, work->err));
    TRY(NEW(work->mem, support, 2 * solid->triangle_count, work->err));
    join_agreeing(work, ways);
    for (uint32_t t = 0; t < solid->triangle_count; t++) {
        support[sets_root(ways, 2 * t)] += vec3_length(mesh_normal(solid, t));
    }
    for (uint32_t t = 0; t < solid->triangle_count; t++) {
        uint32_t kept = sets_root(ways, 2 * t);
        uint32_t flipped = sets_root(ways, 2 * t + 1);
        if (support[flipped] > support[kept] ||
            (support[flipped] == support[kept] && flipped < kept)) {
            solid->triangles[t] = triangle_reversed(solid->triangles[t]);
            work->repairs->flipped_triangles++;
        }
    }
    mesh_edges_update(solid, &work->edges);
    return STATUS_OK;
}
