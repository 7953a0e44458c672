#include "core/mesh_edges.h"

#include <string.h>

/* The sides are put in order by two stable counting sorts: by the higher end, and then by the
 * lower. Each side carries what the second sort needs, which saves looking up its triangle. */
struct sorted_side {
    uint32_t side;
    uint32_t lower; /* twice its lower end, plus 1 if it starts there */
};

/* Sets, for each vertex, where its sides start in each of the two sorts. */
static void count_ends(const mesh *of, uint32_t *by_lower, uint32_t *by_higher) {
    memset(by_lower, 0, (of->point_count + 1) * sizeof *by_lower);
    memset(by_higher, 0, (of->point_count + 1) * sizeof *by_higher);
    for (const triangle *own = of->triangles; own < of->triangles + of->triangle_count; own++) {
        for (int k = 0; k < 3; k++) {
            by_lower[MIN(own->corner[k], own->corner[(k + 1) % 3]) + 1]++;
            by_higher[MAX(own->corner[k], own->corner[(k + 1) % 3]) + 1]++;
        }
    }
    for (size_t v = 0; v < of->point_count; v++) {
        by_lower[v + 1] += by_lower[v];
        by_higher[v + 1] += by_higher[v];
    }
}

/* Sorts the sides. Afterwards `by_lower` has the end of each vertex's sides. Until find_starts,
 * `starts` has twice the higher end of each side, plus 1 if the side runs towards that end. */
static void sort_sides(const mesh *of, mesh_edges *edges) {
    count_ends(of, edges->by_lower, edges->by_higher);
    for (uint32_t t = 0; t < of->triangle_count; t++) {
        for (uint32_t k = 0; k < 3; k++) {
            uint32_t from = of->triangles[t].corner[k];
            uint32_t to = of->triangles[t].corner[(k + 1) % 3];
            edges->spare[edges->by_higher[MAX(from, to)]++] =
                (sorted_side){3 * t + k, 2 * MIN(from, to) + (from < to)};
        }
    }
    for (uint32_t higher = 0, i = 0; higher < of->point_count; higher++) {
        for (uint32_t end = edges->by_higher[higher]; i < end; i++) {
            sorted_side own = edges->spare[i];
            uint32_t place = edges->by_lower[own.lower / 2]++;
            edges->sides[place] = own.side;
            edges->starts[place] = 2 * higher + own.lower % 2;
        }
    }
}

static void find_starts(const mesh *of, mesh_edges *edges) {
    uint32_t *starts = edges->starts;
    uint32_t i = 0;
    edges->count = edges->odd = edges->non_manifold = edges->unbalanced = 0;
    for (size_t lower = 0; lower < of->point_count; lower++) {
        for (uint32_t end = edges->by_lower[lower]; i < end;) {
            uint32_t first = i;
            size_t rising = 0;
            for (uint32_t higher = starts[i] / 2; i < end && starts[i] / 2 == higher; i++) {
                rising += starts[i] % 2;
            }
            starts[edges->count++] = first;
            edges->odd += (i - first) % 2;
            edges->non_manifold += i - first > 2;
            edges->unbalanced += 2 * rising != i - first;
        }
    }
    starts[edges->count] = i;
}

bool edge_is_balanced(const mesh *of, edge_sides edge) {
    int64_t net = 0;
    for (size_t i = 0; i < edge.count; i++) {
        net += side_direction(of, edge.at[i]);
    }
    return net == 0;
}

bool edge_next_pair(const mesh *of, edge_sides edge, size_t next[2], uint32_t pair[2]) {
    for (int k = 0; k < 2; k++) {
        do {
            if (next[k] == edge.count) {
                return false;
            }
            pair[k] = edge.at[next[k]++];
        } while (side_direction(of, pair[k]) != 1 - 2 * k);
    }
    return true;
}

void mesh_edges_update(const mesh *of, mesh_edges *edges) {
    sort_sides(of, edges);
    find_starts(of, edges);
}

status mesh_edges_new(arena *mem, const mesh *of, mesh_edges *out, error *err) {
    size_t sides = 3 * of->triangle_count;
    TRY(NEW(mem, out->sides, sides, err));
    TRY(NEW(mem, out->spare, sides, err));
    TRY(NEW(mem, out->starts, sides + 1, err));
    TRY(NEW(mem, out->by_lower, of->point_count + 1, err));
    TRY(NEW(mem, out->by_higher, of->point_count + 1, err));
    mesh_edges_update(of, out);
    return STATUS_OK;
}
