/* Oriented facets in, boundary out.
 *
 * The facets (kernels/boundary/facet.h) must cover the boundary of a solid, have solid just behind
 * them, and be in general position. The steps are apart so that groups can go to different ranks:
 *
 *     groups.c    puts the facets in order, and cuts them into groups with halos
 *     faces.c     one group's arrangement, and the faces of it that nothing blocks
 *     fragments.c its faces become pieces of mesh, whose borders are named by facets
 *     stitch.c    the fragments of all groups are joined, and the result is checked
 *     shells.c    which components to keep: the caller says which have solid in front
 *
 * The result does not depend on how the facets were cut. STATUS_DEGENERATE from any step asks for
 * another perturbation. The method is that of Kyung, Sacks and Milenkovic, "Robust polyhedral
 * Minkowski sums with GPU implementation". */
#pragma once

#include "core/mesh_clean.h"
#include "geometry/boundary/exact_predicates.h"
#include "kernels/boundary/arrangement.h"
#include "kernels/boundary/manifold.h"
#include "partition/facet_groups.h"

/* `loose` is on the device, in any order, with no facet twice. Sets the first facet of each fused
 * case.
 */
status boundary_order(exact_predicates *exact, arena *mem, const facet *loose, size_t count,
                      facet_group *whole, error *err);

/* Into parts that own up to about `longest` runs. Where their halos would be huge, parts are
 * larger. The facets of `parent` must be aligned. */
status boundary_cut(exact_predicates *exact, arena *mem, const facet_group *parent, size_t longest,
                    facet_cut *out, error *err);

/* Appends the fragments of a group's own facets. If memory is short, it takes halves of it in turn.
 */
status boundary_fragments(exact_predicates *exact, const facet_group *group, buffer *fragments,
                          error *err);

status boundary_fragments_in_turn(exact_predicates *exact, facet_cut *cut, buffer *fragments,
                                  error *err);

/* One stage of that: sets the crossings of a group that has its planes and corners. */
status find_crossing_pairs(exact_predicates *exact, arena *mem, arrangement *group, error *err);

/* Counts the pairs of facets that cross, of which at least one is the group's own. */
status boundary_count_crossings(exact_predicates *exact, arena *mem, const facet_group *group,
                                size_t *out, error *err);

/* Sets the word of each probe that has solid just in front of it, and passes over those whose word
 * is set already. Both arrays are on the host. */
typedef status cover_test(void *solid, const facet_probe *probes, size_t count, uint32_t *covered,
                          error *err);

typedef struct {
    const byte_view *fragments; /* of all groups, in order */
    size_t group_count;
    cover_test *is_covered;
    void *solid;
    fused_case_list fused_cases;
    bool is_unbounded; /* the solid has no outer shell */
    bool is_full;      /* the fragments are those of a full arrangement, so none may be open */
    bool wants_links;
} boundary_parts;

/* Closed, oriented and manifold. Shells that touch have separate vertices there. */
typedef struct {
    mesh surface;
    uint32_t *shell_of; /* by triangle */
    size_t shell_count;
} boundary;

/* Gives a boundary for each fused case, and if they are wanted, its links for cleaning. */
status boundary_stitch(device *dev, arena *mem, const boundary_parts *parts, boundary *out,
                       mesh_links *links, error *err);

/* Whether `fans->checked`, on the device, is closed, oriented and manifold. Finds its links. Its
 * points are not looked at. */
status check_manifold(device *dev, arena *mem, fan_args *fans, error *err);
