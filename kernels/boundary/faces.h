/* From a facet's closed loops to its finished faces. */
#pragma once

#include "kernels/boundary/triangulate.h"

KERNEL_FN void draw_loop(const drawing *sheet, const half_edge *edges, const uint32_t *next,
                         uint32_t leader, loop *drawn) {
    bool touches_outline = false;
    drawn->count = 0;
    drawn->is_convex = true;
    drawn->bounds = no_rectangle();
    for (uint32_t e = leader; e != leader || drawn->count == 0; e = next[e]) {
        uint32_t v = drawn->first + drawn->count++;
        loop_vertex *vertex = &sheet->vertices[v];
        vertex->from = edges[e].from;
        vertex->across = edges[e].across;
        vertex->where = joint_site(sheet->group, sheet->facet, vertex->across, vertex->from);
        vertex->at = locate(sheet->group, vertex->where);
        vertex->seen = seen_in_view(vertex->at, sheet->axes);
        drawn->bounds = stretched(drawn->bounds, sheet, v);
        drawn->is_convex &= !may_be_reflex(sheet, vertex->where);
        touches_outline |= !may_be_reflex(sheet, vertex->where) && vertex->where.cut[1] == NOWHERE;
    }
    drawn->rightmost = drawn->first;
    drawn->next_hole = NOWHERE;
    drawn->is_hole = false;
    if (!drawn->is_convex && !touches_outline) {
        uint32_t v = drawn->first;
        for (uint32_t w = v + 1; w < drawn->first + drawn->count; w++) {
            bool is_outer_pass = same_vertex(sheet, w, v) && turn(sheet, vertex_before(drawn, w), w,
                                                                  vertex_after(drawn, w)) < 0;
            v = is_outer_pass || is_right_of(sheet, w, v) ? w : v;
        }
        drawn->rightmost = v;
        drawn->is_hole = turn(sheet, vertex_before(drawn, v), v, vertex_after(drawn, v)) < 0;
    }
    drawn->is_face = !drawn->is_hole;
}

KERNEL_FN bool is_on_loop(const drawing *sheet, const loop *other, uint32_t v) {
    const loop_vertex *own = &sheet->vertices[v];
    bool may_be_shared =
        sheet->group->is_full || own->from >= AT_CORNER || may_be_reflex(sheet, own->where);
    for (uint32_t w = other->first; w < other->first + other->count && may_be_shared; w++) {
        if (same_vertex(sheet, v, w)) {
            return true;
        }
    }
    return false;
}

/* Loops do not cross, so any vertex of the inner one decides that they do not share. */
KERNEL_FN bool encloses(const drawing *sheet, const loop *outer, const loop *inner) {
    uint32_t v = inner->first;
    while (beyond(&outer->bounds, sheet, v) == 0 && is_on_loop(sheet, outer, v)) {
        if (++v == inner->first + inner->count) {
            return false;
        }
    }
    if (beyond(&outer->bounds, sheet, v) != 0) {
        return false;
    }
    bool inside = false;
    for (uint32_t a = outer->first; a < outer->first + outer->count; a++) {
        uint32_t b = vertex_after(outer, a);
        bool rightwards = is_right_of(sheet, b, v);
        if (rightwards != is_right_of(sheet, a, v)) {
            inside ^= (turn(sheet, a, b, v) > 0) == rightwards;
        }
    }
    return inside;
}

KERNEL_FN void add_hole(const drawing *sheet, loop *outer, uint32_t hole) {
    loop *loops = sheet->loops;
    uint32_t *link = &outer->next_hole;
    while (*link != NOWHERE && !is_right_of(sheet, loops[hole].rightmost, loops[*link].rightmost)) {
        link = &loops[*link].next_hole;
    }
    loops[hole].next_hole = *link;
    *link = hole;
}

/* A hole belongs to the innermost loop around it. An outer loop that directly holds another outer
 * loop has lost a hole to blocking, and so is blocked itself. */
KERNEL_FN void nest_loops(const drawing *sheet) {
    for (uint32_t l = 0; l < sheet->loop_count; l++) {
        loop *around = NULL;
        for (uint32_t m = 0; m < sheet->loop_count; m++) {
            loop *other = &sheet->loops[m];
            if (m != l && encloses(sheet, other, &sheet->loops[l]) &&
                (!around || encloses(sheet, around, other))) {
                around = other;
            }
        }
        if (around && !around->is_hole && sheet->loops[l].is_hole) {
            add_hole(sheet, around, l);
        } else if (around) {
            around->is_face = false;
        }
    }
}

/* In a full arrangement every outer loop bounds a face, and other faces fill each hole. */
KERNEL_COLD void nest_all_loops(const drawing *sheet) {
    for (uint32_t l = 0; l < sheet->loop_count; l++) {
        loop *around = NULL;
        for (uint32_t m = 0; m < sheet->loop_count && sheet->loops[l].is_hole; m++) {
            loop *other = &sheet->loops[m];
            if (!other->is_hole && encloses(sheet, other, &sheet->loops[l]) &&
                (!around || encloses(sheet, around, other))) {
                around = other;
            }
        }
        if (around) {
            add_hole(sheet, around, l);
        }
    }
}

