/* The key poses of a motion, in a table of text: x, y and z, and perhaps either qw, qx, qy and qz
 * or roll, pitch and yaw. Other columns are passed over with a notice, unless they may be the
 * rotation in another convention. */
#pragma once

#include "core/placement.h"
#include "core/table_header.h"

typedef LIST(key_pose) key_pose_list;

/* Gives at least one row. */
status motion_parse(arena *mem, const char *path, byte_view bytes, table_context *context,
                    buffer *notices, key_pose_list *out, error *err);
