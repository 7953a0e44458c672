/* Which task comes next, and for which rank. This is bookkeeping alone: it passes no message and
 * reads no clock, so a simulation can drive it as well as a run.
 *
 * Packs start in order. The steps that a reply adds go first, newest first, so that few packs are
 * open at once. */
#pragma once

#include "driver/cluster/pack.h"
#include "io/spool.h"

#define NO_RANK SIZE_MAX

typedef struct schedule schedule;

/* What earlier runs did. Without `state` there were none. */
typedef struct {
    void *state;
    size_t finished_packs;
    bool (*has_finished)(const void *state, size_t pack);
    status (*restore)(void *state, open_pack *pack, error *err);
} history;

typedef struct {
    const batch *all;
    index_range cases;
    spool *rows; /* of those cases */
    size_t packs, ranks;
    double time_limit;
    history earlier;
} workload;

/* How many cases a pack should have, for each rank to get enough packs. The job has the last word.
 */
size_t schedule_pack_size(size_t cases, size_t ranks);

status schedule_new(arena *mem, const workload *work, schedule **out, error *err);

/* Writes the next task and says who is to get it, or gives NO_RANK if none should go out now. */
status schedule_take(schedule *plan, size_t *rank, buffer *out, error *err);

typedef struct {
    index_range cases; /* of the task */
    size_t pack;
    byte_view results; /* if this finished the pack; good until the next call */
} progress_made;

/* Takes in a rank's reply to one of its tasks. Fails if the last rank has retired. */
status schedule_absorb(schedule *plan, size_t rank, const reply *answer, progress_made *out,
                       error *err);

/* The newest of the packs that have started and not finished. They are linked through `older`. */
open_pack *schedule_open_packs(const schedule *plan);

/* The share of all work that is done, from 0 to 1. Within a pack it is a guess. */
double schedule_progress(const schedule *plan);
