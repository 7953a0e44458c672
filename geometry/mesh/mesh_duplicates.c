/* Dropping triangles that were written twice.
 *
 * Two shells may rightly have a triangle in common, so a copy is no fault by itself. Copies that
 * share edges form a patch, and a patch is dropped only if that leaves an even number of triangles
 * on each of its edges, and unbalances no edge of a mesh that had none such. Copies that face
 * opposite ways cancel, as between a cavity and a body that fills it, so a patch of those must also
 * be the cause of an odd edge. */
#include "core/disjoint_sets.h"
#include "core/key_set.h"
#include "geometry/mesh/mesh_close_steps.h"

typedef struct {
    bool has_odd_edge, would_spoil_edge;
} patch_state;

typedef struct {
    bool either_way;     /* whether a triangle that faces the other way is a copy */
    bool *is_copy;       /* by triangle: it repeats an earlier one */
    uint32_t *patches;   /* a union-find forest of triangles */
    patch_state *states; /* by root */
} copy_search;

static triangle key_of_triangle(triangle of, bool either_way) {
    triangle key = least_corner_first(of);
    return either_way && key.corner[1] > key.corner[2] ? triangle_reversed(key) : key;
}

static status mark_copies(const mesh_closer *work, copy_search *search) {
    key_set *seen;
    TRY(key_set_new(work->mem, 1, &seen, work->err));
    for (size_t t = 0; t < work->solid->triangle_count; t++) {
        triangle key = key_of_triangle(work->solid->triangles[t], search->either_way);
        size_t known = seen->count;
        size_t index;
        TRY(key_set_add(seen, &key, sizeof key, &index, work->err));
        search->is_copy[t] = index < known;
    }
    key_set_free(seen);
    return STATUS_OK;
}

/* Joins the copies on an edge into one patch. Returns their number, and one of them in `member`. */
static size_t join_copies(copy_search *search, edge_sides edge, uint32_t *member) {
    size_t copies = 0;
    for (size_t i = 0; i < edge.count; i++) {
        uint32_t t = edge.at[i] / 3;
        if (search->is_copy[t]) {
            sets_join(search->patches, t, copies++ > 0 ? *member : t);
            *member = t;
        }
    }
    return copies;
}

static bool copies_are_balanced(const mesh *solid, const copy_search *search, edge_sides edge) {
    int64_t net = 0;
    for (size_t i = 0; i < edge.count; i++) {
        net += search->is_copy[edge.at[i] / 3] ? side_direction(solid, edge.at[i]) : 0;
    }
    return net == 0;
}

static void classify_patches(const mesh_closer *work, copy_search *search) {
    const mesh_edges *edges = &work->edges;
    uint32_t member = 0;
    for (size_t e = 0; e < edges->count; e++) {
        join_copies(search, mesh_edge(edges, e), &member);
    }
    for (size_t e = 0; e < edges->count; e++) {
        edge_sides edge = mesh_edge(edges, e);
        size_t copies = join_copies(search, edge, &member);
        if (copies > 0) {
            patch_state *state = &search->states[sets_root(search->patches, member)];
            state->has_odd_edge |= edge.count % 2 == 1;
            state->would_spoil_edge |=
                (edge.count - copies) % 2 == 1 ||
                (edges->unbalanced == 0 && !copies_are_balanced(work->solid, search, edge));
        }
    }
}

static status drop_copies(mesh_closer *work, bool either_way) {
    mesh *solid = work->solid;
    copy_search search = {.either_way = either_way};
    TRY(NEW(work->mem, search.is_copy, solid->triangle_count, work->err));
    TRY(NEW(work->mem, search.states, solid->triangle_count, work->err));
    TRY(sets_new(work->mem, solid->triangle_count, &search.patches, work->err));
    TRY(mark_copies(work, &search));
    classify_patches(work, &search);
    size_t kept = 0;
    for (uint32_t t = 0; t < solid->triangle_count; t++) {
        patch_state state = search.states[sets_root(search.patches, t)];
        bool is_fault = !state.would_spoil_edge && (state.has_odd_edge || !either_way);
        if (!search.is_copy[t] || !is_fault) {
            solid->triangles[kept++] = solid->triangles[t];
        }
    }
    work->repairs->duplicate_triangles += solid->triangle_count - kept;
    solid->triangle_count = kept;
    mesh_edges_update(solid, &work->edges);
    return STATUS_OK;
}

status drop_duplicate_triangles(mesh_closer *work) {
    if (work->edges.non_manifold > 0) {
        TRY(drop_copies(work, false));
    }
    if (work->edges.non_manifold > 0 && work->edges.odd > 0) {
        TRY(drop_copies(work, true));
    }
    return STATUS_OK;
}
