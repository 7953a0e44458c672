/* Divides loose faces among the bodies that they bound, before any are sewn.
 *
 * Where bodies touch, four or more faces meet along an edge, and sewing would pair them at random.
 * Here a shell grows from one face. Across an edge with several candidates it takes the face that
 * comes first around the edge on the side of the material, as in Weiler's radial edge structure. */
#pragma once

#include "io/occt/loose_faces.h"

/* Sets of indices into the faces. Each set closes around a volume, and no face is in two. Only the
 * faces of `open` are used, and those that the file groups together are tried together first. */
std::vector<std::vector<size_t>> separate_bodies(const loose_faces &given,
                                                 const std::vector<size_t> &open);
