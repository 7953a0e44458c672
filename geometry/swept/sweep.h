/* One swept volume, apart from any command line.
 *
 *     plan.c       the steps of time, and the bound on their error
 *     part.c       the part's triangles, cut small enough for those steps
 *     facets.c     the folds of kernels/swept/envelope.h, a stretch of steps at a time
 *     harvest.c    those that no stretch covers, as facets
 *     cover.c      which closed components of the folds lie inside the sweep
 *     crowding.c   whether too many of the folds cross
 *     pieces.c     what is done then
 *     tasks.c      either way as tasks, and the margin of a conservative sweep
 *
 * docs/swept.md states what is guaranteed, and why. */
#pragma once

#include "geometry/boundary/attempts.h"
#include "geometry/minkowski/solid.h"
#include "geometry/swept/motion.h"
#include "kernels/swept/moving_part.h"

typedef struct {
    const solid *part;
    const motion *path;
    double tolerance; /* 0 for the default */
    bool is_conservative, is_raw;
    uint64_t seed;
} sweep_request;

/* A job's `run` and `merge`, for a task of one case. */
status run_sweep(const sweep_request *sweep, job_task *task, error *err);
status merge_sweep(const sweep_request *sweep, job_merge *merge, boundary_result *out, error *err);

/* How a request's tolerance is shared out. */
typedef struct {
    double stepping;   /* for taking the motion in straight steps */
    double resolution; /* for the perturbation and the cleaning */
    double rounding;   /* what a conservative margin has for single precision */
    box3 bounds;       /* that hold the sweep */
    double unit;
} sweep_budget;

/* Refuses a request that double precision or memory cannot meet. */
status budget_sweep(const sweep_request *sweep, sweep_budget *out, error *err);

/* Whether its tolerance has room for the rounding of an STL file. */
bool survives_floats(const sweep_request *sweep);

typedef struct {
    sweep_budget budget;
    mesh part; /* grown a little, and with its vertices in the order in which they move */
    LIST(placement) poses;
    LIST(double) angles;   /* by step */
    double stepping;       /* the error that these steps have */
    double simplification; /* how far a piece may be simplified */
    bool may_be_cut;
    bool is_part_replaced; /* as its solid says */
    uint64_t seed;
    vec3 origin;
} sweep_plan;

status plan_sweep(arena *mem, const sweep_request *sweep, bool is_subdivided, sweep_plan *out,
                  error *err);

/* Its request is a plan. If that may be cut, it can end in STATUS_CROWDED. */
extern const facet_source SWEEP_FACETS;

/* What an attempt at a sweep has of its own. */
typedef struct {
    const sweep_plan *plan;
    device *dev;
    mesh surface; /* of the part, on the host */
    moving_part part;
} opened_sweep;

/* Cuts the triangles until no edge is longer than `longest` across an axis, which may be zero. If
 * that would make far too many, edges stay longer. */
status refine_part(arena *mem, const solid *whole, double growth, vec3 axis, double longest,
                   mesh *out, error *err);

/* Removes two causes of failure that no perturbation ends. Growth can push a sliver through its
 * neighbours, which encloses a tiny region of negative winding number, and the folds then close
 * only if the motion happens to cover that region. And sheets that share a vertex sweep an edge of
 * four folds. The new part is within `tolerance` of the grown one, and has no longer edge. */
status repair_part(arena *mem, const mesh *grown, double tolerance, mesh *out, error *err);

typedef struct {
    LIST(sweep_edge) edges;
    bool may_repeat; /* two folds may have the same corners */
} part_edges;

status list_part_edges(arena *mem, const mesh *part, double noise, part_edges *out, error *err);

status find_sweep_facets(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);

typedef struct {
    voxel_grid grid;
    append_buffer kept; /* of exposed_facet */
    bool may_repeat;
    arena *scratch;
} exposed_envelope;

/* The end of find_sweep_facets: it sets up the exact predicates. */
status compact_envelope(boundary_attempt *attempt, arena *mem, const exposed_envelope *exposed,
                        facet_group *whole, error *err);

status sweep_covers(void *opened, const facet_probe *probes, size_t count, uint32_t *covered,
                    error *err);

/* The time that crossings add to a facet, against that of one that has none. */
status estimate_crossing_cost(const exact_predicates *exact, arena *mem, const facet_group *whole,
                              double *out, error *err);

enum { MOST_SUBSWEEPS = 4 };

/* Of the smoothing: how far a piece may be from a moved copy of the first, and pass for it. */
#define COPY_SHARE 0.125

size_t pieces_of(const sweep_plan *plan);
sweep_plan piece_of(const sweep_plan *plan, size_t number);
bool piece_is_copy(const sweep_plan *plan, size_t number);

status sweep_piece(const sweep_plan *piece, device *dev, arena *mem, boundary_result *out,
                   error *err);

status smooth_piece(const sweep_plan *plan, boundary_result *made, error *err);

/* It fills in the pieces that are copies. */
status unite_pieces(const sweep_plan *plan, device *dev, arena *mem, boundary_result *pieces,
                    bool is_raw, boundary_result *out, error *err);
