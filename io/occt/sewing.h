/* From faces to solids and sheets. Sewing works on copies, and only tells which faces belong
 * together and which way they face. */
#pragma once

#include "io/occt/voids.h"

/* Each face is in one group. */
std::vector<shell_group> group_faces(const loose_faces &given);
