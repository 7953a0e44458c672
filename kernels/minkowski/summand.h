/* One of the two solids of a sum on the device, and the arguments of the kernels that read it.
 *
 * The perturbation may flip a sliver, and then it is unknown on which side of the sliver the solid
 * lies. So a triangle or an edge whose vertices all lie on slivers counts as facing both ways. */
#pragma once

#include "core/mesh.h"
#include "kernels/boundary/fused_case.h"
#include "kernels/boundary/predicate_query.h"
#include "kernels/bvh8.h"
#include "kernels/records.h"

/* An edge between the triangles (from, to, wing[0]) and (to, from, wing[1]). */
typedef struct {
    uint32_t from, to, wing[2];
    bool is_non_manifold; /* it has more than two triangles, and counts as facing both ways */
} winged_edge;

/* A solid's vertices, edges and triangles are numbered from 0. In the table of points its vertices
 * start at `first_point`. */
typedef struct {
    uint32_t first_point, vertex_count, triangle_count, edge_count;
    uint32_t first_vertex, first_triangle, first_edge; /* within a summand_list */
    uint32_t other_point;                              /* any point of the other solid */
    uint32_t count_with_copies; /* with the repeats of shared triangles, which come last */
    bool is_mirrored;           /* its triangles run clockwise */
    bool is_complement;         /* the solid is all that lies outside its triangles */
    const triangle *triangles;
    const winged_edge *edges;
    const uint32_t *first_neighbour, *neighbours; /* by vertex */
    const uint32_t *component_vertices;           /* one vertex of each connected component */
    uint32_t component_count;
    double key_scale;    /* scales its points to about [-1, 1]^3, for Hilbert keys */
    double sliver_width; /* the perturbation cannot flip a wider triangle */
} summand;

/* One of the two solids of each fused case. */
typedef struct {
    const summand *at;
    uint32_t count;
    uint32_t vertices, triangles, edges; /* totals, with repeated triangles */
} summand_list;

/* An edge's flag says on which side of its first triangle the second wing is. */
enum { NO_ARC, WING_BEHIND, WING_IN_FRONT };

/* The Gauss maps of a list of summands. Normal 2 t is that of triangle t as its corners run, and 2
 * t + 1 is the opposite. A flag says that a feature can contribute to the boundary of a sum. */
typedef struct {
    predicate_cache cache;
    summand_list solids;
    uint8_t *is_on_sliver; /* by vertex */
    uint64_t *arc_counts;  /* by vertex: how many of its edges have a flag */
    uint8_t *normal_flags, *arc_flags, *vertex_flags;
} gauss_map;

/* A BVH over the normals, arcs or triangles of a list of summands. Each fused case has a range of
 * its positions. */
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
    int levels;     /* the Hilbert levels of a key */
    uint64_t *keys; /* NULL if the features are not sorted */
    uint32_t *indices;
} feature_args;

/* Each query searches its case's range of `targets` in `slices` parts, so that a few queries still
 * fill the device. */
typedef struct {
    predicate_cache cache;
    append_buffer out;
    summand_list asking, searched;
    const uint8_t *arc_flags; /* the flags of the edges of `asking` */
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
    uint32_t *covered; /* by chosen probe */
    uint32_t each;     /* the items for each probe, of which some may be idle */
} overlap_args;

/* Whether a vertex has any triangle. It has none if all of its triangles cancelled. */
KERNEL_FN bool is_in_use(const summand *solid, uint32_t vertex) {
    return solid->first_neighbour[vertex + 1] > solid->first_neighbour[vertex];
}

KERNEL_FN facet triangle_plus(const summand *solid, uint32_t t, bool reversed, uint32_t added) {
    const uint32_t *corner = solid->triangles[t].corner;
    uint32_t first = solid->first_point;
    return triangle_facet(first + corner[0], first + corner[1 + reversed],
                          first + corner[2 - reversed], added);
}
