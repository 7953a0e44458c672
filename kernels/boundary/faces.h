/* From a facet's closed loops to its faces: the loops are located, nested as outer loops and holes,
 * and triangulated. form_faces counts the output, and write_faces writes it after a scan. */
#pragma once

#include "kernels/boundary/triangulate.h"

/* Locates the vertices of the loop through half-edge `leader`, and finds whether it is a hole. A
 * loop that is convex or touches the facet's outline is no hole. Any other is one if it turns right
 * at its rightmost vertex. */
KERNEL_FN void place_loop(const planar_subdivision *planar, const half_edge *edges,
                          const uint32_t *next, uint32_t leader, facet_loop *placed) {
    bool touches_outline = false;
    placed->count = 0;
    placed->is_convex = true;
    placed->bounds = empty_rectangle();
    for (uint32_t e = leader; e != leader || placed->count == 0; e = next[e]) {
        uint32_t v = placed->first + placed->count++;
        loop_vertex *vertex = &planar->vertices[v];
        vertex->from = edges[e].from;
        vertex->across = edges[e].across;
        vertex->where =
            half_edge_end_vertex(planar->group, planar->facet, vertex->across, vertex->from);
        vertex->at = locate_vertex(planar->group, vertex->where);
        vertex->xy = project_to_axes(vertex->at, planar->axes);
        placed->bounds = rectangle_with(placed->bounds, planar, v);
        placed->is_convex &= !may_be_reflex(planar, vertex->where);
        touches_outline |= !may_be_reflex(planar, vertex->where) && vertex->where.cut[1] == NOWHERE;
    }
    placed->rightmost = placed->first;
    placed->next_hole = NOWHERE;
    placed->is_hole = false;
    if (!placed->is_convex && !touches_outline) {
        uint32_t v = placed->first;
        for (uint32_t w = v + 1; w < placed->first + placed->count; w++) {
            bool is_outer_pass =
                same_vertex(planar, w, v) &&
                orientation_of(planar, vertex_before(placed, w), w, vertex_after(placed, w)) < 0;
            v = is_outer_pass || is_right_of(planar, w, v) ? w : v;
        }
        placed->rightmost = v;
        placed->is_hole =
            orientation_of(planar, vertex_before(placed, v), v, vertex_after(placed, v)) < 0;
    }
    placed->is_face = !placed->is_hole;
}

KERNEL_FN bool is_on_loop(const planar_subdivision *planar, const facet_loop *other, uint32_t v) {
    const loop_vertex *own = &planar->vertices[v];
    bool may_be_shared =
        planar->group->is_full || own->from >= AT_CORNER || may_be_reflex(planar, own->where);
    for (uint32_t w = other->first; w < other->first + other->count && may_be_shared; w++) {
        if (same_vertex(planar, v, w)) {
            return true;
        }
    }
    return false;
}

/* A point-in-polygon test by crossing number. Loops do not cross, so any vertex of the inner loop
 * that is not on the outer one decides. */
KERNEL_FN bool encloses(const planar_subdivision *planar, const facet_loop *outer,
                        const facet_loop *inner) {
    uint32_t v = inner->first;
    while (outcode(&outer->bounds, planar, v) == 0 && is_on_loop(planar, outer, v)) {
        if (++v == inner->first + inner->count) {
            return false;
        }
    }
    if (outcode(&outer->bounds, planar, v) != 0) {
        return false;
    }
    bool inside = false;
    for (uint32_t a = outer->first; a < outer->first + outer->count; a++) {
        uint32_t b = vertex_after(outer, a);
        bool rightwards = is_right_of(planar, b, v);
        if (rightwards != is_right_of(planar, a, v)) {
            inside ^= (orientation_of(planar, a, b, v) > 0) == rightwards;
        }
    }
    return inside;
}

KERNEL_FN void add_hole(const planar_subdivision *planar, facet_loop *outer, uint32_t hole) {
    facet_loop *loops = planar->loops;
    uint32_t *link = &outer->next_hole;
    while (*link != NOWHERE &&
           !is_right_of(planar, loops[hole].rightmost, loops[*link].rightmost)) {
        link = &loops[*link].next_hole;
    }
    loops[hole].next_hole = *link;
    *link = hole;
}

/* A hole belongs to the innermost loop around it. An outer loop that directly holds another outer
 * loop has lost a hole to blocking, and so is blocked itself. */
KERNEL_FN void nest_loops(const planar_subdivision *planar) {
    for (uint32_t l = 0; l < planar->loop_count; l++) {
        facet_loop *around = NULL;
        for (uint32_t m = 0; m < planar->loop_count; m++) {
            facet_loop *other = &planar->loops[m];
            if (m != l && encloses(planar, other, &planar->loops[l]) &&
                (!around || encloses(planar, around, other))) {
                around = other;
            }
        }
        if (around && !around->is_hole && planar->loops[l].is_hole) {
            add_hole(planar, around, l);
        } else if (around) {
            around->is_face = false;
        }
    }
}

/* In a full arrangement every outer loop bounds a face, and other faces fill each hole. */
KERNEL_COLD void nest_all_loops(const planar_subdivision *planar) {
    for (uint32_t l = 0; l < planar->loop_count; l++) {
        facet_loop *around = NULL;
        for (uint32_t m = 0; m < planar->loop_count && planar->loops[l].is_hole; m++) {
            facet_loop *other = &planar->loops[m];
            if (!other->is_hole && encloses(planar, other, &planar->loops[l]) &&
                (!around || encloses(planar, around, other))) {
                around = other;
            }
        }
        if (around) {
            add_hole(planar, around, l);
        }
    }
}

