/* What the readers of point files share. `mem` lasts for the reading of one file. */
#pragma once

#include <math.h>

#include "io/point_file.h"

/* `path` is FILE:DATASET, and `file_length` is the length of FILE. */
status point_dataset_read(arena *mem, const char *path, size_t file_length, spool *points,
                          error *err);

static inline status check_coordinate(double value, error *err) {
    if (fabs(value) <= POINT_MAX_COORDINATE) {
        return STATUS_OK;
    }
    return isnan(value) ? FAIL(err, STATUS_INPUT, "this is NaN: remove the points that are missing")
                        : FAIL(err, STATUS_INPUT, "%g is beyond the largest coordinate, %g", value,
                               POINT_MAX_COORDINATE);
}
