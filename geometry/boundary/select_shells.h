/* Which fragments are on the boundary.
 *
 * A connected component of fragments is the wall of one cell of the arrangement, and a cell is all
 * solid or all empty. The wall of an empty cell is closed, since none of it is blocked. So the
 * boundary is the closed components that have no solid in front, and one probe decides each. */
#pragma once

#include "geometry/boundary/attempt.h"
#include "kernels/boundary/fragment_data.h"

/* The fragments of all groups after their borders are matched. The arrays are on the host. */
typedef struct {
    const fragment *fragments;
    uint32_t *parents;         /* a union-find forest of the components */
    const uint64_t *unmatched; /* by fragment: its borders that have no twin */
    size_t count;
} joined_fragments;

/* Gives each fragment the number of its shell, or NOWHERE, and sets the `shell_count` of each fused
 * case in `out`. */
status select_shells(boundary_attempt *attempt, arena *mem, const joined_fragments *joined,
                     uint32_t *shells, boundary_mesh *out, error *err);
