/* The edges of a face, as loops of trim curves in its surface's own parameters. */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/trims.h"

/* Each loop is in order, with the face on its left. `speed` is in millimetres for a unit of u and
 * of v, and may be rough. */
std::vector<std::vector<trim>> loops_of(const TopoDS_Face &original, by_axis<double> speed);

/* The trims of loops_of, in no order. */
std::vector<trim> trims_of(const TopoDS_Face &original);
