/* Reading meshes: STL, OBJ, PLY and OFF, in the dialects that docs/meshes.md lists.
 *
 * What comes out is what the file says, with faces cut into triangles: at least one triangle,
 * finite points and corners in range. geometry/mesh/mesh_close.h makes a solid of it. */
#pragma once

#include "core/buffer.h"
#include "core/mesh.h"

/* The extension of `path` picks the format, and if it names none, the content does. Messages start
 * with `path` and the place. `out` does not refer to `bytes`, which need not end with a zero. */
status mesh_parse(arena *mem, const char *path, byte_view bytes, mesh *out, error *err);

/* Refuses a file that is of none of the kinds in `needs` (io/file_kind.h). A damaged mesh passes if
 * a mesh is among them, so that mesh_parse can say where the damage is. */
status mesh_file_refuse_foreign(const char *path, byte_view bytes, unsigned needs, error *err);
