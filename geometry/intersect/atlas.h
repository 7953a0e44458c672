/* Pairs of patches, of any cases, as tables that the kernels read. */
#pragma once

#include "jobs/applications/application.h"
#include "kernels/intersect/pairs.h"

/* A span of each model. For a self-intersection both are of A. */
typedef struct {
    uint32_t of[2];
} span_pair;

/* Starts as {0}. */
typedef struct {
    LIST(patch_entry) patches;
    LIST(patch_pair) pairs;
    buffer *coefficients;
    key_set *known;         /* the addresses of the patches */
    uint32_t degree[2];     /* the highest */
    patch_tables on_device; /* after atlas_upload */
} atlas;

const patch *patch_of_pair(const spline_case *given, span_pair spans, size_t which);

/* Surfaces this near to each other touch. */
double gap_of(const spline_case *given);

bool has_trims(const spline_case *given);

status atlas_add(workbench *bench, atlas *to, const spline_case *given, span_pair spans);
status atlas_upload(workbench *bench, atlas *all);
patch_tables atlas_on_host(const atlas *all);
