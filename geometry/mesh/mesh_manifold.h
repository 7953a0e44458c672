/* Separating the sheets of a closed mesh where they share an edge or a vertex. */
#pragma once

#include "core/mesh.h"

/* Gives the same surface as a manifold, with two triangles at each edge and one fan around each
 * vertex. A perturbation of the vertices then separates the sheets, and also the copies of a
 * triangle. Each new triangle lies in a given one. */
status mesh_make_manifold(arena *mem, const mesh *closed, mesh *out, error *err);
