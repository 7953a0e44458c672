/* The steps of trace_curves, and the sampled arcs that pass between them. */
#pragma once

#include "jobs/curves/curves.h"
#include "partition/stretch.h"

typedef struct {
    size_t source;
    size_t count;
    double *samples;
    /* For each coordinate, bounds on the error of a sample and of the cubic between two. */
    double *doubt, *slack;
    double error; /* of those cubics, as a distance */
    bool is_active;
    bool *is_new;   /* by sample: whether the last insertion added it */
    bool is_cut[2]; /* whether each end is at a limit */
} arc;

typedef struct {
    arena *mem;
    const curve_cover *cover;
    size_t width, space;
    LIST(arc) arcs;
    error *err;
} arc_set;

static inline double *sample_at(const arc_set *set, const arc *of, size_t k) {
    return of->samples + k * sample_size(set->width);
}

/* The sample at `parameter` of Hermite's cubic through two others. */
void interpolate(size_t width, const double *a, const double *b, double parameter, double *out);

/* The same, between the two samples of an arc that are around it. */
void arc_at(const arc_set *set, const arc *of, double parameter, double *out);

/* Where coordinate c of that cubic is `level`, which must be between its values at the ends. */
double solve_cubic(size_t width, const double *a, const double *b, size_t c, double level);

double segment_length(size_t width, size_t space, const double *a, const double *b);

/* A copy with `length` as its parameter and a unit tangent, turned round if `direction` is -1. */
void to_arc_length(size_t width, size_t space, const double *sample, double length,
                   double direction, double *out);

/* Between a sample and the cubic through two others at its parameter, in some of the coordinates.
 */
double distance_from_cubic(size_t width, stretch coordinates, const double *a, const double *b,
                           const double *sample);

double norm_of(const double *values, size_t count);
double distance_in(size_t space, const double *a, const double *b);

/* Gives the parameter of a sample to add between samples k and k + 1, or NaN for none. */
typedef double insertion_rule(const arc_set *set, size_t index, size_t k, void *state);

/* Adds samples to all active arcs with one projection. An arc that gets none is no longer active,
 * and one that cannot be sampled is emptied. `added` gets their number. */
status insert_samples(arc_set *set, insertion_rule *rule, void *state, size_t *added);

status start_arcs(arc_set *set);
status refine_arcs(arc_set *set);
status clip_arcs(arc_set *set);

/* Nodes are the spots, and then both ends of each arc. Those at one place have one root. */
typedef struct {
    size_t arc;
    double parameters[2];
    uint32_t nodes[2]; /* roots */
} edge;

typedef struct {
    size_t node_count;
    uint32_t *parents;
    LIST(edge) edges;
} arc_graph;

static inline uint32_t node_of_end(const arc_set *set, size_t index, size_t end) {
    return (uint32_t)(set->cover->spots.count + 2 * index + end);
}

/* The arc whose end a node is, or NULL for a spot. */
const arc *arc_of_node(const arc_set *set, uint32_t node);

/* NULL for a region. */
const double *point_of_node(const arc_set *set, uint32_t node);

status join_arcs(const arc_set *set, arc_graph *out);
status walk_graph(const arc_set *set, arc_graph *graph, curve_set *out);

/* Adds the fits and the total length, and thins each branch's samples to those at and between the
 * knots in space. */
status fit_branches(const arc_set *set, curve_set *curves);
