/* The key poses of a motion, in a table of text: x, y and z, and perhaps either qw, qx, qy and qz
 * or roll, pitch and yaw. Other columns are passed over with a notice, unless they may be the
 * rotation in another convention. */
#pragma once

#include "core/table_header.h"
#include "core/vec3.h"

/* One key pose. At most one of `quaternion` and `degrees` is a rotation other than the identity. */
typedef struct {
    vec3 shift;
    double quaternion[4]; /* w first, and of nearly unit length */
    vec3 degrees;
} key_row;

typedef LIST(key_row) key_rows;

/* Gives at least one row. */
status motion_parse(arena *mem, const char *path, byte_view bytes, table_context *context,
                    buffer *notices, key_rows *out, error *err);
