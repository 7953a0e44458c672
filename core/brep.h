/* A CAD model as a file has it: trimmed NURBS faces, grouped into bodies, which parts place.
 *
 * A face is its surface over the region that its trims enclose. The trims alone bound it, so two
 * faces may part along their common edge by as much as the file's own curves do. */
#pragma once

#include "core/nurbs.h"
#include "core/placement.h"

/* Curves of dimension 2 in a surface's parameters, end to end, with the face on their left. Each
 * runs over its whole domain. A gap between two stands for a straight line, and whatever lies
 * outside the surface's domain for the nearest point of that. */
typedef nurbs_list trim_loop;

typedef struct {
    nurbs surface;         /* of dimension 3, and not periodic: a seam is two of the trims */
    LIST(trim_loop) loops; /* with none, the face is the whole surface */
    bool is_reversed;      /* the outward normal is the opposite of S_u x S_v */
    /* How far the face may be from where the solid's boundary was meant to be: the widest gap
     * between one of its edges and the next face, or the error of an approximated surface. */
    double gap;
    double *trim_gaps; /* that of each trim, loop after loop; NULL if all are 0 */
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

/* Faces are numbered from 0 through the parts in order, so a body's count once for each use. */
typedef struct {
    LIST(brep_body) bodies;
    LIST(brep_part) parts;
} brep;
