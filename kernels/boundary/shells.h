/* Writing the components that have a label as one mesh, and checking that mesh.
 *
 * A vertex is a cycle of edges that start at one place, so shells that touch do not share one. */
#pragma once

#include "kernels/boundary/stitch.h"

KERNEL_FN uint32_t edge_around(const patchwork *all, uint32_t e) {
    return edge_after(all, all->twin[e]);
}

KERNEL_FN bool leads_vertex(const patchwork *all, uint32_t e) {
    uint32_t other = edge_around(all, e);
    while (other > e) {
        other = edge_around(all, other);
    }
    return other == e;
}

/* Leaves a mark in `vertex_of` on the least edge of each vertex. */
KERNEL_FN void count_vertices(const mesh_args *args, size_t i) {
    const face *own = &args->all.in.faces[i];
    args->counts[i] = 0;
    if (label_of(&args->all, i) == NOWHERE) {
        return;
    }
    uint32_t vertices = 0;
    for (uint32_t e = own->first_edge; e < own[1].first_edge; e++) {
        bool leads = leads_vertex(&args->all, e);
        args->vertex_of[e] = leads ? NOWHERE : 0;
        vertices += leads;
    }
    args->counts[i] = count_pair(vertices, own[1].first_triangle - own->first_triangle);
}

KERNEL_FN void write_vertices(const mesh_args *args, size_t i) {
    const face *own = &args->all.in.faces[i];
    uint32_t vertex = (uint32_t)(args->counts[i] >> 32);
    for (uint32_t e = own->first_edge; vertex < args->counts[i + 1] >> 32; e++) {
        if (shared_read(&args->vertex_of[e]) != NOWHERE) {
            continue;
        }
        vec3 point = vec3_scale(edge_start(&args->all, own, e), args->unit);
        args->out.points[vertex] = vec3_add(args->origin, point);
        uint32_t other = e;
        do {
            shared_write(&args->vertex_of[other], vertex);
            other = edge_around(&args->all, other);
        } while (other != e);
        vertex++;
    }
}

KERNEL_FN void write_triangles(const mesh_args *args, size_t i) {
    const face *own = &args->all.in.faces[i];
    const triangle *from = &args->all.in.triangles[own->first_triangle];
    uint32_t shell = label_of(&args->all, i);
    for (uint32_t t = (uint32_t)args->counts[i]; t < (uint32_t)args->counts[i + 1]; t++, from++) {
        for (int k = 0; k < 3; k++) {
            args->out.triangles[t].corner[k] = args->vertex_of[own->first_edge + from->corner[k]];
        }
        args->shell_of[t] = shell;
    }
}

KERNEL_FN void chain_corners(const link_args *args, size_t i) {
    for (uint32_t k = 0; k < 3; k++) {
        uint32_t *head = &args->heads[args->checked.triangles[i].corner[k]];
        args->links[3 * i + k] = shared_swap(head, (uint32_t)(3 * i + k));
    }
}

KERNEL_FN uint32_t vertex_beside(const link_args *args, uint32_t corner, uint32_t step) {
    return args->checked.triangles[corner / 3].corner[(corner + step) % 3];
}

/* A mesh is closed, oriented and manifold just if the triangles at each vertex make one fan that
 * goes all the way round. */
KERNEL_FN void check_fans(const link_args *args, size_t i) {
    uint32_t first = args->heads[i];
    uint32_t count = 0;
    for (uint32_t c = first; c != NOWHERE; c = args->links[c]) {
        count++;
    }
    uint32_t steps = 0;
    uint32_t corner = first;
    while (corner != NOWHERE && steps < count && (steps == 0 || corner != first)) {
        uint32_t wanted = vertex_beside(args, corner, 2);
        corner = wanted != i ? first : NOWHERE;
        while (corner != NOWHERE && vertex_beside(args, corner, 1) != wanted) {
            corner = args->links[corner];
        }
        steps++;
    }
    if (count < 3 || steps != count || corner != first) {
        shared_add(args->faults, 1);
    }
}
