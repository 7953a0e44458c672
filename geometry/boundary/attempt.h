/* One attempt at a boundary, step by step. boundary.h has the outline. This header is for facet
 * sources, and for callers that spread the steps over several devices.
 *
 * An attempt that fails is an expected outcome and not an error. The step records it in the
 * attempt's `outcome` and returns STATUS_OK, and that step's output must then not be used. */
#pragma once

#include "core/mesh_clean.h"
#include "geometry/boundary/boundary.h"
#include "geometry/boundary/exact_predicates.h"
#include "kernels/boundary/arrangement.h"
#include "kernels/boundary/manifold.h"
#include "partition/facet_groups.h"

/* `exact` points into the attempt, so an open attempt must not be moved. */
typedef struct {
    const boundary_problem *problem;
    device *dev;
    size_t number; /* selects the perturbation */
    attempt_outcome outcome;
    size_t faulty_vertices; /* for ATTEMPT_NOT_MANIFOLD */

    /* The source sets the rest. */
    exact_predicates *exact; /* holds the table of points; see attempt_set_points */
    fused_case_list fused_cases;
    bool is_complement;      /* the facets bound the complement of the result */
    bool is_full;            /* the arrangement is a full one (kernels/boundary/arrangement.h) */
    bool has_replaced_solid; /* an input was replaced by its positive part (positive_part.h) */
    void *source_state;
} boundary_attempt;

/* As TRY, but it also returns from the calling function if the step has ended the attempt. */
#define TRY_STEP(attempt, step)                                                                    \
    do {                                                                                           \
        TRY(step);                                                                                 \
        if ((attempt)->outcome != ATTEMPT_VALID) {                                                 \
            return STATUS_OK;                                                                      \
        }                                                                                          \
    } while (0)

/* A test of very many probes is cut into launches of about this many items, which is far below the
 * 2^31 that a launch may have. */
enum { MOST_LAUNCH_ITEMS = 1 << 26 };

struct facet_source {
    /* Perturbs the request, and fills in the attempt, which has room for its fused cases. It must
     * give the same bits on every rank. */
    status (*open)(boundary_attempt *attempt, arena *mem, error *err);

    /* Finds all facets, and ends by calling sort_facets. */
    status (*find_facets)(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);

    /* Sets covered[p], which starts as 0, if there is solid just in front of probe p. Both arrays
     * are on the host. */
    status (*test_probes)(boundary_attempt *attempt, const facet_probe *probes, size_t count,
                          uint32_t *covered, error *err);

    /* True if `find_facets` makes the table of points, and false if `open` does. If it is true, a
     * group that goes to another rank must take its points along, and `test_probes` can use only a
     * probe's `ahead`. */
    bool finds_points_with_facets;
};

/* boundary.c */

status attempt_open(const boundary_problem *problem, device *dev, arena *mem, size_t number,
                    boundary_attempt *out, error *err);

/* Gives the attempt its table of points, which is on the host and must last as long as `mem`. */
status attempt_set_points(boundary_attempt *attempt, arena *mem, const vec3 *points, size_t count,
                          error *err);

/* Finds the facets, and plans their groups. `cut->parent` is the group of all facets, and
 * `cut->parts` is 1 if they are few enough to stay one group. */
status attempt_find_groups(boundary_attempt *attempt, arena *mem, facet_cut *cut, error *err);

/* Finds and counts the facets, and gives the fragments of all their groups. */
status attempt_arrange(boundary_attempt *attempt, arena *mem, byte_view *fragments, size_t *facets,
                       error *err);

/* Runs all steps of an open attempt at one case. */
status attempt_run(boundary_attempt *attempt, arena *mem, boundary_result *out, error *err);

/* The error for a case whose last attempt has failed too. */
status attempts_exhausted(const boundary_attempt *last, error *err);

/* group_facets.c */

/* Sorts facets into the group of all facets, and sets the first facet of each fused case. `loose`
 * is on the device, in any order, and has no facet twice. */
status sort_facets(boundary_attempt *attempt, arena *mem, const facet *loose, size_t count,
                   facet_group *whole, error *err);

/* Builds a BVH in which each item is `per_item` consecutive facets. The facets are on the device.
 */
status bvh_of_facets(const boundary_attempt *attempt, arena *mem, const facet *facets, size_t count,
                     uint32_t per_item, bvh8 *out, error *err);

/* Cuts a group into parts that own about `longest` leaves, or more where the halos would be huge.
 * The facets of `parent` must be aligned in memory. */
status cut_group(boundary_attempt *attempt, arena *mem, const facet_group *parent, size_t longest,
                 facet_cut *out, error *err);

/* arrangement.c */

/* Appends the fragments of a group's own facets. If memory is short, it arranges halves of the
 * group in turn. */
status arrange_group(boundary_attempt *attempt, const facet_group *group, buffer *fragments,
                     error *err);

/* Calls arrange_group for each part of a cut. */
status arrange_parts(boundary_attempt *attempt, facet_cut *cut, buffer *fragments, error *err);

/* One stage of arrange_group: sets the crossings of a group that has its planes and corners. */
status find_crossing_pairs(boundary_attempt *attempt, arena *mem, arrangement *group, error *err);

/* Counts the pairs of facets that cross, of which at least one is the group's own. */
status count_crossing_pairs(boundary_attempt *attempt, arena *mem, const facet_group *group,
                            size_t *out, error *err);

/* stitch_fragments.c */

/* The output of arrange_group for all groups, in the order of the groups. */
typedef struct {
    const byte_view *at;
    size_t count;
} fragment_lists;

/* Gives a mesh for each fused case, and its links for cleaning unless `links` is NULL. */
status stitch_fragments(boundary_attempt *attempt, arena *mem, fragment_lists fragments,
                        boundary_mesh *out, mesh_links *links, error *err);

/* Counts the vertices at which `fans->checked`, on the device, is not closed, oriented and
 * manifold, and finds its links. It does not read the points. */
status count_non_manifold_vertices(device *dev, arena *mem, fan_args *fans, size_t *out,
                                   error *err);

/* finish_mesh.c */

/* Stitches and cleans. It sets the mesh, the measures and the bound of each fused case. */
status attempt_finish(boundary_attempt *attempt, arena *mem, fragment_lists fragments,
                      boundary_result *out, error *err);
