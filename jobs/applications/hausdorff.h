/* What the files of `sunder hausdorff` share. hausdorff.c has the search. */
#pragma once

#include "jobs/applications/application.h"

/* The farthest point so far of one curve. Its patches are indices, so that it can travel. */
typedef struct {
    uint32_t from, is_unproved;
    size_t features[2];
    double at[2];
    double distance, tolerance;
} farthest;

/* hausdorff_columns.c */
status describe_distances(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err);
void put_distances(const spline_case *given, const farthest best[2], answer *to);
