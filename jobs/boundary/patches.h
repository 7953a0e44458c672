/* A group's patches, and their form in a message: patch_counts, and then the arrays. */
#pragma once

#include "jobs/boundary/boundary.h"
#include "kernels/boundary/patch_data.h"

/* `all` has its faces. On failure `out` gains nothing. */
status append_patches(device *dev, arena *mem, patchwork *all, face_counts faces, buffer *out,
                      error *err);

/* The patches of all groups as one set of arrays on the device. */
status gather_patches(device *dev, arena *mem, const boundary_parts *parts, patch_arrays *out,
                      patch_counts *total, error *err);
