/* One of the two solids of a sum on the device, and the arguments of the kernels that read it.
 *
 * The perturbation may turn a sliver over, and then nobody knows on which side of it the solid is.
 * Its vertices are doubtful. A triangle or edge whose vertices all are counts as facing both ways.
 */
#pragma once

#include "core/mesh.h"
#include "kernels/boundary/question.h"
#include "kernels/hierarchy.h"
#include "kernels/records.h"

/* Triangle from, to, wing 0 is on one side of it and to, from, wing 1 on the other. */
typedef struct {
    uint32_t from, to, wing[2];
    bool is_crowded; /* it has more triangles than those, so it too faces both ways */
} winged_edge;

/* Vertices count from 0. In the table of points they come from `first_point` on. */
typedef struct {
    uint32_t first_point, vertex_count, triangle_count, edge_count;
    uint32_t count_with_copies; /* of triangles that overlapping shells share; those come last */
    bool is_mirrored;           /* its triangles run clockwise */
    bool is_complement;         /* it is all that lies outside them */
    const triangle *triangles;
    const winged_edge *edges;
    const uint32_t *first_neighbour, *neighbours; /* by vertex */
    const uint32_t *anchors;                      /* a vertex of each connected part */
    uint32_t anchor_count;
} summand;

/* What a summand has on the Gauss sphere. Normal 2 t is that of triangle t as its corners run, and
 * 2 t + 1 the opposite. A flag says that one can be on the boundary of a sum. */
typedef struct {
    judge court;
    summand solid;
    double sliver_width;
    uint8_t *doubtful; /* by vertex */
    uint64_t *ridges;  /* by vertex: how many of its edges have a flag */
    box3 *normals, *arcs;
    uint8_t *normal_flags, *arc_flags, *vertex_flags;
} gauss_map;

/* Each query searches the tree in `slices` parts, so that a few of them still fill the device. */
typedef struct {
    judge court;
    outbox out;
    summand asking, searched;
    const box3 *arcs; /* of the one that asks */
    const uint32_t *queries;
    hierarchy tree;
    uint32_t slices;
} convolve_args;

typedef struct {
    const vec3 *points;
    summand solid;
    box3 *boxes;
    uint32_t *indices;
} triangle_box_args;

typedef struct {
    judge court;
    summand asking, searched;
    hierarchy tree; /* over the triangles of `searched` */
    const probe *probes;
    const uint32_t *chosen; /* the probes to test */
    uint32_t *covered;      /* for each of those */
} overlap_args;

/* A vertex is left over if all its triangles cancelled. */
KERNEL_FN bool is_in_use(const summand *solid, uint32_t vertex) {
    return solid->first_neighbour[vertex + 1] > solid->first_neighbour[vertex];
}

KERNEL_FN facet triangle_plus(const summand *solid, uint32_t t, bool reversed, uint32_t added) {
    const uint32_t *corner = solid->triangles[t].corner;
    uint32_t first = solid->first_point;
    return triangle_facet(first + corner[0], first + corner[1 + reversed],
                          first + corner[2 - reversed], added);
}
