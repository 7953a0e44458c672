/* From a source of facets to a finished mesh: what sums and sweeps have in common.
 *
 *     attempts.c   an attempt on one device, and the restart
 *     tasks.c      the first attempt as tasks
 *     results.c    a result in a message, and as columns
 *     finish.c     cleaning and measuring the mesh */
#pragma once

#include "geometry/boundary/boundary.h"
#include "jobs/job.h"

/* The first attempt may take short cuts that a perturbation can upset. The others may not. */
enum { BOUNDARY_MAX_ATTEMPTS = 4 };

typedef struct {
    device *dev;
    size_t number;
    exact_predicates *exact;
    size_t point_count;
    fused_case_list fused_cases;
    bool is_complement;      /* the facets bound all that is not the result */
    bool is_full;            /* as in its exact_predicates */
    bool has_replaced_solid; /* by its positive part (positive_part.h); tasks.c says why it matters
                              */
    void *own;               /* of the source */
} boundary_attempt;

typedef struct {
    /* Fills in an attempt that has its device, its number and room for its fused cases. It must do
     * the same on every rank. */
    status (*open)(const void *request, arena *mem, boundary_attempt *out, error *err);
    status (*find_facets)(boundary_attempt *attempt, arena *mem, facet_group *whole, error *err);
    cover_test *is_covered; /* is given `own` */
    /* The table of points comes only with the facets. Each group then takes along the points that
     * it uses, and of a probe, only `ahead` means anything. */
    bool sends_points;
} facet_source;

typedef struct {
    const facet_source *source;
    const void *request;
    uint32_t fused_count; /* 1, except for boundary_run_together */
    bool is_raw;          /* the mesh is not cleaned */
} boundary_problem;

typedef struct {
    boundary shape;
    double volume, area, bound;
    size_t facets, attempts;
} boundary_result;

status attempt_open(const boundary_problem *recipe, device *dev, arena *mem, size_t number,
                    boundary_attempt *out, error *err);

/* Leaves `cut->parts` at 1 if the facets are few enough for one group. */
status attempt_cut(const boundary_problem *recipe, const boundary_attempt *attempt, arena *mem,
                   const facet_group *whole, facet_cut *cut, error *err);

/* Finds and counts the facets, and gives the fragments of all their groups. */
status attempt_arrange(const boundary_problem *recipe, boundary_attempt *attempt, arena *mem,
                       byte_view *fragments, size_t *facets, error *err);

/* Gives a result for each fused case. */
status attempt_finish(const boundary_problem *recipe, const boundary_attempt *attempt, arena *mem,
                      const byte_view *fragments, size_t group_count, boundary_result *out,
                      error *err);

/* Makes attempt number `out->attempts` on one device, and counts it. */
status attempt_once(const boundary_problem *recipe, device *dev, arena *mem, boundary_result *out,
                    error *err);

/* The first attempt at all fused cases at once. It is STATUS_CROWDED if one has too many facets for
 * one group. */
status attempt_together(const boundary_problem *recipe, device *dev, arena *mem,
                        boundary_result *out, error *err);

/* Sets its volume and area. */
void measure_result(boundary_result *of);

/* Those that are no thicker than this on average. */
status fill_thin_cavities(arena *mem, boundary_result *of, double thickness, error *err);

/* Makes attempts on one device, from number `out->attempts` on, until one succeeds. */
status boundary_until_done(const boundary_problem *recipe, device *dev, arena *mem,
                           boundary_result *out, error *err);

/* A job's `run` and `merge`, for one case. Merge makes any further attempt by itself. */
status boundary_run_case(const boundary_problem *recipe, job_task *task, arena *mem, size_t index,
                         error *err);
status boundary_merge_case(const boundary_problem *recipe, device *dev, arena *mem,
                           report_list reports, boundary_result *out, error *err);

/* `run` for consecutive small cases, a fused case for each. It gives the bits that
 * boundary_run_case would. If one of them is large or needs another attempt, it reports nothing and
 * is not done. */
status boundary_run_together(const boundary_problem *recipe, job_task *task, arena *mem,
                             size_t first, bool *is_done, error *err);

/* Whether a case was done so. Merging it then needs no request. */
bool boundary_is_finished(report_list reports);

/* A result in a message. */
void boundary_pack(const boundary_result *made, buffer *out);
status boundary_unpack(arena *mem, byte_view packed, boundary_result *out, error *err);

typedef struct {
    size_t volume, area, shells, facets, attempts;
    size_t vertex_rows, point;
    size_t triangle_rows, vertex, shell;
} boundary_columns;

/* Adds scalars, and then the tables. */
status boundary_describe(arena *mem, result_schema *schema, boundary_columns *at, error *err);
void boundary_put(const boundary_columns *at, const boundary_result *made, result *out);
