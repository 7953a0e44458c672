/* The edges of faces as fat arcs, and the gaps between faces that share an edge.
 *
 * The tolerances that a file states do not bound its gaps, so the gaps are measured. */
#pragma once

#include "core/index_range.h"
#include "geometry/brep/faces.h"

typedef struct {
    index_range faces;
    double least;  /* a smaller gap counts as none */
    double widest; /* edges that are farther apart do not join */
    bool is_closed;
} gap_limits;

/* Cuts the trims of one body's faces into edge pieces, and measures their gaps. */
status find_edges(arena *mem, face_set *set, const spline_model *model, gap_limits body,
                  error *err);

/* A part of a fat arc that is one proximity interval with the edges of another face, or lies
 * between two. */
typedef struct {
    fat_arc along;
    const proximity *touch; /* NULL between two proximity intervals */
} edge_part;

typedef LIST(edge_part) edge_parts;

/* Splits a fat arc where it comes near the edges of `other`, which must have had face_trace_edge.
 * The fat arc's own ends count as ends of a curve. */
status split_edge(arena *mem, const fat_arc *whole, const trimmed_face *other, edge_parts *out,
                  error *err);

/* Makes the fat arcs of a face's edges, each at least `width` wide, unless the face has them. */
status face_trace_edge(arena *mem, trimmed_face *of, double width, error *err);
