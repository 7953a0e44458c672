/* A mesh as the bytes of a file. A failure to write is left in the stream's error flag. */
#pragma once

#include <stdio.h>

#include "core/mesh.h"

/* Writes binary STL. The points are rounded to single precision, and must be within its range. */
void mesh_write_stl(FILE *file, const mesh *written);

/* These formats read back as the same doubles. PLY is binary, and the others are text. */
void mesh_write_ply(FILE *file, const mesh *written);
void mesh_write_obj(FILE *file, const mesh *written);
void mesh_write_off(FILE *file, const mesh *written);