/* Whether a facet is one face as it stands: nothing crosses it, and every side has a partner. */
KERNEL_FN bool is_whole(const arrangement *group, size_t own) {
    size_t f = group->first_own + own;
    bool whole = !is_crossed(group, own);
    for (uint32_t k = 0; k < facet_sides(&group->facets[f]); k++) {
        whole &= group->partners[4 * f + k] != NOWHERE;
    }
    return whole;
}

KERNEL_FN void count_face(const planar_subdivision *planar, uint32_t outer, face_counts *counts) {
    uint32_t place = 0;
    for (uint32_t l = outer; l != NOWHERE; l = planar->loops[l].next_hole) {
        loop_vertex *vertices = planar->vertices + planar->loops[l].first;
        for (uint32_t v = 0; v < planar->loops[l].count; v++) {
            vertices[v].place = place++;
            counts->points += vertices[v].from < AT_CORNER;
        }
    }
    counts->faces++;
    counts->edges += place;
    counts->triangles += planar->loops[outer].triangle_count;
}

KERNEL_FN void subdivide_facet(const face_args *args, size_t own, face_counts *counts) {
    planar_subdivision planar = subdivision_of(args, own);
    uint64_t first = args->group.first_half_edge[own];
    for (uint32_t l = 0; l < planar.loop_count; l++) {
        planar.loops[l].first = l > 0 ? planar.loops[l - 1].first + planar.loops[l - 1].count : 0;
        place_loop(&planar, args->group.half_edges + first, args->next + first,
                   args->table[2 * first + l], &planar.loops[l]);
    }
    if (args->group.is_full) {
        nest_all_loops(&planar);
    } else {
        nest_loops(&planar);
    }
    for (uint32_t l = 0; l < planar.loop_count; l++) {
        facet_loop *outer = &planar.loops[l];
        outer->first_triangle = counts->triangles;
        outer->triangle_count =
            outer->is_face ? triangulate(&planar, outer, planar.triangles + counts->triangles) : 0;
        if (outer->triangle_count > 0) {
            count_face(&planar, l, counts);
        }
    }
}

KERNEL_FN void form_faces(const face_args *args, size_t i) {
    face_counts counts = {0, 0, 0, 0};
    if (args->loop_counts[i] > 0) {
        subdivide_facet(args, i, &counts);
    } else if (is_whole(&args->group, i)) {
        counts.faces = 1;
        counts.edges = facet_sides(&args->group.facets[args->group.first_own + i]);
        counts.triangles = counts.edges - 2;
    }
    args->faces_and_edges[i] = count_pair(counts.faces, counts.edges);
    args->triangles_and_points[i] = count_pair(counts.triangles, counts.points);
}

/* Appends a face of facet f, and returns the index of its first edge. */
KERNEL_FN uint32_t start_face(const face_args *args, uint32_t f, face_counts *at) {
    face made = {f, at->edges, at->triangles};
    args->out.faces[at->faces++] = made;
    return at->edges;
}

KERNEL_FN void write_whole_facet(const face_args *args, uint32_t f, face_counts *at) {
    const arrangement *group = &args->group;
    uint32_t first = start_face(args, f, at);
    for (uint32_t k = 0; k < facet_sides(&group->facets[f]); k++) {
        face_edge edge = {group->partners[4 * (size_t)f + k], AT_CORNER,
                          first + corner_after(&group->facets[f], k), k};
        args->out.edges[at->edges++] = edge;
        if (k >= 2) {
            triangle fan_triangle = {{first, first + k - 1, first + k}};
            args->out.triangles[at->triangles++] = fan_triangle;
        }
    }
}

KERNEL_FN void write_face(const face_args *args, const planar_subdivision *planar, uint32_t outer,
                          face_counts *at) {
    const loop_vertex *vertices = planar->vertices;
    uint32_t first = start_face(args, planar->facet, at);
    for (uint32_t l = outer; l != NOWHERE; l = planar->loops[l].next_hole) {
        const facet_loop *own = &planar->loops[l];
        for (uint32_t v = own->first; v < own->first + own->count; v++) {
            face_edge edge = {vertices[v].across, AT_CORNER,
                              first + vertices[vertex_after(own, v)].place,
                              vertices[v].from - AT_CORNER};
            if (vertices[v].from < AT_CORNER) {
                edge.from = vertices[v].from;
                edge.start = FIRST_FACE_POINT + at->points;
                args->out.points[at->points++] = vertices[v].at;
            }
            args->out.edges[at->edges++] = edge;
        }
    }
    for (uint32_t t = 0; t < planar->loops[outer].triangle_count; t++) {
        const uint32_t *corner = planar->triangles[planar->loops[outer].first_triangle + t].corner;
        for (int k = 0; k < 3; k++) {
            args->out.triangles[at->triangles].corner[k] = first + vertices[corner[k]].place;
        }
        at->triangles++;
    }
}

/* An item is an own facet. The counts of form_faces have been replaced by their prefix sums. */
KERNEL_FN void write_faces(const face_args *args, size_t i) {
    face_counts at = counts_from_pairs(args->faces_and_edges[i], args->triangles_and_points[i]);
    if (args->faces_and_edges[i + 1] == args->faces_and_edges[i]) {
        return;
    }
    if (args->loop_counts[i] == 0) {
        write_whole_facet(args, args->group.first_own + (uint32_t)i, &at);
        return;
    }
    planar_subdivision planar = subdivision_of(args, i);
    for (uint32_t l = 0; l < planar.loop_count; l++) {
        if (planar.loops[l].triangle_count > 0) {
            write_face(args, &planar, l, &at);
        }
    }
}
