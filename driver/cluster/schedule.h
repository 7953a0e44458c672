/* Which task comes next, and for which rank. This is bookkeeping alone: it passes no message and
 * reads no clock, so a simulation can drive it as well as a run.
 *
 * Chunks start in order. The tasks that a reply adds go first, newest first, so that few chunks are
 * open at once. */
#pragma once

#include "io/spool.h"
#include "jobs/execution/chunk.h"

#define NO_RANK SIZE_MAX

typedef struct schedule schedule;

/* What earlier runs did. If `state` is NULL, there were none. */
typedef struct {
    void *state;
    size_t finished_chunks;
    bool (*has_finished)(const void *state, size_t chunk);
    status (*restore)(void *state, open_chunk *chunk, error *err);
} history;

typedef struct {
    const batch *all;
    index_range cases;
    spool *rows; /* the table's rows for those cases */
    size_t chunks, ranks;
    double time_limit;
    history earlier;
} workload;

/* How many cases a chunk should have, for each rank to get enough chunks. The job may change it. */
size_t schedule_chunk_size(size_t cases, size_t ranks);

status schedule_new(arena *mem, const workload *work, schedule **out, error *err);

/* Writes the next task and says who is to get it, or gives NO_RANK if none should go out now. */
status schedule_take(schedule *plan, size_t *rank, buffer *out, error *err);

typedef struct {
    index_range cases; /* the cases of the task */
    size_t chunk;
    byte_view results; /* empty unless the chunk is now finished; valid until the next call */
} progress_made;

/* Takes in a rank's reply to one of its tasks. Fails if the last rank has retired. */
status schedule_absorb(schedule *plan, size_t rank, const reply *answer, progress_made *out,
                       error *err);

/* The newest of the chunks that have started and not finished. They are linked through `older`. */
open_chunk *schedule_open_chunks(const schedule *plan);

/* The share of all work that is done, from 0 to 1. Within a chunk it is a guess. */
double schedule_progress(const schedule *plan);
