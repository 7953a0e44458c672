#include "core/profile.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

stage_cost *profile_stage(profile *costs, const char *name) {
    for (size_t s = 0; s < costs->count; s++) {
        if (strncmp(costs->stages[s].name, name, STAGE_NAME_SIZE - 1) == 0) {
            return &costs->stages[s];
        }
    }
    if (costs->count < PROFILE_STAGES) {
        stage_cost *added = &costs->stages[costs->count++];
        *added = (stage_cost){0};
        (void)snprintf(added->name, sizeof added->name, "%s", name);
    }
    return &costs->stages[costs->count - 1];
}

void stage_add_launch(stage_cost *stage, size_t items, double seconds) {
    size_t width = 0;
    while (width + 1 < LAUNCH_WIDTHS && items >> (width + 1) > 0) {
        width++;
    }
    stage->device_seconds[width] += seconds;
    stage->launches++;
}

static void add_stage(stage_cost *sum, const stage_cost *part) {
    sum->host_seconds += part->host_seconds;
    for (size_t k = 0; k < LAUNCH_WIDTHS; k++) {
        sum->device_seconds[k] += part->device_seconds[k];
    }
    sum->launches += part->launches;
    sum->downloads += part->downloads;
    sum->bytes_copied += part->bytes_copied;
}

byte_view profile_bytes(const profile *costs) {
    return (byte_view){.data = (const char *)costs->stages,
                       .size = costs->count * sizeof(stage_cost)};
}

void profile_add(profile *costs, byte_view stages) {
    for (stage_cost part; stages.size >= sizeof part;) {
        bytes_get(&stages, &part, sizeof part);
        add_stage(profile_stage(costs, part.name), &part);
    }
}

static double device_total(const stage_cost *stage) {
    double total = 0;
    for (size_t k = 0; k < LAUNCH_WIDTHS; k++) {
        total += stage->device_seconds[k];
    }
    return total;
}

/* The launch size, in items, such that launches at least this large take half the device time. */
static uint64_t median_width(const stage_cost *stage) {
    double left = device_total(stage) / 2;
    for (size_t k = LAUNCH_WIDTHS; left > 0 && k-- > 0;) {
        left -= stage->device_seconds[k];
        if (left <= 0) {
            return (uint64_t)1 << k;
        }
    }
    return 0;
}

static void describe_stage(const stage_cost *stage, buffer *text) {
    double on_device = device_total(stage);
    double share = on_device > 0 ? on_device / (on_device + stage->host_seconds) : 0;
    buffer_printf(text, "%-*s %9.4f %9.4f %8.1f %9" PRIu64 " %9" PRIu64 " %10.2f %9" PRIu64 "\n",
                  STAGE_NAME_SIZE - 1, stage->name, stage->host_seconds, on_device, 100 * share,
                  stage->launches, stage->downloads, (double)stage->bytes_copied / 1e6,
                  median_width(stage));
}

void profile_describe(const profile *costs, buffer *text) {
    stage_cost all = {.name = "all"};
    buffer_printf(text, "%-*s %9s %9s %8s %9s %9s %10s %9s\n", STAGE_NAME_SIZE - 1, "stage",
                  "host_s", "device_s", "device_%", "launches", "downloads", "copied_MB", "items");
    for (size_t s = 0; s < costs->count; s++) {
        describe_stage(&costs->stages[s], text);
        add_stage(&all, &costs->stages[s]);
    }
    describe_stage(&all, text);
}
