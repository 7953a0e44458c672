/* A rigid motion through key poses. Along each *leg*, from one key to the next, the part's origin
 * moves in a line and the part turns about it on the shortest arc, both at constant speed.
 *
 * Sines and arctangents come from MPFR, so that every machine has the same bits. */
#pragma once

#include "core/arena.h"
#include "core/placement.h"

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
    vec3 common_axis; /* the axis of all legs that turn, or zero if they differ */
} motion;

/* There must be at least one key. */
status motion_of_keys(arena *mem, const key_pose *keys, size_t count, motion *out, error *err);

/* Writes steps + 1 evenly spaced poses, from the start of a leg to its end. */
void poses_along(const motion_leg *leg, size_t steps, placement *out);
