/* Sample points on the edges of loose faces, each with all the faces that meet there. */
#pragma once

#include "io/occt/model.h"

/* One face at a junction. A face with a seam there has two. */
struct junction_side {
    size_t face;
    double distance; /* from the junction to the face's trim */
    int sense;       /* 1 if the face, as the file orients it, runs along the junction's tangent */
    double angle;    /* the face's direction, counterclockwise about that tangent */
};

struct junction {
    double edge_length;
    std::vector<junction_side> sides; /* the first is the trim that was sampled */
};

/* A few junctions on each trim. Their sides are the trims that run alongside within `reach`, and
 * within the share SHORT_EDGE of the sampled trim's length. */
std::vector<junction> find_junctions(const std::vector<face> &faces, double reach);

/* An edge that is under 20 tolerances long cannot be told from its neighbours. */
constexpr double SHORT_EDGE = 0.05;
