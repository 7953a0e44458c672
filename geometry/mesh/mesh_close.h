/* From a triangle soup to the boundary of a solid, or to the reason why it bounds none. The steps:
 *
 *     mesh_weld.c        equal vertices are welded, and then nearly equal ones on open edges
 *     mesh_duplicates.c  triangles that were written twice are dropped
 *     mesh_flips.c       triangles that disagree with their neighbours are flipped
 *     mesh_orient.c      shells that are inside out are turned
 *
 * A closed mesh has no two equal points, no unused point and no triangle with a repeated corner,
 * and each of its edges is used equally often in both directions. Its solid is where its winding
 * number is positive. Shells may touch and overlap, and triangles may have no area. */
#pragma once

#include "core/arena.h"
#include "core/mesh_edges.h"

typedef struct {
    size_t welded_vertices;     /* vertices moved onto a very near one; equal ones do not count */
    double widest_gap;          /* the longest of those moves */
    size_t collapsed_triangles; /* dropped for a repeated corner */
    size_t duplicate_triangles; /* dropped */
    size_t flipped_triangles;   /* flipped to agree with their neighbours */
    size_t turned_shells;       /* shells that were inside out */
} mesh_repairs;

/* Closes a mesh in place, and keeps the order of what stays. Points must be finite and corners in
 * range. `mem` gets working memory only, and may be freed at once. */
status mesh_close(arena *mem, mesh *solid, mesh_repairs *repairs, error *err);

/* The same, for a caller that needs the edges of the closed mesh. They are in `mem`. */
status mesh_close_with_edges(arena *mem, mesh *solid, mesh_repairs *repairs, mesh_edges *edges,
                             error *err);

/* Describes the repairs, as in "dropped 2 duplicate triangles, turned 1 inside-out shell". The text
 * is empty if there were none, and NULL if memory ran out. */
const char *mesh_repairs_text(arena *mem, const mesh_repairs *repairs);
