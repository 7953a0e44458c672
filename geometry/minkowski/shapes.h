/* The primitive solids that a sum may take as B: a cube and a polyhedral ball. */
#pragma once

#include "geometry/minkowski/solid.h"

/* The cube [-1, 1]^3. */
status solid_of_cube(arena *mem, solid *out, error *err);

/* The least sag of a unit ball. A finer ball would have over a million triangles. */
#define LEAST_BALL_SAG 1e-5

/* A polyhedron inside the unit ball, whose surface is nowhere more than `sag` from the sphere. It
 * has vertices on the axes, so that faces at right angles to the axes are offset exactly. */
typedef struct {
    const solid *shape;
    double sag;
    size_t subdivisions; /* the ball is an octahedron with each edge in this many parts */
} unit_ball;

/* Makes a ball with this sag in `mem`, unless `ball` has that shape already. `ball` may be {0}. */
status ball_refit(arena *mem, double sag, unit_ball *ball, error *err);
