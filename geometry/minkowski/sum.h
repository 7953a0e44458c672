/* The Minkowski sum A + B of two polyhedra, or the erosion of A by B.
 *
 * The boundary of the sum lies in the *convolution* of A and B: the sums of a vertex and a
 * triangle, or of two edges, that are locally extreme in a common direction. Those are the facets
 * from which geometry/boundary/boundary.h extracts the boundary. minkowski_sum, in sum.c, does:
 *
 *     sum_limits.c       checks that double precision can resolve the sum
 *     shapes.c           makes a polyhedral ball, if B is a ball
 *     solid.c            finds the offset directions of the solid that is to grow
 *     boundary_find      makes attempts, each of which calls the three steps below
 *
 *     perturb.c          puts both solids into one table of points, in general position
 *     convolution.c      finds the facets, by searching BVHs on the Gauss sphere
 *     solids_overlap.c   tests whether a point p is inside the sum, as whether A and p - B overlap
 *
 * features.c puts the solids on the device and builds the BVHs, for the last two steps. The erosion
 * is the complement of the sum of A's complement and -B, so it takes the same steps.
 * docs/minkowski.md states what is guaranteed. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "geometry/minkowski/shapes.h"
#include "geometry/pose.h"

/* The default tolerance, as a share of sum_size. It is below the rounding of an STL file, and
 * leaves the perturbation four orders of magnitude above what double precision needs. */
#define SUM_DEFAULT_TOLERANCE 1e-8

/* B is scaled and reflected about its origin, and then posed. */
typedef struct {
    const solid *solids[2]; /* A and B; B is NULL for a ball */
    double ball_radius;     /* before scaling */
    double scale;           /* above 0 */
    bool is_reflected;
    pose placed;
    bool is_erosion;  /* the result is every p for which p + B lies inside A */
    bool is_raw;      /* the mesh is not cleaned */
    double tolerance; /* 0 for the default */
    uint64_t seed;    /* selects the perturbation */
} sum_request;

/* Finds one sum or erosion on one device. The mesh goes in `mem`. A request with a sum_fault is
 * refused, and sum_limits_of says why. */
status minkowski_sum(const sum_request *request, device *dev, arena *mem, boundary_result *out,
                     error *err);

/* The sum of A and a cube that reaches `request.scale` each way. B is ignored, and the limits are
 * not checked. */
status sum_with_cube(sum_request request, device *dev, arena *mem, boundary_result *out,
                     error *err);

/* The volume of a sum with a size in this range is well within the range of double. */
#define SUM_LEAST_SIZE 1e-90
#define SUM_GREATEST_SIZE 1e90

typedef enum {
    SUM_IS_FEASIBLE,
    SUM_BALL_TOO_FINE,     /* the tolerance asks for a ball of too many triangles */
    SUM_SIZE_OUT_OF_RANGE, /* see SUM_LEAST_SIZE */
    SUM_SOLID_TOO_SMALL,   /* the smaller solid is below the resolution */
    SUM_TOLERANCE_TOO_FINE /* double precision cannot meet the tolerance */
} sum_fault;

/* Whether a sum can be found, and the figures that a refusal may quote. */
typedef struct {
    sum_fault fault;
    double size, smaller_size; /* the longest sides of the solids' boxes */
    double resolution;         /* see sum_resolution */
    double farthest;           /* a bound on the coordinates of the result */
    double enough_tolerance;   /* for either kind of TOO_FINE: a tolerance that would do */
} sum_limits;

sum_limits sum_limits_of(const sum_request *request);

/* The rest is for callers that keep the prepared solids, or spread a sum over several devices. */

/* Replaces a solid whose shells overlap, touch or cross themselves by their union, as the A of an
 * erosion needs. The work is done on one CPU thread. */
status unite_shells(arena *mem, solid *of, error *err);

/* Sets B of a feasible request to the ball that it asks for. `ball` starts as {0} or as an earlier
 * ball, which is reused if it has the right shape. A new one goes in `mem`. */
status sum_add_ball(arena *mem, sum_request *request, unit_ball *ball, error *err);

/* The index of the solid that the perturbation grows, which needs its offset directions. */
size_t sum_growing_solid(const sum_request *request);

/* The problem of `count` requests whose solids are prepared by the three functions above. They must
 * agree in `is_erosion` and `is_raw`. */
boundary_problem sum_problem(const sum_request *requests, size_t count);
