/* Offset directions: how the vertices of a closed mesh move when all its faces move outward. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* At a spike a vertex would move much farther than its faces, so its direction is cut to this
 * length. A longer one would offset sharper vertices exactly, but use more of a sum's tolerance. */
#define LONGEST_OFFSET_DIRECTION 4.0

/* Finds for each vertex the vector that moves the planes around it outward by 1. That is exact for
 * up to three planes, so flat faces stay flat, and a least-squares fit for more. */
status mesh_offset_directions(arena *mem, const mesh *of, vec3 **out, error *err);
