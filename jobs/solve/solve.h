/* `sunder solve`: every real root of a polynomial or spline system in a closed box.
 *
 *     problem.c       reads the systems, and decides which names are unknowns
 *     grid.c          and which of those are sampled
 *     plan.c          compiles a system into tables for the kernels
 *     case.c          one case's exact box and coefficients
 *     pieces.c        those of a spline system, between its knots (and part_map.c)
 *     run.c           one task: search a slice of cases, and pass on what is left
 *     search.c        the subdivision, level by level, on the device
 *     settle.c        what the device's precision cannot decide, in MPFR (precise.c)
 *     triage.c        crowds of cells around curves of roots and multiple roots (probe.c)
 *     triage_curve.c  and around the singular points of a traced curve (singular.c)
 *     findings.c      enclosures and undecided cells become roots
 *     certify.c       one enclosure against the box and the constraints (isolate.c, exact.c)
 *     roots.c         the roots of all parts become the table
 *     trace.c         charts become curves
 *     merge.c         the rows of the result
 *
 * docs/solve.md states what is guaranteed, and why. */
#pragma once

#include "jobs/job.h"

extern const job SOLVE_JOB;

/* Its parts. */
status solve_load(arena *mem, job_request *request, void **problem, error *err);
status solve_describe(arena *mem, void *problem, result_schema *schema, error *err);
size_t solve_split(const void *problem, size_t wanted);
status solve_run(const void *problem, job_task *task, error *err);
status solve_merge(const void *problem, job_merge *merge, error *err);
