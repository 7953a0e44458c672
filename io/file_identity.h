/* What makes a file the same under any of its names: its device and its inode. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The struct has no padding, so its bytes can be a key. */
typedef struct {
    uint64_t device, inode;
} file_identity;

/* Follows links. Returns false if there is no such file. */
bool file_identify(const char *path, file_identity *out);

/* Whether the path certainly no longer leads to this file. A transient fault of a network file
 * system does not count. */
bool file_has_left(const char *path, file_identity file);
