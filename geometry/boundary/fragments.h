/* A group's fragments, and their form in a message: fragment_counts, and then the arrays. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "kernels/boundary/fragment_data.h"

/* `all` has its faces. On failure `out` gains nothing. */
status append_fragments(device *dev, arena *mem, fragment_args *all, face_counts faces, buffer *out,
                        error *err);

/* The fragments of all groups as one set of arrays on the device. */
status gather_fragments(device *dev, arena *mem, const boundary_parts *parts, fragment_arrays *out,
                        fragment_counts *total, error *err);
