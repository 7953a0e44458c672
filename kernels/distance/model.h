/* A model as the searches for distances read it.
 *
 *     part       a body in its place
 *     panel      a rational polynomial: a span of a face's surface, or the image of an arc of its
 *                trims, which is an *edge*
 *     tile       a box of a panel that bends little
 *     node       an oriented box, in a tree that goes from parts to faces to tiles or triangles
 *
 * A nearest point is on an edge or a crease, or else the distance is level there. That is why a
 * search may drop what lies outside the trims without ever finding where they run. */
#pragma once

#include "core/placement.h"
#include "kernels/atomic.h"
#include "kernels/cad/trims.h"

enum { PANEL_MOST_DEGREE = 32 };

/* Three trees, one below the other, of at most BOX_TREE_DEPTH levels each. */
enum { MODEL_DEPTH = 124 };

/* Homogeneous, in powers of x and y over [-1,1], with the power of x varying fastest. An edge has
 * only x. */
typedef struct {
    uint32_t first_term;
    uint8_t degree[2];
    bool is_rational;
    bool is_creased;   /* the face may have a kink along one of its sides */
    uint32_t face;     /* among those of all bodies */
    uint32_t arc;      /* of an edge, or else NOWHERE */
    uint32_t beneath;  /* the panel that an edge lies on */
    interval range[2]; /* of u and v, or for an edge of its arc's t */
} panel;

typedef struct {
    interval box[2];
    uint32_t panel;
    bool is_cut; /* some of it may be outside the trims */
} tile;

typedef struct {
    uint32_t trims;
    uint32_t number; /* within its body */
    bool is_reversed;
} model_face;

typedef struct {
    vec3 corner[3];
} model_triangle;

/* A shell between two spheres, cylinders or cones with one centre or axis. */
typedef struct {
    vec3 centre;
    vec3 axis;       /* a unit vector, or zero for spheres */
    interval radius; /* level with the centre */
    double taper;    /* what the radius gains along the axis */
} round_shell;

typedef struct {
    vec3 centre;
    matrix3 axes; /* as rows */
    vec3 half;
} oriented_box;

typedef enum { NODE_FORK, NODE_PART, NODE_TILE, NODE_TRIANGLE } node_kind;

#define NOT_ROUND ((1U << 30) - 1)

typedef struct {
    oriented_box box;
    uint32_t link; /* what its kind names, or for a fork the first of its two children */
    uint32_t kind : 2;
    uint32_t shell : 30; /* that holds all of it, or NOT_ROUND */
} model_node;

typedef struct {
    placement placed;
    uint32_t root; /* of its body */
    uint32_t first_face;
    bool is_solid;
} model_part;

/* A model of triangles has one part, which is not moved. */
typedef struct {
    const model_node *nodes;
    const model_part *parts;
    const model_face *faces;
    const panel *panels;
    const quad *terms;
    const tile *tiles;
    const model_triangle *triangles;
    const round_shell *shells;
    trim_tables trims;
    uint32_t root;
    bool is_mesh;
} model_view;

/* A node, and the part whose body it belongs to. Above the parts, that is NOWHERE. */
typedef struct {
    uint32_t node, part;
} model_branch;

/* A part's node stands for the root of its body. */
KERNEL_FN model_branch branch_at(const model_view *model, uint32_t node, uint32_t part) {
    model_branch made = {node, part};
    if (model->nodes[node].kind == NODE_PART) {
        made.part = model->nodes[node].link;
        made.node = model->parts[made.part].root;
    }
    return made;
}

/* A point of a model. */
typedef struct {
    uint32_t part;
    uint32_t item; /* a panel, or a triangle */
    double at[2];
} model_place;

KERNEL_FN quad quad_turned(const matrix3 *turn, quad given) {
    return quad_from(matrix_apply(turn, quad_point(given)), 0);
}

KERNEL_FN oriented_box box_placed(const oriented_box *box, const placement *move) {
    const vec3 *row = box->axes.row;
    oriented_box made = {placement_apply(move, box->centre),
                         matrix_of(matrix_apply(&move->turn, row[0]),
                                   matrix_apply(&move->turn, row[1]),
                                   matrix_apply(&move->turn, row[2])),
                         box->half};
    return made;
}

/* How far it reaches from its centre along a direction, times that vector's length. */
KERNEL_FN double box_reach(const oriented_box *box, vec3 direction) {
    return vec3_dot(vec3_abs(matrix_apply(&box->axes, direction)), box->half);
}

/* The length of the positive part of a vector. */
KERNEL_FN double length_beyond(vec3 excess) {
    return vec3_length(vec3_max(excess, vec3_of(0, 0, 0)));
}

KERNEL_FN double box_distance(const oriented_box *box, vec3 point) {
    vec3 local = matrix_apply(&box->axes, vec3_sub(point, box->centre));
    return length_beyond(vec3_sub(vec3_abs(local), box->half));
}

/* Less its part along a unit vector, or along zero. */
KERNEL_FN vec3 across_axis(vec3 given, vec3 axis) {
    return vec3_sub(given, vec3_scale(axis, vec3_dot(given, axis)));
}

/* Zero stays zero. */
KERNEL_FN vec3 unit_or_zero(vec3 given) {
    double square = vec3_dot(given, given);
    return vec3_scale(given, square > 0x1p-1000 ? 1 / sqrt(square) : 0);
}

KERNEL_FN double shell_distance(const round_shell *shell, vec3 point) {
    vec3 offset = vec3_sub(point, shell->centre);
    double radius = vec3_length(across_axis(offset, shell->axis)) -
                    shell->taper * vec3_dot(offset, shell->axis);
    double beyond = most_of(radius - shell->radius.upper, shell->radius.lower - radius);
    return shell->taper == 0 ? beyond : beyond / sqrt(1 + shell->taper * shell->taper);
}
