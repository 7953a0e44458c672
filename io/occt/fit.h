/* Fits a plane curve with few polynomial pieces. */
#pragma once

#include <functional>

#include "io/occt/spline.h"

struct fit_request {
    std::function<gp_XYZ(double)> curve;
    std::vector<double> kinks; /* ascending, with both ends; the curve is smooth between them */
    /* Whether a point of the fit is near enough to the curve's point at the same parameter. */
    std::function<bool(const gp_XYZ &fitted, const gp_XYZ &wanted)> is_near;
};

/* The pieces start and end on the curve. */
spline fit_curve(const fit_request &request);
