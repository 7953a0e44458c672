/* Where the second of two shapes is put: --rotate-b and --translate-b, and their columns.
 *
 * A part's column, such as translate-b.x, comes first, then the column of the whole, and then the
 * option. A blank cell gives way. */
#pragma once

#include "core/placement.h"
#include "jobs/job.h"

#define ROTATE_OPTION                                                                              \
    { "rotate-b", "R,P,Y", "turn B by degrees about the x, y and z axes, in that order" }
#define TRANSLATE_OPTION                                                                           \
    { "translate-b", "X,Y,Z", "move B, after turning it" }

typedef struct {
    double given[3];
    size_t whole, parts[3];
} triple_setting;

typedef struct {
    triple_setting angles, shift;
} pose_settings;

/* The texts are those of the two options, or NULL. */
status pose_claim(batch *cases, const char *rotate, const char *translate, pose_settings *out,
                  error *err);

typedef struct {
    vec3 degrees, shift;
} pose;

status pose_of_case(const pose_settings *settings, case_range *cases, size_t index, pose *out,
                    error *err);

typedef struct {
    double sine, cosine;
} sine_and_cosine;

/* The same bits on every machine, which the C library's sine would not give. */
sine_and_cosine of_degrees(double degrees);
matrix3 pose_rotation(const pose *placed);
