/* Which fragments are on the boundary.
 *
 * A component of fragments is the wall of one cell of the arrangement, and a cell is all solid or
 * all empty. The wall of an empty cell is closed, since nothing of it is blocked. So the boundary
 * is the closed components that have no solid in front. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "kernels/boundary/fragment_data.h"

/* On the host, by fragment. */
typedef struct {
    const fragment *fragments;
    uint32_t *parents;
    const uint64_t *unmatched;
    size_t count;
} joined_fragments;

/* Gives each fragment the number of its shell, or NOWHERE. Counts the shells of each fused case in
 * `out`.
 */
status choose_shells(arena *mem, const joined_fragments *joined, const boundary_parts *parts,
                     uint32_t *shells, boundary *out, error *err);
