/* A bicubic B-spline through points of a grid, which may have holes. */
#pragma once

#include "core/nurbs.h"
#include "core/vec3.h"

typedef struct {
    double uv[2];
    vec3 point;
} surface_sample;

typedef struct {
    nurbs surface; /* with no axes if the samples are too few */
    double error;  /* the greatest distance of a sample from the point at its parameters */
} surface_fit;

/* Least squares over the range of the samples, which come row by row. It adds knots until the error
 * is within the tolerance, but keeps three samples to a span each way, so that the error says
 * something of the surface between them.
 *
 * The samples are taken to be as smooth as the normal of `base`, whose parameters they have. */
status fit_surface(arena *mem, const nurbs *base, const surface_sample *samples, size_t count,
                   double tolerance, surface_fit *out, error *err);
