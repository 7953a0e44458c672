#include "geometry/minkowski/solid.h"

#include <stdlib.h>

#include "core/disjoint_sets.h"
#include "core/key_set.h"
#include "core/mesh_edges.h"
#include "geometry/boundary/positive_part.h"
#include "geometry/mesh/mesh_offset.h"

/* How far the boundary that is found for a mesh that crosses itself may be from the true one, as a
 * share of its size. That is 1% of the default tolerance of a sum, and some 400 times the noise. */
#define POSITIVE_PART_TOLERANCE 1e-10

static bool may_repeat_triangles(const mesh *of, const mesh_edges *edges) {
    for (size_t e = 0; e < edges->count; e++) {
        edge_sides edge = mesh_edge(edges, e);
        if (edge.count != 2 || side_apex(of, edge.at[0]) == side_apex(of, edge.at[1])) {
            return true;
        }
    }
    return false;
}

status cancel_repeated_triangles(arena *scratch, mesh *of, size_t *with_copies, error *err) {
    key_set *distinct;
    int64_t *net;
    TRY(key_set_new(scratch, 1, &distinct, err));
    TRY(NEW(scratch, net, of->triangle_count, err));
    for (size_t t = 0; t < of->triangle_count; t++) {
        triangle own = least_corner_first(of->triangles[t]);
        bool rising = own.corner[1] < own.corner[2];
        triangle key = rising ? own : triangle_reversed(own);
        size_t index;
        TRY(key_set_add(distinct, &key, sizeof key, &index, err));
        net[index] += rising ? 1 : -1;
    }
    *with_copies = 0;
    for (int later = 0; later < 2; later++) {
        of->triangle_count = *with_copies;
        for (size_t d = 0; d < distinct->count; d++) {
            const triangle *key = key_set_key(distinct, d);
            for (int64_t n = later ? llabs(net[d]) - 1 : net[d] != 0; n > 0; n--) {
                of->triangles[(*with_copies)++] = net[d] > 0 ? *key : triangle_reversed(*key);
            }
        }
    }
    if (of->triangle_count == 0) {
        return FAIL(err, STATUS_INPUT, "the mesh encloses no volume");
    }
    return STATUS_OK;
}

static status list_edges(arena *mem, const mesh *of, const mesh_edges *edges, summand *out,
                         error *err) {
    winged_edge *listed;
    TRY(NEW(mem, listed, edges->count, err));
    for (size_t e = 0; e < edges->count; e++) {
        edge_sides edge = mesh_edge(edges, e);
        listed[e] = (winged_edge){side_from(of, edge.at[0]),
                                  side_to(of, edge.at[0]),
                                  {side_apex(of, edge.at[0]), side_apex(of, edge.at[1])},
                                  edge.count > 2};
    }
    out->edges = listed;
    out->edge_count = (uint32_t)edges->count;
    return STATUS_OK;
}

static status list_neighbours(arena *mem, summand *out, error *err) {
    uint32_t *first;
    uint32_t *neighbours;
    TRY(NEW(mem, first, out->vertex_count + (size_t)1, err));
    TRY(NEW(mem, neighbours, 2 * (size_t)out->edge_count, err));
    for (size_t e = 0; e < out->edge_count; e++) {
        first[out->edges[e].from]++;
        first[out->edges[e].to]++;
    }
    for (size_t v = 0; v < out->vertex_count; v++) {
        first[v + 1] += first[v];
    }
    for (size_t e = 0; e < out->edge_count; e++) {
        neighbours[--first[out->edges[e].from]] = out->edges[e].to;
        neighbours[--first[out->edges[e].to]] = out->edges[e].from;
    }
    out->first_neighbour = first;
    out->neighbours = neighbours;
    return STATUS_OK;
}

static status choose_component_vertices(arena *mem, arena *scratch, summand *out, error *err) {
    uint32_t *parents;
    LIST(uint32_t) component_vertices = {0};
    TRY(sets_new(scratch, out->vertex_count, &parents, err));
    for (size_t e = 0; e < out->edge_count; e++) {
        sets_join(parents, out->edges[e].from, out->edges[e].to);
    }
    for (uint32_t v = 0; v < out->vertex_count; v++) {
        if (parents[v] == v && is_in_use(out, v)) {
            TRY(PUSH(mem, component_vertices, err, v));
        }
    }
    out->component_vertices = component_vertices.at;
    out->component_count = (uint32_t)component_vertices.count;
    return STATUS_OK;
}

static status solid_of_edges(arena *mem, arena *scratch, mesh *closed, mesh_edges *edges,
                             solid *out, error *err) {
    size_t with_copies = closed->triangle_count;
    if (may_repeat_triangles(closed, edges)) {
        TRY(cancel_repeated_triangles(scratch, closed, &with_copies, err));
        mesh_edges_update(closed, edges);
    }
    *out = (solid){.points = closed->points,
                   .bounds = mesh_bounds(closed),
                   .tables = {.vertex_count = (uint32_t)closed->point_count,
                              .triangle_count = (uint32_t)closed->triangle_count,
                              .count_with_copies = (uint32_t)with_copies,
                              .triangles = closed->triangles}};
    TRY(list_edges(mem, closed, edges, &out->tables, err));
    arena_free(scratch);
    TRY(list_neighbours(mem, &out->tables, err));
    TRY(choose_component_vertices(mem, scratch, &out->tables, err));
    arena_free(scratch);
    return STATUS_OK;
}

status solid_of_mesh(arena *mem, mesh *closed, solid *out, error *err) {
    arena *scratch;
    mesh_edges edges;
    TRY(arena_within(mem, &scratch, err));
    TRY(mesh_edges_new(scratch, closed, &edges, err));
    return solid_of_edges(mem, scratch, closed, &edges, out, err);
}

status solid_add_offset_directions(arena *mem, solid *of, error *err) {
    if (of->offset_directions) {
        return STATUS_OK;
    }
    mesh distinct = mesh_of_solid(of);
    distinct.triangle_count = of->tables.triangle_count;
    return mesh_offset_directions(mem, &distinct, &of->offset_directions, err);
}

static status drop_negative_regions(arena *mem, solid *of, double *negative_volume, error *err) {
    mesh given = mesh_of_solid(of);
    positive_part found;
    positive_part_request wanted = {.closed = &given,
                                    .tolerance = POSITIVE_PART_TOLERANCE * box3_extent(of->bounds)};
    TRY_AT(find_positive_part(mem, wanted, &found, err), err,
           "the mesh crosses itself, and its solid was not found: ");
    *negative_volume = found.negative_volume;
    if (found.is_new) {
        TRY(solid_of_mesh(mem, &found.surface, of, err));
        of->is_replaced = true;
    }
    return STATUS_OK;
}

status solid_of_soup(arena *mem, mesh *soup, solid *out, solid_changes *changes, error *err) {
    arena *scratch;
    mesh_edges edges;
    TRY(arena_within(mem, &scratch, err));
    TRY(mesh_close_with_edges(scratch, soup, &changes->repairs, &edges, err));
    TRY(solid_of_edges(mem, scratch, soup, &edges, out, err));
    return drop_negative_regions(mem, out, &changes->negative_volume, err);
}
