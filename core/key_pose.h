/* One key pose of a rigid motion: a rotation about the part's origin, and then a translation. */
#pragma once

#include "core/vec3.h"

/* The rotation is given in one of two ways, and the other way must be the identity. */
typedef struct {
    vec3 shift;
    double quaternion[4]; /* w first, and of nearly unit length */
    vec3 degrees;         /* about the fixed x, y and z axes, in that order */
} key_pose;
