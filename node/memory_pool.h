/* Keeps a device's freed memory for reuse, since asking a GPU's driver for more
 * stalls its queue. */
#pragma once

#include "node/device.h"

typedef struct {
    void *memory;
    size_t bytes;
} pool_block;

/* The idle blocks are searched one by one, so more of them would slow every allocation. */
enum { MOST_IDLE_BLOCKS = 256 };

/* A pool starts as {0}. */
typedef struct {
    pool_block idle[MOST_IDLE_BLOCKS]; /* oldest first */
    size_t idle_count, idle_bytes;
    size_t used_bytes, peak_bytes;
    size_t limit; /* the most bytes, used and idle together; 0 for no limit */
} memory_pool;

status memory_pool_take(device *dev, size_t bytes, pool_block *out, error *err);
void memory_pool_give(device *dev, pool_block block);

/* Returns idle memory to the back end, until at most `kept_bytes` are left. */
void memory_pool_drain(device *dev, size_t kept_bytes);
