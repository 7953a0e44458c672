/* A mesh as the bytes of a file. A failure to write is left in the stream's error flag. */
#pragma once

#include <stdio.h>

#include "core/mesh.h"

/* Binary. It rounds to single precision, in whose range the points must be. */
void mesh_write_stl(FILE *file, const mesh *written);

/* These read back as the same doubles. PLY is binary, and the others are text. */
void mesh_write_ply(FILE *file, const mesh *written);
void mesh_write_obj(FILE *file, const mesh *written);
void mesh_write_off(FILE *file, const mesh *written);
