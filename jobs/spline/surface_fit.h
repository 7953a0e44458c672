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

/* Least squares, with uniform knots over the range of the samples. It adds knots until the error is
 * within the tolerance, but keeps three samples to a span each way, so that the error says
 * something of the surface between them. Samples come row by row. */
status fit_surface(arena *mem, const surface_sample *samples, size_t count, double tolerance,
                   surface_fit *out, error *err);
