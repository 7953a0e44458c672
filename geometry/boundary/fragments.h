/* A group's fragments (kernels/boundary/fragment_data.h), and their form as bytes: fragment_counts,
 * and then each of the fragment_arrays. Journals store those bytes, so the layout is fixed. */
#pragma once

#include "geometry/boundary/attempt.h"
#include "kernels/boundary/fragment_data.h"

/* Joins the faces of `all` into fragments, and appends those to `out`. If the device runs out of
 * memory, `out` gains nothing. */
status append_fragments(device *dev, arena *mem, fragment_args *all, face_counts faces, buffer *out,
                        error *err);

/* Uploads the fragments of all groups as one set of arrays. */
status gather_fragments(device *dev, arena *mem, fragment_lists lists, fragment_arrays *out,
                        fragment_counts *total, error *err);
