/* Keeps a device's freed memory for reuse, since asking a GPU's driver for more
 * stalls its queue. */
#pragma once

#include "node/device.h"

typedef struct {
    void *memory;
    size_t bytes;
} pool_block;

enum { POOL_SHELF = 256 };

/* Starts as {0}. */
typedef struct {
    pool_block idle[POOL_SHELF]; /* oldest first */
    size_t idle_count, idle_bytes;
    size_t used_bytes, peak_bytes;
    size_t limit; /* on what is used and idle together; 0 for none */
} pool;

status pool_take(device *dev, size_t bytes, pool_block *out, error *err);
void pool_give(device *dev, pool_block block);

/* Returns all idle memory to the back end. */
void pool_drain(device *dev);
