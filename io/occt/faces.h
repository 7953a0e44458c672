/* One face of Open CASCADE's as a trimmed NURBS, checked against the original. */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/model.h"

struct converted_face {
    face made;
    double error = 0; /* the surface's error in millimetres, if it has no exact form */
};

/* Applies the face's location and orientation. Tolerances are relative to its body's `size`. */
converted_face convert_face(const TopoDS_Face &original, double size, bool refits_pcurves);
