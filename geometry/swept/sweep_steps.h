/* The steps of a sweep that are private to this folder. sweep.h has the outline. */
#pragma once

#include "geometry/boundary/attempt.h"
#include "geometry/swept/sweep.h"
#include "kernels/swept/moving_part.h"

/* Shares of the budget's resolution. The part drifts a little as it goes, so that a face that
 * slides in its own plane either advances or does not. Its faces grow by more than the drift, so
 * that an exact fit closes, and its vertices by up to LONGEST_OFFSET_DIRECTION = 4 times that. With
 * repair_part and the cleaning, that makes 0.97. */
#define SWEEP_DRIFT_SHARE 0.05
#define SWEEP_GROWTH_SHARE 0.08
#define SWEEP_REPAIR_SHARE 0.05
#define SWEEP_CLEANING_SHARE 0.55

/* A subsweep passes for a moved copy of the first if it is within this share of the plan's
 * `simplification` of that copy. Copies differ only by rounding, so a small share is enough. */
#define SUBSWEEP_COPY_SHARE 0.125

/* The source state of an attempt at a sweep. */
typedef struct {
    const sweep_plan *plan;
    mesh surface;     /* the part, on the host */
    moving_part part; /* on the device */
} sweep_state;

/* refine_part.c */

/* Grows a solid, and bisects its edges until none is longer than `longest` across `axis`. A zero
 * axis counts the whole length. If that would make far too many triangles, edges stay longer. */
status refine_part(arena *mem, const solid *whole, double growth, vec3 axis, double longest,
                   mesh *out, error *err);

/* Removes two causes of failure that no perturbation ends. First, growth can push a sliver through
 * its neighbours and so enclose a tiny negative region, and the envelope then closes only if the
 * motion happens to cover that region. Second, sheets that share a vertex sweep an edge of four
 * facets. The new part is within `tolerance` of the grown one, and has no longer edge. */
status repair_part(arena *mem, const mesh *grown, double tolerance, mesh *out, error *err);

typedef struct {
    LIST(sweep_edge) edges;
    bool may_repeat; /* shells share an edge, so two facets may have the same corners */
} part_edges;

/* An edge counts as concave only if it is so by more than `noise`. */
status list_part_edges(arena *mem, const mesh *part, double noise, part_edges *out, error *err);

/* envelope.c: the `find_facets` of the facet source */
status find_envelope_facets(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);

/* What culling has left of the envelopes of all windows. */
typedef struct {
    voxel_grid grid;
    append_buffer kept; /* its records are of type exposed_facet */
    bool may_repeat;    /* as in part_edges */
    arena *scratch;
} exposed_envelope;

/* compact.c: culls once more, gives the attempt its table of points, and sorts the facets. */
status compact_envelope(boundary_attempt *attempt, arena *mem, const exposed_envelope *exposed,
                        facet_group *whole, error *err);

/* crossing_cost.c: sets ATTEMPT_DECLINED if subsweeps are likely to be faster. */
status decline_if_costly(boundary_attempt *attempt, arena *mem, const facet_group *whole,
                         error *err);

/* containment.c: the `test_probes` of the facet source */
status test_inside_sweep(boundary_attempt *attempt, const facet_probe *probes, size_t count,
                         uint32_t *covered, error *err);

/* subsweeps.c: sweeps every subsweep of a plan in turn, and unites them. */
status sweep_by_subsweeps(const sweep_plan *plan, device *dev, arena *mem, boundary_result *out,
                          error *err);

/* Whether the mesh that a plan's boundary or union gives stays as it is. A subsweep and a sweep
 * that is yet to get a margin are cleaned in any case. */
static inline bool plan_is_raw(const sweep_plan *plan) {
    return !plan->is_subsweep && plan->request->is_raw && !plan->request->is_conservative;
}
