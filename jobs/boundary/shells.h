/* The last step of boundary_stitch. */
#pragma once

#include "jobs/boundary/boundary.h"
#include "kernels/boundary/stitch_data.h"

/* Writes the components that have a label, which is their shell, and checks the mesh. Of `args` it
 * needs the patchwork and the frame. */
status write_shells(device *dev, arena *mem, mesh_args args, size_t edge_count, boundary *out,
                    error *err);

/* Whether a mesh on the device is closed, oriented and manifold. Its points are not looked at. */
status check_manifold(device *dev, arena *mem, const mesh *checked, error *err);
