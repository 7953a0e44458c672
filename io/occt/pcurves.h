/* Checks the p-curves of a face against the 3D curves of their edges, and fits new ones.
 *
 * Most STEP files have no p-curves. Open CASCADE then interpolates a few projected points, which
 * can displace an exact ellipse by 6e-5 of its radius. Files that it wrote carry such p-curves on.
 */
#pragma once

#include <TopoDS_Face.hxx>

#include "io/occt/trims.h"

struct pcurve_request {
    TopoDS_Face face;
    by_axis<range> box;    /* the ranges of the face's parameters */
    by_axis<double> speed; /* roughly the most millimetres for a unit of u, and of v */
    double size;           /* the size of the face's body */
};

struct pcurve_report {
    bool has_refitted = false;
    double error = 0; /* the largest deviation of a p-curve that could not be fitted again */
};

/* Replaces each trim that strays from the projection of its 3D curve onto the surface. */
pcurve_report refit_pcurves(const pcurve_request &request, std::vector<std::vector<trim>> &loops);
