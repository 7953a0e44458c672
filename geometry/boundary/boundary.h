/* The boundary of a solid, from oriented facets that cover it. Minkowski sums and swept volumes
 * both end here. Each is a *facet source* (attempt.h), which supplies the facets and a test for
 * whether a point is inside the solid.
 *
 * The facets (kernels/boundary/facet.h) must have solid just behind them, and be in general
 * position. The source perturbs its input at random to that end. An *attempt* is one run of these
 * steps with one perturbation:
 *
 *     the source           perturbs its input and finds the facets
 *     group_facets.c       sorts the facets along a Hilbert curve, and cuts them into groups
 *     arrangement.c        cuts one group's facets into faces, and keeps those that none blocks
 *     fragments.c          joins a group's faces into connected meshes, its *fragments*
 *     stitch_fragments.c   joins the fragments of all groups, and checks that they are a manifold
 *     select_shells.c      as a part of that, keeps the closed components with no solid in front
 *     finish_mesh.c        cleans and measures the mesh
 *
 * Groups are independent, so they may go to different ranks, and a valid attempt gives the same
 * mesh however the facets were cut. Every sign is exact (exact_predicates.h). If a point lies
 * exactly in a plane where general position forbids that, or the mesh fails its check, boundary.c
 * starts another attempt.
 *
 * The method is that of Kyung, Sacks and Milenkovic, "Robust polyhedral Minkowski sums with GPU
 * implementation". */
#pragma once

#include "core/mesh.h"
#include "node/device.h"

/* The first attempt trusts that the perturbation turns no triangle over, unless the triangle is a
 * sliver. Later attempts do not, and so have more facets. A failure that three more perturbations
 * do not end is taken to have another cause. */
enum { BOUNDARY_MAX_ATTEMPTS = 4 };

typedef struct facet_source facet_source;

typedef struct {
    const facet_source *source;
    const void *request;  /* the input of the source, for each case */
    uint32_t case_count;  /* 1, except for boundary_find_fused */
    bool is_raw;          /* the mesh is not cleaned */
    size_t first_attempt; /* the number of attempts that have failed elsewhere */
} boundary_problem;

/* A closed, oriented, manifold mesh. Shells that touch have separate vertices there. */
typedef struct {
    mesh surface;
    uint32_t *shell_of; /* by triangle */
    size_t shell_count;
} boundary_mesh;

typedef struct {
    boundary_mesh shape;
    double volume, area;
    double bound; /* how far the mesh may be from the true boundary */
    size_t facets, attempts;
    bool is_declined; /* there is no mesh, because the source chose ATTEMPT_DECLINED */
} boundary_result;

/* Makes attempts on one device until one is valid. The mesh goes in `mem`. If all attempts fail,
 * that is STATUS_LIMIT. */
status boundary_find(const boundary_problem *problem, device *dev, arena *mem, boundary_result *out,
                     error *err);

/* Makes the first attempt at several small cases in shared launches
 * (kernels/boundary/fused_case.h), and gives each the bits that boundary_find would. If a case
 * turns out to be large, or to need another attempt, `*is_done` is false and no case has a result.
 */
status boundary_find_fused(const boundary_problem *problem, device *dev, arena *mem,
                           boundary_result *out, bool *is_done, error *err);

/* Sets the volume and the area from the mesh. */
void boundary_measure(boundary_result *result);

/* Fills every cavity whose mean thickness is at most `thickness`. */
status fill_thin_cavities(arena *mem, boundary_result *result, double thickness, error *err);
