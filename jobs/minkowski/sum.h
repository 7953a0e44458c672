/* One Minkowski sum or erosion, apart from any command line.
 *
 *     perturb.c       both solids go into one table of points, in general position
 *     convolution.c   the facets that may hold the boundary
 *     overlap.c       which closed components of them lie inside the sum
 *     sum.c           these steps as a source of facets */
#pragma once

#include "jobs/boundary/attempts.h"
#include "jobs/minkowski/solid.h"
#include "jobs/pose.h"

/* Of the size. */
#define DEFAULT_TOLERANCE 1e-8

/* A + B, with B scaled and reflected about its origin, and then posed. The erosion, which is where
 * that B fits inside A, is the complement of the sum of A's complement and -B. */
typedef struct {
    const solid *solids[2];
    double scale;
    bool is_reflected;
    bool is_erosion; /* A must then have no overlapping shells */
    pose placed;
    double tolerance; /* 0 for the default */
    uint64_t seed;
} sum_request;

extern const facet_source SUM_FACETS;

/* The longest side of the box of A, or of that of B as it is scaled. */
double sum_size(const sum_request *sum);

/* The tolerance, or the default if that is smaller. The noise in each point is far below it. */
double sum_resolution(const sum_request *sum);

/* What an attempt at a sum has of its own. The first one trusts which way triangles face. */
typedef struct {
    court *high;
    summand summands[2];     /* with the host's pointers */
    double radii[2];         /* about which the points of each lie around 0 */
    double sliver_widths[2]; /* a triangle that is wider faces the way that it did */
} perturbed_sum;

status perturb_sum(const void *request, arena *mem, attempt *out, error *err);
status convolve_sum(attempt *tried, arena *mem, facet_group *whole, error *err);
status sum_covers(void *perturbed, const probe *probes, size_t count, uint32_t *covered,
                  error *err);

/* The sum of `sum.solids[0]` and a cube that reaches `sum.scale` each way, on one device. */
status sum_with_cube(sum_request sum, bool is_raw, device *dev, arena *mem, boundary_result *out,
                     error *err);

/* Replaces a solid whose shells overlap, touch or cross themselves by their union. */
status unite_shells(arena *mem, solid *of, error *err);
