/* The ranks of a run, and messages between them. This is all of Sunder that knows MPI.
 *
 * Without a launcher the team is one rank, and MPI is never started. Nothing here spins while it
 * waits. If a message cannot be passed, the whole job ends. */
#pragma once

#include "core/buffer.h"
#include "driver/cluster/launcher.h"
#include "node/cores.h"

/* In seconds. A lone rank has no messages to poll for, and its worker wakes it with each reply. */
#define SLEEP_WHEN_ALONE 0.1

typedef struct posted_send posted_send;

typedef struct team {
    size_t rank, size;
    size_t gpu_turn; /* its place among the ranks of its node that see the same GPUs */
    size_t threads;  /* this rank's share of its node's cores */

    bool uses_mpi;
    posted_send *sending;
} team;

/* This process alone. */
static inline team team_of_one(void) {
    return (team){.size = 1, .threads = MIN(cores_available(), launcher_most_threads(1))};
}

bool team_built_with_mpi(void);
#define WITHOUT_MPI_ADVICE                                                                         \
    "this sunder was built without MPI, so start one copy, or build with -DSUNDER_MPI=ON"

/* Joins the other ranks, if a launcher started any. */
void team_join(team *ranks);
void team_finish(team *ranks);

/* Rank 0's `message` replaces every other rank's. */
void team_broadcast(team *ranks, buffer *message);

/* Takes the message over, and returns at once. */
void team_send(team *ranks, size_t to, buffer *message);

/* Puts the next message that has arrived into `message`, if there is one. */
bool team_poll(team *ranks, size_t *from, buffer *message);

/* Waits for a message. */
void team_receive(team *ranks, size_t *from, buffer *message);

/* How long to sleep between polls, after a last sleep of `seconds`; 0 starts anew. */
double team_next_nap(const team *ranks, double seconds);
