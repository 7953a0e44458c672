/* Solids that no file has to give. */
#pragma once

#include "geometry/minkowski/solid.h"

/* From -1 to 1. */
status solid_of_cube(arena *mem, solid *out, error *err);

/* Of a radius. A finer ball would have over a million triangles. */
#define LEAST_BALL_SAG 1e-5

/* A polyhedron in the unit ball, and nowhere more than `sag` inside it. It has vertices on the
 * axes, so that faces at right angles to those are offset exactly. */
typedef struct {
    const solid *shape;
    double sag;
    size_t subdivisions; /* of each edge of an octahedron */
} unit_ball;

/* Makes a new shape in `mem`, unless the sag asks for the one that `ball` has. That may be {0}. */
status ball_refit(arena *mem, double sag, unit_ball *ball, error *err);
