/* Pairs of patches, of any cases, as tables that the kernels read. */
#pragma once

#include "geometry/spline/spline_case.h"
#include "kernels/intersect/pairs.h"

/* The indices of a span of each model. For a self-intersection both are of A. */
typedef struct {
    uint32_t of[2];
} span_pair;

/* Starts as {0}. */
typedef struct {
    LIST(patch_entry) patches;
    LIST(patch_pair) pairs;
    buffer *coefficients;
    key_set *known;         /* the addresses of the patches */
    uint32_t degree[2];     /* the highest along each axis */
    patch_tables on_device; /* after pair_table_upload */
} pair_table;

const patch *patch_of_pair(const spline_case *given, span_pair spans, size_t which);

/* The distance within which the surfaces of a case touch. */
double intersection_gap(const spline_case *given);

bool has_trims(const spline_case *given);

status pair_table_add(spline_context *ctx, pair_table *to, const spline_case *given,
                      span_pair spans);
status pair_table_upload(spline_context *ctx, pair_table *all);
patch_tables pair_table_on_host(const pair_table *all);
