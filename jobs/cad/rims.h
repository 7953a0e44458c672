/* The rims of faces as wires, and the gaps between faces that share an edge.
 *
 * A file's own tolerances are no bounds, so the gaps are measured. */
#pragma once

#include "jobs/cad/faces.h"
#include "partition/stretch.h"

typedef struct {
    stretch faces;
    double least,
        widest; /* a gap under the first is none, and rims beyond the second do not join */
    bool is_closed;
} body_joints;

/* Fills in the rims of the outlines of one body. */
status find_rims(arena *mem, face_set *set, const spline_model *model, body_joints body,
                 error *err);

/* A part of a wire that is one brush with the rim of another face, or is between two. */
typedef struct {
    wire along;
    const brush *touch; /* or NULL */
} rim_part;

typedef LIST(rim_part) rim_parts;

/* The wire's own ends count as anchors. `other` must have its rim. */
status split_rim(arena *mem, const wire *whole, const trimmed_face *other, rim_parts *out,
                 error *err);

/* Makes the wires of a face, at least `width` wide, unless it has them. */
status face_trace_rim(arena *mem, trimmed_face *of, double width, error *err);
