/* The part of a sweep and its poses on the device, and the arguments of kernels that read them. */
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
    vec3 drift; /* a perturbation that each step adds, in the unit of the table */
    uint64_t random;
} moving_part;

/* The perturbed position of a vertex in a pose, as a point of the table. */
KERNEL_FN vec3 swept_point(const moving_part *part, size_t pose_number, uint32_t vertex) {
    const placement *move = &part->poses[pose_number];
    vec3 point = vec3_add(matrix_apply(&move->turn, part->points[vertex]),
                          vec3_sub(move->shift, part->origin));
    uint64_t state = part->random + ((uint64_t)pose_number << 32 | vertex);
    vec3 moved = vec3_add(vec3_scale(part->drift, (double)pose_number),
                          random_vector(&state, PERTURBATION_NOISE));
    return on_grid(vec3_add(vec3_scale(point, 1 / part->unit), moved));
}

/* An edge of the part. `from` moves before `to`; triangle[0] has the side from `from` to `to`. */
typedef struct {
    uint32_t from, to;
    uint32_t triangle[2];
    uint8_t move[2][2]; /* by triangle: which of its three moves is that of `from`, and of `to` */
    float concavity;    /* the angle by which it is surely concave, or 0 */
} sweep_edge;

typedef struct {
    uint32_t point[3];
    uint32_t is_hidden; /* the facet is inside the sweep, and only closes the surface */
} envelope_facet;

/* A *window* of consecutive steps. Point 0 of its table is the origin, and the vertices in each
 * pose follow. */
typedef struct {
    predicate_cache cache;
    append_buffer out;
    moving_part part;
    vec3 *points;
    const sweep_edge *edges;
    uint8_t *advances; /* by step and triangle: a bit for each move */
    uint32_t edge_count, first_pose, step_count;
    uint32_t first_step; /* 1 if step 0 repeats the last step of the window before */
    bool hides_concave_edges;
} envelope_args;

/* The voxels of voxel_cull.h. Cells have their centres at whole coordinates. */
typedef struct {
    vec3 origin;
    double scale; /* cells to a unit */
    int size[3];  /* the last is a multiple of 4 */
    /* By cell, with z varying fastest. `is_touched` and `crossings` are those of the current
     * window. */
    uint8_t *is_covered, *is_touched;
    uint32_t *crossings;     /* a byte for each cell, the lowest byte first */
    uint64_t *touched_range; /* for three axes: size less the first cell touched; then the last */
} voxel_grid;

/* A facet that culling has kept. It outlasts its window's table, so it records the window's first
 * pose. */
typedef struct {
    uint32_t point[3], first_pose;
} exposed_facet;

typedef struct {
    voxel_grid grid;
    const vec3 *points;
    const envelope_facet *envelope;
    uint8_t *flags;
    const uint32_t *selected; /* the indices that have a flag */
    uint32_t first_pose;
    exposed_facet *kept;
} cull_args;

/* The key of a corner is its pose times the number of vertices, plus its vertex. */
typedef struct {
    moving_part part;
    voxel_grid grid;
    const exposed_facet *kept;
    uint8_t *flags;
    const uint32_t *selected; /* the indices that have a flag */
    uint64_t *keys;
    uint32_t *corners;
    uint64_t *is_new; /* by sorted corner: whether its key is new, later prefix sums */
    mesh envelope;
    facet *facets;
    uint64_t *reach; /* the greatest x of a facet, in steps of the grid from -1 */
} compact_args;

typedef struct {
    const vec3 *points;
    const facet *facets;
    uint32_t count, sample_count;
    box3 *boxes; /* by sample, as `crossings` is */
    uint64_t *crossings;
    bvh8 tree;
} crossing_cost_args;

typedef struct {
    moving_part part;
    double margin; /* how far a tetrahedron may be from where the part truly is */
    box3 bounds;   /* the box of the part */
    int levels;    /* the Hilbert levels of a key */
    uint64_t *keys;
    uint32_t *indices;
    box3 *boxes, *first_boxes; /* by triangle: in the part's frame, and in the first pose */
    bvh8 tree, first_tree;
    const facet_probe *probes;
    uint32_t *covered;
} containment_args;
