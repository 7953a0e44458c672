/* Few polynomial pieces that follow a curve in a plane. */
#pragma once

#include <array>
#include <functional>

#include "io/occt/spline.h"

struct fit_request {
    std::function<gp_XYZ(double)> curve;
    std::vector<double> kinks; /* rising, from one end to the other; it is smooth between them */
    std::array<double, 2> tolerance; /* of x and of y, at equal parameters */
};

/* The pieces start and end on the curve. */
spline fit_curve(const fit_request &request);
