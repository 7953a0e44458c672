/* One Minkowski sum or erosion, apart from any command line.
 *
 *     perturb.c       both solids go into one table of points, in general position
 *     features.c      their tables on the device, and hierarchies over their features
 *     convolution.c   the facets that may hold the boundary
 *     overlap.c       which closed components of them lie inside the sum
 *     sum.c           these steps as a source of facets */
#pragma once

#include "geometry/boundary/attempts.h"
#include "geometry/minkowski/solid.h"
#include "geometry/pose.h"

/* Of the size. */
#define SUM_DEFAULT_TOLERANCE 1e-8

/* A + B, with B scaled and reflected about its origin, and then posed. The erosion, which is where
 * that B fits inside A, is the complement of the sum of A's complement and -B. */
typedef struct {
    const solid *solids[2]; /* B must be able to grow, unless A is and has fewer triangles */
    double scale;
    bool is_reflected;
    bool is_erosion; /* A must then have no overlapping shells */
    pose placed;
    double tolerance; /* 0 for the default */
    uint64_t seed;
} sum_request;

/* Its request is a sum_request for each fused case. All or none are erosions. */
extern const facet_source SUM_FACETS;

/* The longest side of the box of A, or of that of B as it is scaled. */
double sum_size(const sum_request *sum);

/* The tolerance, or the default if that is smaller. The noise in each point is far below it. */
double sum_resolution(const sum_request *sum);

/* The solids of a sum, by their numbers of edges. */
enum { LARGER_SUMMAND, SMALLER_SUMMAND };

/* What an attempt at a sum has of its own. The first one trusts which way triangles face. */
typedef struct {
    exact_predicates *exact;
    summand *summands[2]; /* by fused case, with the host's pointers */
} perturbed_sum;

/* Puts the larger or smaller solids on the device. One that is not wanted is listed as empty, and
 * with no such flags all are wanted. */
status list_summands(const perturbed_sum *sum, arena *mem, size_t side, const bool *is_wanted,
                     summand_list *out, error *err);

/* Sets `args->of.tree`, for about this many searches. `bounding` is the kernel that gives the
 * boxes. */
status index_features(device *dev, arena *mem, kernel_id bounding, size_t queries,
                      feature_args *args, error *err);

status perturb_sum(const void *request, arena *mem, boundary_attempt *out, error *err);
status convolve_sum(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);
status sum_covers(void *perturbed, const facet_probe *probes, size_t count, uint32_t *covered,
                  error *err);

/* The sum of `sum.solids[0]` and a cube that reaches `sum.scale` each way, on one device. */
status sum_with_cube(sum_request sum, bool is_raw, device *dev, arena *mem, boundary_result *out,
                     error *err);

/* Replaces a solid whose shells overlap, touch or cross themselves by their union. */
status unite_shells(arena *mem, solid *of, error *err);
