/* One of the two solids of a sum on the device, and the arguments of the kernels that read it.
 *
 * The perturbation may turn a sliver over, and then nobody knows on which side of it the solid is.
 * Its vertices are doubtful. A triangle or edge whose vertices all are counts as facing both ways.
 */
#pragma once

#include "core/mesh.h"
#include "kernels/boundary/fused_case.h"
#include "kernels/boundary/predicate_query.h"
#include "kernels/bvh8.h"
#include "kernels/records.h"

/* Triangle from, to, wing 0 is on one side of it and to, from, wing 1 on the other. */
typedef struct {
    uint32_t from, to, wing[2];
    bool is_non_manifold; /* it has more triangles than those, so it too faces both ways */
} winged_edge;

/* Its features count from 0. In the table of points its vertices come from `first_point` on. */
typedef struct {
    uint32_t first_point, vertex_count, triangle_count, edge_count;
    uint32_t first_vertex, first_triangle, first_edge; /* among those of a list */
    uint32_t other_point;                              /* one of the other solid */
    uint32_t count_with_copies; /* of triangles that overlapping shells share; those come last */
    bool is_mirrored;           /* its triangles run clockwise */
    bool is_complement;         /* it is all that lies outside them */
    const triangle *triangles;
    const winged_edge *edges;
    const uint32_t *first_neighbour, *neighbours; /* by vertex */
    const uint32_t *component_vertices;           /* a vertex of each connected part */
    uint32_t component_count;
    double key_scale;    /* that takes its points to about the unit cube */
    double sliver_width; /* a triangle that is wider faces the way that it did */
} summand;

/* One solid of each fused case. */
typedef struct {
    const summand *at;
    uint32_t count;
    uint32_t vertices, triangles, edges; /* in all, with copies */
} summand_list;

/* An edge's flag says on which side of its first triangle the second wing is. */
enum { NO_ARC, WING_BEHIND, WING_IN_FRONT };

/* What a list of summands has on the Gauss sphere. Normal 2 t is that of triangle t as its corners
 * run, and 2 t + 1 the opposite. A flag says that a feature can be on the boundary of a sum. */
typedef struct {
    predicate_cache cache;
    summand_list solids;
    uint8_t *is_on_sliver; /* by vertex */
    uint64_t *arc_counts;  /* by vertex: how many of its edges have a flag */
    uint8_t *normal_flags, *arc_flags, *vertex_flags;
} gauss_map;

/* Normals, arcs or triangles of a list of summands. Those of each fused case have a stretch of the
 * tree.
 */
typedef struct {
    bvh8 tree;
    const uint32_t *features; /* by item of the tree, in rising order; NULL for triangles */
    uint32_t *starts;         /* by fused case, and the end of the last; NULL for triangles */
} feature_tree;

typedef struct {
    gauss_map map;
    feature_tree of;
    uint32_t count;
    bool has_arcs;
    box3 *boxes;
    int levels;     /* of the curve in a key */
    uint64_t *keys; /* NULL if the order stays */
    uint32_t *indices;
} feature_args;

/* Each query searches its stretch in `slices` parts, so that a few of them still fill the device.
 */
typedef struct {
    predicate_cache cache;
    append_buffer out;
    summand_list asking, searched;
    const uint8_t *arc_flags; /* of those that ask */
    const uint32_t *queries;
    feature_tree targets;
    uint32_t slices;
} convolve_args;

typedef struct {
    uint32_t probe, case_index;
} chosen_probe;

typedef struct {
    predicate_cache cache;
    summand_list asking, searched;
    bvh8 tree; /* over the triangles of `searched` */
    const facet_probe *probes;
    const chosen_probe *chosen;
    uint32_t *covered; /* for each of those */
    uint32_t each;     /* items for a probe, of which some may be idle */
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
