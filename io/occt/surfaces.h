/* Open CASCADE's surfaces as clamped NURBS. */
#pragma once

#include <array>

#include <Geom_Surface.hxx>

#include "io/occt/curves.h"

/* One item for u, and one for v. */
template <class item> using by_axis = std::array<item, 2>;

struct converted_surface {
    surface shape;
    by_axis<parameter_map> maps;
    double error = 0; /* in millimetres, if there is no exact form */

    gp_XYZ mapped(const gp_XY &original) const {
        return {maps[0](original.X()), maps[1](original.Y()), 0};
    }
};

struct surface_request {
    by_axis<range> wanted;
    by_axis<double> slack; /* the domain may fall short by this, to save a span */
    double size;           /* the size of the body */
};

/* The domain holds as much of what is wanted as the surface has. */
converted_surface convert_surface(const Handle(Geom_Surface) & original, surface_request request);
