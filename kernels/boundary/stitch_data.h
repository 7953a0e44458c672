/* The arguments of the kernels that stitch faces into shells, and shells into a mesh. */
#pragma once

#include "kernels/boundary/faces_data.h"

typedef struct {
    uint32_t first, end;
} edge_range;

/* Faces that hang together. Its least face stands for it. */
typedef struct {
    uint32_t root;
    bool is_closed, is_outermost;
} component;

/* A component's probe, at the centre of its widest triangle. */
typedef struct {
    probe point;
    double width;
    bool is_inside; /* proved to lie in that triangle */
} sample;

/* The faces of all groups, in the order of their facets, and one more that ends the arrays. */
typedef struct {
    const vec3 *points;
    face_arrays in;
    uint32_t face_count;
    double reach;           /* the greatest x of any facet */
    edge_range *of_facet;   /* by facet: the edges of all its faces */
    uint32_t *owner, *twin; /* by edge: its face, and the edge that runs the other way */
    uint32_t *parents;
    uint32_t *labels;   /* by root: see label_args */
    uint64_t *tallies;  /* by root: its edges that have no twin, and all of them */
    uint8_t *outermost; /* by root */
} patchwork;

typedef struct {
    face *faces;
    face_counts before;
} rebase_args;

typedef struct {
    patchwork all;
    uint8_t *flags;
    const uint32_t *roots;
    component *components;
} component_args;

/* Gives each component a label, or NOWHERE: first that of its sample, and then that of its shell.
 */
typedef struct {
    patchwork all;
    const component *components;
    const uint32_t *labels;
} label_args;

typedef struct {
    patchwork all;
    uint64_t *widest; /* by label: a width, and the face that has it */
    sample *samples;
} sample_args;

typedef struct {
    patchwork all;
    uint64_t *counts;    /* by face: of vertices and triangles, and then their sums */
    uint32_t *vertex_of; /* by edge: the one that it starts at */
    mesh out;
    uint32_t *shell_of;
    vec3 origin; /* a point p is written as origin + unit p */
    double unit;
} mesh_args;

/* Corner 3 t + k is corner k of triangle t. */
typedef struct {
    mesh checked;
    uint32_t *heads, *links; /* a chain of corners for each vertex */
    uint64_t *faults;
} link_args;
