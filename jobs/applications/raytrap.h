/* What the files of `sunder raytrap` share. raytrap.c has the equations. */
#pragma once

#include "jobs/applications/application.h"

/* A span of each mirror. */
typedef struct {
    uint32_t of[JOB_MAX_INPUTS];
} span_cycle;

/* raytrap.c: the law of reflection on the second of three spans. */
equation_builder one_bounce;

/* raytrap_cycles.c */
status screen_mirrors(workbench *bench, spline_case *const *spline_cases, size_t *count);
status list_span_cycles(workbench *bench, const spline_case *given, buffer *keys);

/* raytrap_result.c */
status describe_traps(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err);
status read_traps(workbench *bench, const spline_case *given, const void *found, size_t bytes,
                  answer *to);