/* Whether the facet is a face as it stands. */
KERNEL_FN bool is_whole(const arrangement *group, size_t own) {
    size_t f = group->first_own + own;
    bool whole = !is_crossed(group, own);
    for (uint32_t k = 0; k < facet_sides(&group->facets[f]); k++) {
        whole &= group->partners[4 * f + k] != NOWHERE;
    }
    return whole;
}

KERNEL_FN void count_face(const drawing *sheet, uint32_t outer, face_counts *counts) {
    uint32_t place = 0;
    for (uint32_t l = outer; l != NOWHERE; l = sheet->loops[l].next_hole) {
        loop_vertex *vertices = sheet->vertices + sheet->loops[l].first;
        for (uint32_t v = 0; v < sheet->loops[l].count; v++) {
            vertices[v].place = place++;
            counts->points += vertices[v].from < AT_CORNER;
        }
    }
    counts->faces++;
    counts->edges += place;
    counts->triangles += sheet->loops[outer].triangle_count;
}

KERNEL_FN void draw_faces(const face_args *args, size_t own, face_counts *counts) {
    drawing sheet = drawing_of(args, own);
    uint64_t first = args->group.first_half_edge[own];
    for (uint32_t l = 0; l < sheet.loop_count; l++) {
        sheet.loops[l].first = l > 0 ? sheet.loops[l - 1].first + sheet.loops[l - 1].count : 0;
        draw_loop(&sheet, args->group.half_edges + first, args->next + first,
                  args->table[2 * first + l], &sheet.loops[l]);
    }
    if (args->group.is_full) {
        nest_all_loops(&sheet);
    } else {
        nest_loops(&sheet);
    }
    for (uint32_t l = 0; l < sheet.loop_count; l++) {
        loop *outer = &sheet.loops[l];
        outer->first_triangle = counts->triangles;
        outer->triangle_count =
            outer->is_face ? triangulate(&sheet, outer, sheet.triangles + counts->triangles) : 0;
        if (outer->triangle_count > 0) {
            count_face(&sheet, l, counts);
        }
    }
}

KERNEL_FN void form_faces(const face_args *args, size_t i) {
    face_counts counts = {0, 0, 0, 0};
    if (args->loop_counts[i] > 0) {
        draw_faces(args, i, &counts);
    } else if (is_whole(&args->group, i)) {
        counts.faces = 1;
        counts.edges = facet_sides(&args->group.facets[args->group.first_own + i]);
        counts.triangles = counts.edges - 2;
    }
    args->faces_and_edges[i] = count_pair(counts.faces, counts.edges);
    args->triangles_and_points[i] = count_pair(counts.triangles, counts.points);
}

/* Gives its first edge. */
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
            triangle blade = {{first, first + k - 1, first + k}};
            args->out.triangles[at->triangles++] = blade;
        }
    }
}

KERNEL_FN void write_face(const face_args *args, const drawing *sheet, uint32_t outer,
                          face_counts *at) {
    const loop_vertex *vertices = sheet->vertices;
    uint32_t first = start_face(args, sheet->facet, at);
    for (uint32_t l = outer; l != NOWHERE; l = sheet->loops[l].next_hole) {
        const loop *own = &sheet->loops[l];
        for (uint32_t v = own->first; v < own->first + own->count; v++) {
            face_edge edge = {vertices[v].across, AT_CORNER,
                              first + vertices[vertex_after(own, v)].place,
                              vertices[v].from - AT_CORNER};
            if (vertices[v].from < AT_CORNER) {
                edge.from = vertices[v].from;
                edge.start = FIRST_POINT + at->points;
                args->out.points[at->points++] = vertices[v].at;
            }
            args->out.edges[at->edges++] = edge;
        }
    }
    for (uint32_t t = 0; t < sheet->loops[outer].triangle_count; t++) {
        const uint32_t *corner = sheet->triangles[sheet->loops[outer].first_triangle + t].corner;
        for (int k = 0; k < 3; k++) {
            args->out.triangles[at->triangles].corner[k] = first + vertices[corner[k]].place;
        }
        at->triangles++;
    }
}

/* The counts are sums by now. */
KERNEL_FN void write_faces(const face_args *args, size_t i) {
    face_counts at = counts_from_pairs(args->faces_and_edges[i], args->triangles_and_points[i]);
    if (args->faces_and_edges[i + 1] == args->faces_and_edges[i]) {
        return;
    }
    if (args->loop_counts[i] == 0) {
        write_whole_facet(args, args->group.first_own + (uint32_t)i, &at);
        return;
    }
    drawing sheet = drawing_of(args, i);
    for (uint32_t l = 0; l < sheet.loop_count; l++) {
        if (sheet.loops[l].triangle_count > 0) {
            write_face(args, &sheet, l, &at);
        }
    }
}
