/* A B-rep or a mesh, as the distance kernels read it.
 *
 *     part       a body in its place
 *     patch      a rational polynomial: one knot span of a face's surface, or an *edge*, which is
 *                that surface composed with one arc of the face's trims
 *     cell       a box of a patch's coordinates; a *leaf cell* is one that is nearly flat
 *     node       an oriented bounding box (OBB) in a four-wide bounding volume hierarchy (BVH),
 *                which goes from parts down to leaf cells or triangles
 *     block      the up to four children of one node, laid out for SIMD
 *
 * A closest point lies on an edge or a crease, or else it is a stationary point of the distance. So
 * a search may drop whatever it finds outside the trims, and never has to follow them.
 *
 * Constants of this folder that are called heuristic have no recorded calibration. They trade
 * speed, or how often an answer is undecided, and no proved bound depends on their values. */
#pragma once

#include "kernels/atomic.h"
#include "kernels/brep/trims.h"
#include "kernels/distance/obb.h"

enum { SIMD_PATCH_MOST_DEGREE = 32 };

enum { BVH4_WIDTH = 4 };

/* Each level of blocks makes two of the BOX_TREE_DEPTH binary splits. A model has a BVH of its
 * parts, and below that one BVH for each body. */
enum { BVH4_DEPTH = 21, BVH4_MODEL_DEPTH = 2 * BVH4_DEPTH };

/* A patch of core/patch.h, repacked for the searches. Each term is one homogeneous vec4 in the
 * model's `terms`, in powers of x and y over [-1,1], with the power of x varying fastest. An edge
 * has only x. */
typedef struct {
    uint32_t first_term;
    uint8_t degree[2];
    bool is_rational;
    bool is_creased;   /* the face may have a kink along one of its sides */
    uint32_t face;     /* index among the faces of all bodies */
    uint32_t arc;      /* the trim arc of an edge; NOWHERE for a surface */
    uint32_t beneath;  /* the surface patch that an edge lies on */
    interval range[2]; /* the face's u and v, or for an edge its arc's t */
} simd_patch;

typedef struct {
    interval box[2];
    uint32_t patch;
    bool is_cut; /* part of the cell may be outside the trims */
} leaf_cell;

typedef struct {
    uint32_t trims;
    uint32_t number; /* the face's number within its body */
    bool is_reversed;
    double gap; /* as in core/brep.h */
} model_face;

typedef struct {
    vec3 corner[3];
} model_triangle;

/* A bounding volume: the thin layer between two concentric spheres, or between two coaxial
 * cylinders or cones. */
typedef struct {
    vec3 centre;
    vec3 axis;       /* a unit vector, or zero for spheres */
    interval radius; /* measured in the plane through the centre */
    double taper;    /* the growth of the radius per unit length along the axis */
} round_bound;

typedef enum { BVH4_EMPTY, BVH4_INNER, BVH4_PART, BVH4_CELL, BVH4_TRIANGLE } bvh4_kind;

#define NO_ROUND_BOUND ((1U << 29) - 1)

typedef struct {
    uint32_t link; /* index of a block, part, leaf cell or triangle, by `kind` */
    uint32_t kind : 3;
    uint32_t round_index : 29; /* a round bound around the node, or NO_ROUND_BOUND */
} bvh4_node;

/* Node n is in lane n % BVH4_WIDTH of block n / BVH4_WIDTH. Empty lanes come last, and their boxes
 * are infinitely far from any point. */
typedef struct {
    obb4 boxes;
    bvh4_node nodes[BVH4_WIDTH];
} bvh4_block;

typedef struct {
    placement placed;
    uint32_t root; /* the root node of its body */
    uint32_t first_face;
    bool is_solid;
    double gap;  /* the widest gap of its faces */
    double size; /* the longest side of its box */
} model_part;

typedef struct taylor_enclosure taylor_enclosure;

/* A model of triangles has one part, which is not moved. */
typedef struct {
    const bvh4_block *blocks;
    const model_part *parts;
    const model_face *faces;
    const simd_patch *patches;
    const vec4 *terms;
    const leaf_cell *cells;
    const taylor_enclosure *enclosures; /* one for each leaf cell, or NULL if none are kept */
    const model_triangle *triangles;
    const round_bound *round_bounds;
    trim_tables trims;
    uint32_t root;
    bool is_mesh;
    double error_bound; /* a bound on the error of any of its points */
} model_view;

KERNEL_FN const bvh4_node *node_of(const model_view *model, uint32_t node) {
    return &model->blocks[node / BVH4_WIDTH].nodes[node % BVH4_WIDTH];
}

KERNEL_FN obb box_of_node(const model_view *model, uint32_t node) {
    return obb4_lane(&model->blocks[node / BVH4_WIDTH].boxes, node % BVH4_WIDTH);
}

KERNEL_FN bool node_holds(const model_view *model, uint32_t node, vec3 point) {
    obb box = box_of_node(model, node);
    return obb_holds(&box, point);
}

/* A node, and the part whose body it belongs to. Above the parts, that is NOWHERE. */
typedef struct {
    uint32_t node, part;
} model_branch;

/* A part's node stands for the root of its body. */
KERNEL_FN model_branch branch_at(const model_view *model, uint32_t node, uint32_t part) {
    model_branch made = {node, part};
    if (node_of(model, node)->kind == BVH4_PART) {
        made.part = node_of(model, node)->link;
        made.node = model->parts[made.part].root;
    }
    return made;
}

/* A point of a model. */
typedef struct {
    uint32_t part;
    uint32_t item; /* index of a patch or a triangle */
    double at[2];
} model_place;

KERNEL_FN vec4 vec4_turned(const matrix3 *turn, vec4 given) {
    return vec4_from(matrix_apply(turn, vec4_point(given)), 0);
}

/* The part of a vector across a unit axis. A zero axis leaves the vector as it is. */
KERNEL_FN vec3 across_axis(vec3 given, vec3 axis) {
    return vec3_sub(given, vec3_scale(axis, vec3_dot(given, axis)));
}

KERNEL_FN vec3 unit_or_zero(vec3 given) {
    double square = vec3_dot(given, given);
    return vec3_scale(given, square > LEAST_SQUARED_LENGTH ? 1 / sqrt(square) : 0);
}

/* A lower bound on the distance from a point to a round bound. It is negative inside the layer. */
KERNEL_FN double round_bound_distance(const round_bound *bound, vec3 point) {
    vec3 offset = vec3_sub(point, bound->centre);
    double radius = vec3_length(across_axis(offset, bound->axis)) -
                    bound->taper * vec3_dot(offset, bound->axis);
    double beyond = most_of(radius - bound->radius.upper, bound->radius.lower - radius);
    return bound->taper == 0 ? beyond : beyond / sqrt(1 + bound->taper * bound->taper);
}
