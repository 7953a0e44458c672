/* Tessellates splines and trimmed faces, for display only: the error is not bounded, and the
 * triangles of a face need not share their edges. */
#pragma once

#include "core/brep.h"
#include "core/figure.h"

status tessellate_curve(arena *mem, const nurbs *curve, const placement *placed, figure *lines,
                        error *err);

/* `steps` is roughly the number of triangle edges across the face. `edges` may be NULL. */
status tessellate_face(arena *mem, const brep_face *face, const placement *placed, size_t steps,
                       figure *triangles, figure *edges, error *err);
