/* Which patches are on the boundary.
 *
 * A component of patches is the wall of one cell of the arrangement, and a cell is all solid or all
 * empty. The wall of an empty cell is closed, since nothing of it is blocked. So the boundary is
 * the closed components that have no solid in front. */
#pragma once

#include "jobs/boundary/boundary.h"
#include "kernels/boundary/patch_data.h"

/* On the host, by patch. */
typedef struct {
    const patch *patches;
    uint32_t *parents;
    const uint64_t *unmatched;
    size_t count;
} joined_patches;

/* Gives each patch the number of its shell, or NOWHERE. Counts the shells of each scene in `out`.
 */
status choose_shells(arena *mem, const joined_patches *joined, const boundary_parts *parts,
                     uint32_t *shells, boundary *out, error *err);
