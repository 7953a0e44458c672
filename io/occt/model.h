/* The converter's own form of core/brep.h, and how it refuses a file. */
#pragma once

#include <stdexcept>
#include <string>

#include <Standard_Failure.hxx>
#include <gp_Trsf.hxx>

#include "io/occt/spline.h"

/* An exception whose text tells the user why the file is refused. */
struct refusal : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/* The type of one of Open CASCADE's exceptions, followed by its message if it has one. */
std::string description_of(const Standard_Failure &failure);

/* Formats a value with two significant digits. */
std::string rounded(double value);

using loop = std::vector<spline>;

struct face {
    surface shape;
    std::vector<loop> loops;
    bool is_reversed = false;
    double gap = 0;
    std::vector<double> trim_gaps = {};
};

struct body {
    std::vector<face> faces;
    bool is_solid = false;
    double size = 0; /* roughly its diameter */
};

struct part {
    std::string name;
    size_t body = 0;
    gp_Trsf placed; /* a rigid motion */
};

struct model {
    std::vector<body> bodies;
    std::vector<part> parts;
};

/* A result or a journal knows its inputs by the hash of their converted bytes. To recognise those
 * of release 0.2.0, the converter can repeat that release's bytes: with Open CASCADE's p-curves,
 * all loose faces sewn together, and no gaps. Nothing is computed from them. */
enum class conversion { CURRENT, AS_RELEASE_0_2 };

/* Applies any similarity to a face, including a mirror. */
void transform(face &moved, const gp_Trsf &map);

/* Serialises a model, as io/occt/protocol.h specifies. */
std::string bytes_of(const model &whole, conversion rules);
