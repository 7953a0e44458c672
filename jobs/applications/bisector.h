/* What the files of `sunder bisector` share. bisector.c has the equations. */
#pragma once

#include "jobs/applications/application.h"

/* What a task reports, in the order of the grid. It has no padding. */
typedef struct {
    uint64_t number; /* twice the grid point's, plus 1 on the side away from the normal */
    vec3 centre;
    double radius;
    double uv[2], st[2];
    uint64_t face, is_undecided;
} ball;

/* bisector_result.c */
status describe_bisector(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err);
status read_bisector(workbench *bench, const spline_case *given, const void *found, size_t bytes,
                     answer *to);
