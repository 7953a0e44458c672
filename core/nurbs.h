/* A NURBS curve or surface, as a file or a result has it. */
#pragma once

#include "core/arena.h"
#include "core/interval.h"
#include "core/vec3.h"

/* Above this degree, the power basis on a knot span cancels too many digits of a double. */
enum { NURBS_MAX_DEGREE = 32 };

/* A curve has degree 0 and size 1 along its second axis, and no knots there. */
typedef struct {
    size_t axes, dimension;
    size_t degree[2], size[2];
    double *knots[2]; /* size + degree + 1; the domain is from knots[degree] to knots[size] */
    double *points;   /* [size 0][size 1][dimension], not multiplied by their weights */
    double *weights;  /* all positive, or NULL */
} nurbs;

typedef LIST(nurbs) nurbs_list;

/* Returns the index of the first knot of the non-empty knot span that holds x. */
size_t knot_span(const double *knots, size_t degree, size_t size, double x);

/* Evaluates at x the degree + 1 B-spline basis functions that are non-zero on a knot span. */
void spline_basis(const double *knots, size_t degree, size_t span_index, double x, double *values);

/* Evaluates the spline's first three coordinates, with 0 for any that it lacks. Parameters are
 * clamped to the domain. A curve ignores v. */
vec3 nurbs_point(const nurbs *spline, double u, double v);

static inline interval nurbs_domain(const nurbs *spline, size_t axis) {
    const double *knots = spline->knots[axis];
    return interval_of(knots[spline->degree[axis]], knots[spline->size[axis]]);
}

/* The box around the control points of a spline in three dimensions. */
box3 nurbs_bounds(const nurbs *spline);
