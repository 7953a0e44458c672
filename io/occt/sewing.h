/* From faces to solids and sheets. Sewing works on copies, and only tells which faces belong
 * together and which way they face. */
#pragma once

#include "io/occt/shells.h"

/* A solid's outer shell and then its voids, facing out of the material; or one open shell. */
using shell_group = std::vector<shell>;

/* Each face is in one group. */
std::vector<shell_group> group_faces(const std::vector<TopoDS_Face> &faces, double size);
