/* Which closed shells are voids of others. */
#pragma once

#include "io/occt/loose_faces.h"
#include "io/occt/shells.h"

/* A solid's outer shell and then its voids, facing out of the material; or one open shell. */
using shell_group = std::vector<shell>;

/* A closed shell is a void of the smallest one around it, unless that is a void itself. */
std::vector<shell_group> assign_voids(const loose_faces &given, std::vector<shell> shells);
