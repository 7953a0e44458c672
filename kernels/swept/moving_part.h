/* The part of a sweep and its poses on the device, and the arguments of the kernels that read them.
 */
#pragma once

#include "core/mesh.h"
#include "core/placement.h"
#include "kernels/boundary/perturbation.h"
#include "kernels/boundary/predicate_query.h"
#include "kernels/bvh8.h"
#include "kernels/records.h"

typedef struct {
    const vec3 *points;
    const triangle *triangles;
    const placement *poses;
    const double *angles; /* by step */
    uint32_t vertex_count, triangle_count, step_count;
    vec3 origin;
    double unit;
    vec3 drift; /* for each step, in the unit of the table of points */
    uint64_t random;
} moving_part;

/* Where a vertex is in a pose, perturbed, as a point of the table. */
KERNEL_FN vec3 swept_point(const moving_part *part, size_t pose_number, uint32_t vertex) {
    const placement *move = &part->poses[pose_number];
    vec3 point = vec3_add(matrix_apply(&move->turn, part->points[vertex]),
                          vec3_sub(move->shift, part->origin));
    uint64_t state = part->random + ((uint64_t)pose_number << 32 | vertex);
    vec3 moved = vec3_add(vec3_scale(part->drift, (double)pose_number),
                          random_vector(&state, PERTURBATION_NOISE));
    return on_grid(vec3_add(vec3_scale(point, 1 / part->unit), moved));
}

/* `from` moves before `to`, and triangle 0 has the side that runs from it. */
typedef struct {
    uint32_t from, to;
    uint32_t triangle[2];
    uint8_t move[2][2]; /* by triangle: which of its three moves is that of `from`, and of `to` */
    float concavity;    /* the angle by which it is surely concave, or 0 */
} sweep_edge;

typedef struct {
    uint32_t point[3];
    uint32_t is_hidden; /* it is inside the sweep, and only serves to close the surface */
} envelope_facet;

/* A stretch of steps. In its table, point 0 is zero. Then come the vertices in each pose. */
typedef struct {
    predicate_cache cache;
    append_buffer out;
    moving_part part;
    vec3 *points;
    const sweep_edge *edges;
    uint8_t *advances; /* by step and triangle: a bit for each move */
    uint32_t edge_count, first_pose, step_count;
    uint32_t first_step; /* 1 if step 0 belongs to an earlier stretch of the motion */
    bool hides_concave_edges;
} envelope_args;

/* The cells that are surely inside a sweep. Cells have their centres at whole coordinates. */
typedef struct {
    vec3 origin;
    double scale; /* cells to a unit */
    int size[3];  /* the last is a multiple of 4 */
    /* By cell, with z varying fastest. The last two are of the surface that is being drawn. */
    uint8_t *is_covered, *is_touched;
    uint32_t *crossings;     /* a byte for each, the lowest first */
    uint64_t *touched_range; /* of that surface, along each axis: the size less its first cell, and
                        then its last cell */
} voxel_grid;

/* A fold that outlasts the table of its stretch. */
typedef struct {
    uint32_t point[3], first_pose;
} exposed_facet;

typedef struct {
    voxel_grid grid;
    const vec3 *points;
    const envelope_facet *envelope;
    uint8_t *flags;
    const uint32_t *selected; /* by those flags */
    uint32_t first_pose;
    exposed_facet *kept;
} cull_args;

/* The key of a corner is its pose times the number of vertices, plus its vertex. */
typedef struct {
    moving_part part;
    voxel_grid grid;
    const exposed_facet *kept;
    uint8_t *flags;
    const uint32_t *selected; /* by those flags */
    uint64_t *keys;
    uint32_t *corners;
    uint64_t *is_new; /* by sorted corner: whether its key is, and then the sums of that */
    mesh envelope;
    facet *facets;
    uint64_t *reach; /* the greatest x of a facet, in steps of the grid from -1 */
} compact_args;

typedef struct {
    const vec3 *points;
    const facet *facets;
    uint32_t count, sample_count;
    box3 *boxes; /* these are by sample */
    uint64_t *crossings;
    bvh8 tree;
} crossing_cost_args;

typedef struct {
    moving_part part;
    double margin; /* how far a tetrahedron may be from where the part truly is */
    box3 bounds;   /* of the part */
    int levels;    /* of the curve in a key */
    uint64_t *keys;
    uint32_t *indices;
    box3 *boxes, *first_boxes; /* of its triangles: in its own frame, and in that of the table */
    bvh8 tree, first_tree;
    const facet_probe *probes;
    uint32_t *covered;
} containment_args;
