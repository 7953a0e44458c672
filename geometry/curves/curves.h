/* From overlapping arcs to whole curves: in order, joined at their singular points, and fitted.
 *
 * The caller has covered its curves with *arcs*, each smooth, nearly straight, and with a parameter
 * at which it can find a point and its derivative. What is left uncovered it gives as *singular
 * regions*. Nothing here knows what equations they come from.
 *
 *     refine.c   samples each arc until cubics through the samples are as good as the arc, unless
 *                the caller has done that
 *     clip.c     cuts arcs to their limits
 *     join.c     finds where arcs overlap, and makes a graph that has each overlap once
 *     walk.c     follows the graph into branches and components
 *     fit.c      fits a cubic B-spline to each branch */
#pragma once

#include <stdint.h>

#include "core/nurbs.h"
#include "kernels/curves/steps.h"

/* The width has room for the solver's 32 unknowns and 256 constraints. */
enum { CURVE_MAX_WIDTH = 288, CURVE_MAX_DOMAINS = 2 };

typedef struct {
    size_t count;
    size_t *sources;      /* the arc of each sample, as in arc_seed */
    double *samples;      /* each with its parameter, and a guess at its point or NaN */
    double *error_bounds; /* [sample][width]: bounds on the errors of its point */
} sample_requests;

typedef struct {
    size_t source; /* the caller's identifier of the arc */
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
    const double *point; /* the singular point, or NULL if the region is undecided */
    bool is_regular;     /* a curve that passes through has no singular point here */
    bool is_optional;    /* the point is listed only if a curve comes to it */
    size_t source;
} singular_region;

typedef struct {
    /* A point has `width` coordinates. The first `space` of them give its position, and so the
     * length of a curve. The others are carried along, and only cut to their limits. */
    size_t width, space;
    double tolerance; /* the largest error of a fit, or 0 for 1e-7 of each branch's size */
    /* The first `domains` pairs of carried coordinates are parameters of surfaces, and get fits
     * too. Twin domains are two of one surface, as in a self-intersection, and come in either
     * order. */
    size_t domains;
    bool has_twin_domains;
    /* Set by a caller that makes its own graph: each arc is one edge, and keeps its ends where they
     * are. */
    bool has_whole_arcs;
    /* Arcs come as seeds, for `project`, or else sampled by the rules of kernels/curves/steps.h. */
    LIST(arc_seed) seeds;
    arc_list sampled;
    LIST(singular_region) singular_regions;

    void *state;
    /* Computes the point and the derivative of each sample. A sample that cannot be found gets a
     * point of NaN. */
    status (*project)(void *state, sample_requests *wanted, error *err);
    /* Gives the range to which each coordinate of an arc is cut. */
    void (*limit)(void *state, size_t source, interval *limits);
    /* These two functions may be NULL. An arc is dropped if none of its samples is admitted, and a
     * branch ends between arcs that are not alike. */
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
    size_t source; /* the source of one of its arcs */
    size_t component;
    size_t ends[2]; /* indices of special points, or NO_POINT */
    bool is_closed;
    double length;
    /* The samples have arc length as their parameter. Where the tangent may jump, two samples have
     * the same parameter. */
    size_t sample_count;
    double *samples;
    double sample_error; /* the error of the cubics between the samples */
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
    /* List 0 has one fit in space for each branch. In a domain, a branch starts a new fit after
     * each seam or pole. */
    fit_list fits[1 + CURVE_MAX_DOMAINS];
    LIST(special_point) points;
    size_t components, isolated_points;
    double length;
    size_t loose_ends; /* ends at no limit and no singular region, where an arc was lost */
    bool misses_tolerance;
} curve_set;

status trace_curves(arena *mem, const curve_cover *cover, curve_set *out, error *err);

/* As trace_curves, without the fits and the total length, so that the branches keep all their
 * samples. */
status trace_branches(arena *mem, const curve_cover *cover, curve_set *out, error *err);
