/* How the vertices of a closed mesh move when all its faces move outward. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* At a spike, a vertex would go much farther than its faces. */
#define LONGEST_OFFSET_DIRECTION 4.0

/* For each vertex, the step that moves the planes around it out by 1. That is exact for up to three
 * planes, so flat faces stay flat, and a least-squares fit for more. */
status mesh_offset_directions(arena *mem, const mesh *of, vec3 **out, error *err);
