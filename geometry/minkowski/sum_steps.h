/* The steps of an attempt at a sum, which are private to this folder. sum.h has the outline. */
#pragma once

#include "geometry/boundary/attempt.h"
#include "geometry/minkowski/sum.h"

/* The longest side of A's box, or of B's box as it is scaled. */
double sum_size(const sum_request *sum);

/* The tolerance, or the default if that is smaller. The noise in each point is far below it. */
double sum_resolution(const sum_request *sum);

/* After the perturbation the sum is symmetric, and its solids go by their numbers of edges. */
enum { LARGER_SUMMAND, SMALLER_SUMMAND };

/* The source state of an attempt at a sum. */
typedef struct {
    summand *summands[2]; /* the larger and the smaller, by fused case, with pointers to the host */
} perturbed_sum;

/* The three functions of the facet source. */
status perturb_sum(boundary_attempt *attempt, arena *mem, error *err);
status convolve_sum(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);
status test_inside_sum(boundary_attempt *attempt, const facet_probe *probes, size_t count,
                       uint32_t *covered, error *err);

/* Puts the larger or the smaller solid of each fused case on the device. A case that is not wanted
 * is listed as empty. If `is_wanted` is NULL, all are wanted. */
status upload_summands(const boundary_attempt *attempt, arena *mem, size_t which,
                       const bool *is_wanted, summand_list *out, error *err);

/* Builds the BVH `args->of.tree` for about `queries` searches. The kernel `bounding` gives the
 * features' boxes. */
status build_feature_bvh(device *dev, arena *mem, kernel_id bounding, size_t queries,
                         feature_args *args, error *err);
