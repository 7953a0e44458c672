/* The volume that a solid, the *part*, covers along a rigid motion.
 *
 * Time is cut into steps, in which each vertex moves along a chord. The boundary of the volume
 * then lies in the *envelope* of the moving triangles (kernels/swept/envelope.h), from which
 * geometry/boundary/boundary.h extracts it. swept_volume, in sweep.c, does:
 *
 *     time_steps.c       shares out the tolerance, and cuts the motion into steps
 *     refine_part.c      as a part of that, bisects the part's edges until they suit the steps
 *     boundary_find      makes attempts, each of which calls the four steps below
 *     subsweeps.c        if the attempt is declined, unites the sweeps of shorter ranges of time
 *     sweep_finish       fills thin cavities, and adds the margin of a conservative sweep
 *
 *     envelope.c         finds the envelope and culls it, a window of steps at a time
 *     compact.c          turns what is left into facets with one table of points
 *     crossing_cost.c    declines the attempt if a sample shows that too many facets cross
 *     containment.c      tests whether a point is inside the sweep
 *
 * docs/swept.md states what is guaranteed. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "geometry/minkowski/solid.h"
#include "geometry/swept/motion.h"

typedef struct {
    const solid *part;
    const motion *path;
    double tolerance;     /* 0 for the default */
    bool is_conservative; /* the result must hold all of the true volume */
    bool is_raw;          /* the mesh is not cleaned */
    uint64_t seed;        /* selects the perturbation */
} sweep_request;

/* Finds one swept volume on one device. The mesh goes in `mem`. A request whose budget is not
 * feasible is refused. */
status swept_volume(const sweep_request *request, device *dev, arena *mem, boundary_result *out,
                    error *err);

/* How a request's tolerance is shared out, and the figures that a refusal may quote. */
typedef struct {
    bool is_feasible;        /* double precision can meet the tolerance */
    double enough_tolerance; /* if it cannot: a tolerance that would do */
    box3 bounds;             /* a box that holds the sweep */
    double farthest;         /* a bound on the coordinates that arise */
    double unit;             /* the length that is 1 in the table of points */
    double stepping;         /* the share for moving along chords */
    double resolution;       /* the share for the perturbation and the cleaning */
    double rounding;         /* the share of a conservative margin for single precision */
    bool survives_floats;    /* that share is enough for the rounding of an STL file */
} sweep_budget;

sweep_budget sweep_budget_of(const sweep_request *request);

/* The rest is for callers that spread a sweep over several devices. */

typedef struct {
    const sweep_request *request;
    sweep_budget budget;
    mesh part; /* refined and grown, with its vertices in the order in which they move */
    LIST(placement) poses;
    LIST(double) angles;   /* by step */
    double stepping;       /* the error that these steps have */
    double simplification; /* how far simplifying a subsweep may move its surface */
    bool is_subsweep;
} sweep_plan;

/* Plans a feasible request whose part has its offset directions. A plan that `is_subdivided` takes
 * finer steps, to leave a share of the tolerance to its subsweeps. */
status plan_sweep(arena *mem, const sweep_request *request, bool is_subdivided, sweep_plan *out,
                  error *err);

/* The problem of a plan's envelope. Its first attempt may be declined, and so may any attempt at a
 * subsweep. */
boundary_problem sweep_problem(const sweep_plan *plan);

/* A subdivided plan has up to this many *subsweeps*, each over a range of its steps. More of them
 * would each have fewer crossings, but overlap more in their union. The value is a heuristic. */
enum { MOST_SUBSWEEPS = 4 };

size_t subsweep_count(const sweep_plan *plan);

/* Whether a subsweep is a moved copy of the first one, and so needs no sweep of its own. */
bool subsweep_is_copy(const sweep_plan *plan, size_t number);

/* Sweeps and simplifies one subsweep, which it may subdivide again. */
status sweep_subsweep(const sweep_plan *plan, size_t number, device *dev, arena *mem,
                      boundary_result *out, error *err);

/* Unites the subsweeps of a plan. It first fills in those that are copies. */
status unite_subsweeps(const sweep_plan *plan, device *dev, arena *mem, boundary_result *subsweeps,
                       boundary_result *out, error *err);

/* The last step, on the result of boundary_find or of unite_subsweeps. */
status sweep_finish(const sweep_plan *plan, device *dev, arena *mem, boundary_result *result,
                    error *err);
