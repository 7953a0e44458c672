/* Checking a finished mesh, by its triangles alone. */
#pragma once

#include "core/mesh.h"
#include "kernels/atomic.h"

/* Corner 3 t + k is corner k of triangle t. */
typedef struct {
    mesh checked;
    uint32_t *heads, *links; /* a chain of corners for each vertex */
    uint64_t *faults;
} link_args;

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
