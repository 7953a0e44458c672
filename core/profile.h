/* Where the time of a run goes, stage by stage, and how it uses its device: what --profile prints.
 *
 * What stays on the host caps the gain of any GPU, so each stage's time is split between the host
 * and the device. A profile starts as {0}, and is plain data that may be sent as bytes. */
#pragma once

#include <stdint.h>

#include "core/buffer.h"

enum { PROFILE_STAGES = 32, STAGE_NAME_SIZE = 24, LAUNCH_WIDTHS = 32 };

typedef struct {
    char name[STAGE_NAME_SIZE];
    double host_seconds;
    /* Time in kernels and primitives. Entry k sums the launches of 2^k to 2^(k+1) - 1 items. */
    double device_seconds[LAUNCH_WIDTHS];
    uint64_t launches, downloads, bytes_copied;
} stage_cost;

typedef struct {
    size_t count;
    stage_cost stages[PROFILE_STAGES]; /* in the order of their first use */
} profile;

/* Finds the stage, or adds it. When the profile is full, its last stage takes all new names. */
stage_cost *profile_stage(profile *costs, const char *name);

void stage_add_launch(stage_cost *stage, size_t items, double seconds);

/* profile_bytes serialises the stages, and profile_add adds such bytes to another profile. */
byte_view profile_bytes(const profile *costs);
void profile_add(profile *costs, byte_view stages);

/* Appends a table with a row for each stage, and one for their total. */
void profile_describe(const profile *costs, buffer *text);
