/* A mesh file as a solid, with the tables that the convolution reads. No pose changes them. */
#pragma once

#include "jobs/job.h"
#include "kernels/minkowski/summand.h"

typedef struct {
    const vec3 *points;
    box3 bounds;
    summand tables; /* on the host */
} solid;

/* Of a closed mesh (core/mesh_close.h), which it changes and goes on using. */
status solid_of_mesh(arena *mem, mesh *closed, solid *out, error *err);

/* Repairs are reported in `notices`. */
status solid_of_file(arena *mem, const input_file *file, buffer *notices, solid *out, error *err);

/* Copies the tables of `on_device`, which starts with the host's pointers. */
status solid_upload(device *dev, arena *mem, summand *on_device, error *err);
