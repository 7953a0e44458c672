/* The tessellated bodies of AP242, which Open CASCADE reads from version 7.7 on. It gives them
 * faces that have a triangulation and no surface. */
#pragma once

#include <TopoDS_Shape.hxx>

/* The shape of one part, with a flat face for each triangle of its tessellated bodies. A
 * tessellation that only repeats the part's exact faces is left out. A shape with none is returned
 * as it is. */
TopoDS_Shape with_facets(const TopoDS_Shape &part);
