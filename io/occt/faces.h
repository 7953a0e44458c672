/* One face of Open CASCADE's as a trimmed NURBS, checked against the original. */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/model.h"

struct converted_face {
    face made;
    double error = 0; /* of its surface, in millimetres, if that has no exact form */
};

/* With its location and orientation. Tolerances are relative to `size`, that of its body. */
converted_face convert_face(const TopoDS_Face &original, double size, bool refits_pcurves);
