/* Prepares a mesh for a single-precision format whose readers weld equal vertices, such as STL. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* Makes sure that no two vertices round to one. Edges too short for floats are collapsed, and
 * vertices that still coincide, as where shells touch, are moved apart by the least step. */
status mesh_fit_floats(arena *mem, mesh *of, error *err);
