/* A rigid motion through key poses. Along each *leg*, from one key to the next, the part's origin
 * moves in a line and the part turns about it on the shortest arc, both at constant speed.
 *
 * Sines and arcs come from MPFR, so that every machine has the same bits. */
#pragma once

#include "core/placement.h"
#include "jobs/job.h"

typedef struct {
    double w;
    vec3 v;
} quaternion;

typedef struct {
    quaternion start;
    vec3 from, to;
    vec3 axis; /* a unit vector in the part's frame, or zero */
    double angle;
} motion_leg;

/* Pauses are left out, but there is at least one leg. */
typedef struct {
    LIST(motion_leg) legs;
    double largest_angle;
    vec3 common_axis; /* of all legs that turn, or zero */
} motion;

status motion_of_file(arena *mem, const input_file *file, buffer *notices, motion *out, error *err);

/* Gives steps + 1 poses, evenly from its start to its end. */
void poses_along(const motion_leg *leg, size_t steps, placement *out);
