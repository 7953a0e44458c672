/* Parting the sheets of a closed mesh where more than two triangles share an edge. */
#pragma once

#include "core/mesh.h"

/* Gives the same surface with exactly two triangles at each edge. Each pair of sides on an edge of
 * more triangles gets a vertex of its own at the middle, and each triangle with such a side gets
 * one at its centre. A perturbation of the vertices then parts the sheets, and also the copies of a
 * triangle. If there is no such edge, `out` refers to the arrays of `closed`. */
status mesh_unglue(arena *mem, const mesh *closed, mesh *out, error *err);
