/* Lists of points, of any length: a table of text with the columns x, y and z, or a dataset of
 * n x 3 numbers in an HDF5 file, named as FILE.h5:/dataset. */
#pragma once

#include "core/table_header.h"
#include "io/spool.h"

/* Squares of distances, and their sums, stay far within the range of double. */
#define POINT_MAX_COORDINATE 1e100

/* Appends a vec3 for each point. There is at least one, and no coordinate is beyond the limit. */
status point_file_read(const char *path, table_context *context, buffer *notices, spool *points,
                       error *err);
