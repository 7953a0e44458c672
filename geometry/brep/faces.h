/* The trimmed faces of a model of splines: what is on them, and where their rims are.
 *
 * The model has a shape for each face of each part, in its place. A `face_set` has the rest, none
 * of which changes with the model's pose. The *rim* of a face is its trims in space, seams
 * included. */
#pragma once

#include "geometry/brep/fat_arcs.h"
#include "geometry/brep/trims.h"

/* A part of an arc of the trims that makes a good wire. */
typedef struct {
    size_t arc, span; /* the span counts from the face's first */
    interval range;
    double width; /* covers the gap to the face on its other side */
    bool is_free; /* there is no such face */
} edge_piece;

/* What all uses of a face share. */
typedef struct {
    face_trims trims;
    LIST(edge_piece) edge;
    double widest_gap; /* the greatest width of those */
    bool *is_used;     /* by span: whether any of it is in or beside the face */
} face_boundary;

typedef struct {
    face_boundary *boundary;
    size_t first_span, part;
} face_use;

struct face_set {
    trim_store store;
    LIST(face_use) uses;
    double rounding; /* of the coordinates in its file; 0 if it is not STEP or IGES */
};

/* Sets `faces` in the model. */
status model_of_brep(arena *mem, const brep *given, spline_model *out, error *err);

/* For a model that has no `faces`: its whole surfaces, which join where they are within `gap`. */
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
    fat_arc_set edge; /* after face_trace_edge; each is owned by its number in the outline */
} trimmed_face;

trimmed_face face_in_model(const face_set *set, const spline_model *model, size_t index);

/* Counted from the face's first. Beyond the domain it is the nearest. */
size_t face_span_holding(const face_boundary *of, const double *uv);

/* The tangents are by u and v. Beyond the domain, the nearest span goes on. */
patch_point face_at(const trimmed_face *of, const double *uv);

/* The changes of u and v that move a point as nearly as they can by `motion`. At a pole they are 0.
 */
void gauss_newton_step(const patch_point *here, vec3 motion, double *changes);

/* Moves `uv` to the foot of a point near the surface, but not beyond the limits. */
patch_point face_project(const trimmed_face *of, vec3 point, const interval *limits, double *uv);

bool face_holds(const trimmed_face *of, const double *uv);

/* Whether any of a box of parameters is in or beside the face. */
bool face_meets(const face_set *set, const face_boundary *of, const interval *box);

/* Whether a point is within `reach` of the surface, and over the face. On the rim it may say
 * either. If so, `foot` gets the parameters, unless it is NULL. */
bool face_is_under(const trimmed_face *of, vec3 point, double reach, double *foot);
