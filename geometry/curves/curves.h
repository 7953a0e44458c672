/* From overlapping arcs to whole curves: in order, joined at their singular points, and fitted.
 *
 * The caller has covered its curves with *arcs*, each smooth, nearly straight, and with a parameter
 * at which it can find a point and its derivative. What is left uncovered it gives as *spots*.
 * Nothing here knows what equations they come from.
 *
 *     refine.c   samples each arc until cubics through the samples are as good as the arc, unless
 *                the caller has done that
 *     clip.c     cuts arcs to their limits
 *     join.c     finds where arcs overlap, and makes a graph with each stretch once
 *     walk.c     follows the graph into branches and components
 *     fit.c      fits a cubic B-spline to each branch
 *     columns.c  puts it all into a result */
#pragma once

#include <stdint.h>

#include "core/nurbs.h"
#include "kernels/curves/steps.h"

enum { CURVE_MAX_WIDTH = 288, CURVE_MAX_DOMAINS = 2 };

typedef struct {
    size_t count;
    size_t *sources;
    double *samples;      /* each with its parameter, and a guess at its point or NaN */
    double *error_bounds; /* `width` for each: bounds on the errors of its point */
} sample_requests;

typedef struct {
    size_t source; /* the caller's name for it */
    interval range;
} arc_seed;

typedef struct {
    size_t source;
    size_t count;
    double *samples;
    arc_errors errors;
    bool is_active;
    bool is_cut[2]; /* whether each end is at a limit */
    bool *is_new;   /* by sample: whether the last insertion added it */
} curve_arc;

typedef LIST(curve_arc) arc_list;

/* A box that holds what the arcs miss: a singular point, or a region that is undecided. */
typedef struct {
    const interval *box;
    const double *point; /* NULL for a region */
    bool is_regular;     /* a curve that comes in and goes out again has no singular point here */
    bool is_optional;    /* it is no point of the answer unless a curve comes to it */
    size_t source;
} singular_region;

typedef struct {
    /* A point has `width` coordinates. The first `space` of them say where it is and how long a
     * curve is. The others go along, to be limited. */
    size_t width, space;
    double tolerance; /* of the fits, or 0 for 1e-7 of each branch's size */
    /* So many pairs of those others are parameters of surfaces, and get fits too. With twins, there
     * are two of one surface, which come in either order. */
    size_t domains;
    bool has_twin_domains;
    /* For a caller that makes its own graph: each arc is one edge, and keeps its ends where they
     * are.
     */
    bool has_whole_arcs;
    /* Arcs come as seeds, for `project`, or else sampled by the rules of kernels/curves/steps.h. */
    LIST(arc_seed) seeds;
    arc_list sampled;
    LIST(singular_region) singular_regions;

    void *state;
    /* Completes the samples. One that cannot be found gets a point of NaN. */
    status (*project)(void *state, sample_requests *wanted, error *err);
    /* Gives the range to which each coordinate of an arc is cut. */
    void (*limit)(void *state, size_t source, interval *limits);
    /* These may be NULL. An arc is dropped if none of its samples is admitted, and a branch ends
     * between arcs that are not alike. */
    bool (*admits)(void *state, size_t source, const double *point, const double *error_bound);
    bool (*are_alike)(void *state, size_t first, size_t second);
} curve_cover;

#define NO_POINT SIZE_MAX

typedef struct {
    size_t branch;
    nurbs curve;
    double error;
} curve_fit;

typedef LIST(curve_fit) fit_list;

typedef struct {
    size_t source; /* of one of its arcs */
    size_t component;
    size_t ends[2]; /* among the special points, or NO_POINT */
    bool is_closed;
    double length;
    /* With length as their parameter. Where the tangent may jump, two have the same. */
    size_t sample_count;
    double *samples;
    double sample_error; /* of the cubics between them */
} curve_branch;

/* A singular point, a place where branches meet, or a point by itself. */
typedef struct {
    const double *point, *radius;
    size_t source;
    size_t degree;    /* the number of ends of branches */
    size_t component; /* NO_POINT if it is isolated */
} special_point;

typedef struct {
    size_t width, space;
    LIST(curve_branch) branches;
    /* One for each branch in space. In a domain a branch has a new one after each seam or pole. */
    fit_list fits[1 + CURVE_MAX_DOMAINS];
    LIST(special_point) points;
    size_t components, isolated_points;
    double length;
    size_t loose_ends; /* that are at no limit and no spot, which means that an arc was lost */
    bool misses_tolerance;
} curve_set;

status trace_curves(arena *mem, const curve_cover *cover, curve_set *out, error *err);

/* The same without the fits and the total length, so that the branches keep all their samples. */
status trace_branches(arena *mem, const curve_cover *cover, curve_set *out, error *err);
