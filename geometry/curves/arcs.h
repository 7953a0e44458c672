/* The steps of trace_curves, and the sampled arcs that pass between them. */
#pragma once

#include "core/index_range.h"
#include "geometry/curves/curves.h"

typedef struct {
    arena *mem;
    const curve_cover *cover;
    size_t width, space;
    arc_list arcs;
    error *err;
} arc_set;

static inline double *sample_at(const arc_set *set, const curve_arc *of, size_t k) {
    return of->samples + k * sample_size(set->width);
}

static inline sample_form form_of_arcs(const arc_set *set) {
    return (sample_form){set->width, set->space, set->cover->tolerance};
}

/* The sample at a parameter, from the cubic between the two that are around it. */
void arc_at(const arc_set *set, const curve_arc *of, double parameter, double *out);

/* Gives the parameter of a sample to add between samples k and k + 1, or NaN for none. */
typedef double insertion_rule(const arc_set *set, size_t index, size_t k, void *state);

/* Adds samples to all active arcs with one projection. An arc that gets none is no longer active,
 * and one that cannot be sampled is emptied. `added` gets the number of new samples. */
status insert_samples(arc_set *set, insertion_rule *rule, void *state, size_t *added);

status start_arcs(arc_set *set);
status refine_arcs(arc_set *set);
status clip_arcs(arc_set *set);

/* The nodes of the graph are the singular regions, and then both ends of each arc. Nodes at one
 * place are one set of the union-find forest `parents`. */
typedef struct {
    size_t arc;
    double parameters[2];
    uint32_t nodes[2]; /* the roots of their sets */
} graph_edge;

typedef struct {
    size_t node_count;
    uint32_t *parents;
    LIST(graph_edge) edges;
} arc_graph;

static inline uint32_t node_of_end(const arc_set *set, size_t index, size_t end) {
    return (uint32_t)(set->cover->singular_regions.count + 2 * index + end);
}

/* The arc whose end a node is, or NULL if the node is a singular region. */
const curve_arc *arc_of_node(const arc_set *set, uint32_t node);

/* The point of a node, or NULL if the node is an undecided region. */
const double *point_of_node(const arc_set *set, uint32_t node);

status join_arcs(const arc_set *set, arc_graph *out);
status walk_graph(const arc_set *set, arc_graph *graph, curve_set *out);

/* Adds the fits and the total length, and thins each branch's samples to those at and between the
 * knots in space. */
status fit_branches(const arc_set *set, curve_set *curves);
