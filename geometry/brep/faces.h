/* The trimmed faces of a B-rep, for intersection: which points are on them, and where their edges
 * run.
 *
 *     faces.c      the faces of a model, and points on them
 *     arcs.c       cuts the loops of a face into monotone arcs
 *     trims.c      the BVH of those arcs, which distances use too
 *     edges.c      the arcs in space, and the gaps between neighbouring faces
 *     fat_arcs.c   thickened curves, and where they come near one another
 *
 * The spline model has a shape for each face of each part, in its place. A `face_set` has the rest,
 * none of which changes with the model's pose. The *edges* of a face are its trims in space, seams
 * included. */
#pragma once

#include "geometry/brep/fat_arcs.h"
#include "geometry/brep/trims.h"

/* A part of a trim arc that is straight enough for a fat arc. */
typedef struct {
    size_t arc, span; /* the span counts from the face's first */
    interval range;
    double width; /* covers the gap to the face on its other side */
    bool is_free; /* there is no face on its other side */
} edge_piece;

/* What all uses of a face share. */
typedef struct {
    face_trims trims;
    LIST(edge_piece) edge;
    double widest_gap; /* the greatest width of the edge pieces */
    bool *is_used;     /* by span: whether any of it is in or beside the face */
} face_boundary;

typedef struct {
    face_boundary *boundary;
    size_t first_span, part;
} face_use;

struct face_set {
    trim_store store;
    LIST(face_use) uses;
    double rounding; /* of the file's coordinates; 0 unless it is STEP or IGES */
};

/* Makes the spline model of a B-rep, with its `faces`. */
status model_of_brep(arena *mem, const brep *given, spline_model *out, error *err);

/* Makes faces for a model that has none: its whole surfaces, which join where they are within
 * `gap`. */
status faces_of_surfaces(arena *mem, const spline_model *model, double gap, const face_set **out,
                         error *err);

/* Whether the span may have a point of its face. */
bool span_is_used(const spline_model *model, size_t span_index);

/* One face, where a model has it. */
typedef struct {
    const face_set *set;
    const face_boundary *boundary;
    const spline_model *model;
    size_t index;
    const patch *spans;
    interval domain[2];
    box3 bounds;
    fat_arc_set edge; /* set by face_trace_edge; an owner is an index of an edge piece */
} trimmed_face;

trimmed_face face_in_model(const face_set *set, const spline_model *model, size_t index);

/* The span that holds `uv`, counted from the face's first. Beyond the domain it is the nearest
 * span. */
size_t face_span_holding(const face_boundary *of, const double *uv);

/* Evaluates a face, with tangents by u and v. Beyond the domain, the nearest span is extended. */
patch_point face_at(const trimmed_face *of, const double *uv);

/* Moves `uv` to the projection of a point that is near the surface, but not beyond the limits. */
patch_point face_project(const trimmed_face *of, vec3 point, const interval *limits, double *uv);

bool face_holds(const trimmed_face *of, const double *uv);

/* Whether any of a box of parameters is in or beside the face. */
bool face_meets(const face_set *set, const face_boundary *of, const interval *box);

/* Whether a point is within `reach` of the surface, and over the face. Over an edge, either answer
 * is possible. If the point is, `projection` gets the parameters of its projection, unless it is
 * NULL. */
bool face_is_under(const trimmed_face *of, vec3 point, double reach, double *projection);
