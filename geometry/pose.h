/* A rigid pose as users give it: three angles and a translation. */
#pragma once

#include "core/placement.h"

typedef struct {
    vec3 degrees; /* about the fixed x, y and z axes, applied in that order */
    vec3 shift;   /* applied after the rotation */
} pose;

typedef struct {
    double sine, cosine;
} sine_and_cosine;

/* Gives the same bits on every machine, which the C library's sine would not. */
sine_and_cosine of_degrees(double degrees);
matrix3 pose_rotation(const pose *placed);
