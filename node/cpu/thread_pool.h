/* The helper threads of one CPU device.
 *
 * Helpers start when work first needs them, spin briefly between calls and then sleep. They take no
 * asynchronous signal. A child of fork() starts helpers of its own. The pool keeps no global state
 * and reads no environment variable, so that it can live in any host program. */
#pragma once

#include "core/arena.h"

typedef struct thread_pool thread_pool;

/* A pool for at most `threads` threads, the caller among them. `stack_bytes` is the stack of each
 * helper, or 0 for what kernels need. The helpers end when the arena is freed. */
status thread_pool_new(arena *mem, size_t threads, size_t stack_bytes, thread_pool **out,
                       error *err);

/* `self` is below the number of threads asked for, and differs between calls that run at once. */
typedef void thread_work(void *shared, size_t self);

/* Calls `work` on the calling thread, with `self` = 0, and on up to `threads` - 1 helpers, and
 * returns when all of those calls have. Helpers that cannot be started, or that wake too late, take
 * no part. So each call must go on taking items from `shared` until there are none left. */
void thread_pool_run(thread_pool *helpers, size_t threads, thread_work *work, void *shared);
