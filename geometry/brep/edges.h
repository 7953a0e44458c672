/* The rims of faces as wires, and the gaps between faces that share an edge.
 *
 * A file's own tolerances are no bounds, so the gaps are measured. */
#pragma once

#include "core/index_range.h"
#include "geometry/brep/faces.h"

typedef struct {
    index_range faces;
    double least,
        widest; /* a gap under the first is none, and rims beyond the second do not join */
    bool is_closed;
} body_joints;

/* Fills in the rims of the outlines of one body. */
status find_edges(arena *mem, face_set *set, const spline_model *model, body_joints body,
                  error *err);

/* A part of a wire that is one brush with the rim of another face, or is between two. */
typedef struct {
    fat_arc along;
    const proximity *touch; /* or NULL */
} edge_part;

typedef LIST(edge_part) edge_parts;

/* The wire's own ends count as anchors. `other` must have its rim. */
status split_edge(arena *mem, const fat_arc *whole, const trimmed_face *other, edge_parts *out,
                  error *err);

/* Makes the wires of a face, at least `width` wide, unless it has them. */
status face_trace_edge(arena *mem, trimmed_face *of, double width, error *err);
