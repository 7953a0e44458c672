/* The CPU cores that a process may use. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { CORE_SET_WORDS = 64 };

/* One bit per logical CPU. */
typedef struct {
    uint64_t words[CORE_SET_WORDS];
} core_set;

/* The cores that the launcher, Slurm or taskset left to this process. */
core_set cores_allowed(void);

/* How many cores this process may use. At least 1. */
size_t cores_available(void);

/* How many threads rank `self` of a node should run, so that together the node's `count` ranks use
 * each of their cores once. At least 1. */
size_t cores_share(const core_set *ranks, size_t count, size_t self);
