/* A B-rep: trimmed NURBS faces, grouped into bodies. A part is one placed instance of a body.
 *
 * A face is its surface over the region that its trims enclose. The trims alone bound it, so two
 * faces may be as far apart along their common edge as the file's own curves are. */
#pragma once

#include "core/nurbs.h"
#include "core/placement.h"

/* A loop of 2D curves in a surface's parameter domain, end to end, with the face on their left.
 * Each curve runs over its whole domain. A gap between two curves stands for a straight line, and a
 * point outside the surface's domain for the nearest point inside it. */
typedef nurbs_list trim_loop;

typedef struct {
    nurbs surface;         /* of dimension 3, and not periodic: a seam is two of the trims */
    LIST(trim_loop) loops; /* with none, the face is the whole surface */
    bool is_reversed;      /* the outward normal is the opposite of S_u x S_v */
    /* How far the face may be from where the solid's boundary was meant to be: the widest gap
     * between one of its edges and the next face, or the error of an approximated surface. */
    double gap;
    double *trim_gaps; /* the gap of each trim, loop after loop; NULL if all are 0 */
} brep_face;

/* A solid, whose outer shell comes first, or else one connected sheet. */
typedef struct {
    LIST(brep_face) faces;
    bool is_solid;
} brep_body;

typedef struct {
    const char *name;
    size_t body;
    placement placed;
} brep_part;

/* Faces are numbered from 0 through the parts in order, once for each instance of a body. */
typedef struct {
    LIST(brep_body) bodies;
    LIST(brep_part) parts;
} brep;
