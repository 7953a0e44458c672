/* One Minkowski sum, apart from any command line.
 *
 *     perturb.c       both solids go into one table of points, in general position
 *     convolution.c   the facets that may hold the boundary
 *     overlap.c       which closed components of them lie inside the sum
 *     sum.c           these steps around those of jobs/boundary, and the restart */
#pragma once

#include "jobs/boundary/boundary.h"
#include "jobs/minkowski/solid.h"
#include "jobs/pose.h"

/* The first attempt trusts which way triangles face. The others do not, and so cannot miss a facet.
 */
enum { SUM_ATTEMPTS = 4 };

/* Of the size. */
#define DEFAULT_TOLERANCE 1e-8

/* A + B, with B scaled and reflected about its origin, and then posed. */
typedef struct {
    const solid *solids[2];
    double scale;
    bool is_reflected;
    pose placed;
    double tolerance; /* 0 for the default */
    uint64_t seed;
} sum_request;

/* The longest side of the box of A, or of that of B as it is scaled. */
double sum_size(const sum_request *sum);

/* The tolerance, or the default if that is smaller. The noise in each point is far below it. */
double sum_resolution(const sum_request *sum);

typedef struct {
    court *high;
    summand summands[2]; /* with the host's pointers */
    vec3 origin;         /* a sum p of two of the points stands for origin + unit p */
    double unit;
    double radii[2];     /* about which the points of each lie around 0 */
    double sliver_width; /* a triangle that is wider faces the way that it did */
} attempt;

/* The points depend on the request and the number alone, so every rank makes the same. */
status attempt_open(device *dev, arena *mem, const sum_request *sum, size_t number, attempt *out,
                    error *err);

status attempt_convolve(const attempt *tried, arena *mem, facet_group *whole, error *err);

/* The cover_test of an attempt. */
status attempt_covers(void *tried, const probe *probes, size_t count, uint32_t *covered,
                      error *err);

/* Leaves `cut->parts` at 1 if the facets are few enough for one group. */
status attempt_cut(const attempt *tried, arena *mem, const facet_group *whole, facet_cut *cut,
                   error *err);

typedef struct {
    boundary shape;
    double volume, area;
    size_t facets, attempts;
} sum_result;

status attempt_stitch(attempt *tried, arena *mem, const span *patches, size_t group_count,
                      sum_result *out, error *err);

/* Makes attempts on one device, from number `out->attempts` on, until one succeeds. */
status sum_until_done(device *dev, arena *mem, const sum_request *sum, sum_result *out, error *err);
