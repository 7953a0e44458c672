/* A mesh as the bytes of a file. A failure to write is left in the stream's error flag. */
#pragma once

#include <stdio.h>

#include "core/arena.h"
#include "core/mesh.h"

/* Writes binary STL. The points are rounded to single precision, and must be within its range. */
void mesh_write_stl(FILE *file, const mesh *written);

/* These formats read back as the same doubles. PLY is binary, and the others are text. */
void mesh_write_ply(FILE *file, const mesh *written);
void mesh_write_obj(FILE *file, const mesh *written);
void mesh_write_off(FILE *file, const mesh *written);

/* Prepares a mesh for a single-precision format whose readers weld equal vertices, such as STL, so
 * that no two vertices round to one. Edges too short for floats are collapsed, and vertices that
 * still coincide, as where shells touch, are moved apart by the least step. */
status mesh_fit_floats(arena *mem, mesh *of, error *err);
