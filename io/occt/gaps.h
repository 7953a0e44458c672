/* How far the faces of a solid part along their edges.
 *
 * The tolerances that a file states are no bounds, so the gaps are measured on the converted faces:
 * from points along each trim to the nearest other trim. */
#pragma once

#include "io/occt/model.h"

/* Raises the gaps of each face and of its trims to those measured, and returns the widest. */
double measure_gaps(body &solid);
