/* A model as the searches for distances read it.
 *
 *     part       a body in its place
 *     panel      a rational polynomial: a span of a face's surface, or the image of an arc of its
 *                trims, which is an *edge*
 *     tile       a box of a panel that bends little
 *     node       an oriented box, in a tree that goes from parts to tiles or triangles
 *     fork       up to four nodes with one parent, side by side
 *
 * A nearest point is on an edge or a crease, or else the distance is level there. That is why a
 * search may drop what lies outside the trims without ever finding where they run. */
#pragma once

#include "kernels/atomic.h"
#include "kernels/brep/trims.h"
#include "kernels/distance/boxes.h"

enum { PANEL_MOST_DEGREE = 32 };

enum { FORK_WIDTH = 4 };

/* A fork makes two of the BOX_TREE_DEPTH cuts. A model has a tree of parts, and below it one
 * for each body. */
enum { TREE_DEPTH = 21, MODEL_DEPTH = 2 * TREE_DEPTH };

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
    double gap; /* as in core/brep.h */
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

typedef enum { NODE_NONE, NODE_FORK, NODE_PART, NODE_TILE, NODE_TRIANGLE } node_kind;

#define NOT_ROUND ((1U << 29) - 1)

typedef struct {
    uint32_t link; /* what its kind names */
    uint32_t kind : 3;
    uint32_t shell : 29; /* that holds all of it, or NOT_ROUND */
} model_node;

/* Node n is in place n % FORK_WIDTH of fork n / FORK_WIDTH. Empty places come last, and their boxes
 * are infinitely far from any point. */
typedef struct {
    four_boxes boxes;
    model_node nodes[FORK_WIDTH];
} model_fork;

typedef struct {
    placement placed;
    uint32_t root; /* of its body */
    uint32_t first_face;
    bool is_solid;
    double gap;  /* the widest of its faces */
    double size; /* the longest side of its box */
} model_part;

typedef struct cell_form cell_form;

/* A model of triangles has one part, which is not moved. */
typedef struct {
    const model_fork *forks;
    const model_part *parts;
    const model_face *faces;
    const panel *panels;
    const vec4 *terms;
    const tile *tiles;
    const cell_form *forms; /* of the tiles, or NULL if it keeps none */
    const model_triangle *triangles;
    const round_shell *shells;
    trim_tables trims;
    uint32_t root;
    bool is_mesh;
    double error_bound; /* a bound on the error of any of its points */
} model_view;

KERNEL_FN const model_node *node_of(const model_view *model, uint32_t node) {
    return &model->forks[node / FORK_WIDTH].nodes[node % FORK_WIDTH];
}

KERNEL_FN oriented_box box_of_node(const model_view *model, uint32_t node) {
    return box_in_place(&model->forks[node / FORK_WIDTH].boxes, node % FORK_WIDTH);
}

KERNEL_FN bool node_holds(const model_view *model, uint32_t node, vec3 point) {
    oriented_box box = box_of_node(model, node);
    return box_holds(&box, point);
}

/* A node, and the part whose body it belongs to. Above the parts, that is NOWHERE. */
typedef struct {
    uint32_t node, part;
} model_branch;

/* A part's node stands for the root of its body. */
KERNEL_FN model_branch branch_at(const model_view *model, uint32_t node, uint32_t part) {
    model_branch made = {node, part};
    if (node_of(model, node)->kind == NODE_PART) {
        made.part = node_of(model, node)->link;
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

KERNEL_FN vec4 vec4_turned(const matrix3 *turn, vec4 given) {
    return vec4_from(matrix_apply(turn, vec4_point(given)), 0);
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
