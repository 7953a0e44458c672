/* The ranks of a run, and messages between them. This module is all of Sunder that knows MPI.
 *
 * Without a launcher there is one rank, and MPI is never started. Nothing here spins while it
 * waits. If a message cannot be passed, the whole job ends. */
#pragma once

#include "core/buffer.h"
#include "driver/cluster/launcher.h"
#include "node/cores.h"

/* The seconds that a lone rank sleeps at a time. It has no messages to poll for, and each reply of
 * its worker wakes it. */
#define SLEEP_WHEN_ALONE 0.1

typedef struct posted_send posted_send;

typedef struct communicator {
    size_t rank, size;
    size_t gpu_turn; /* this rank's index among those of its node that see the same GPUs */
    size_t threads;  /* this rank's share of its node's cores */

    bool uses_mpi;
    posted_send *sending;
} communicator;

/* A communicator of this process alone. */
static inline communicator communicator_of_one_rank(void) {
    return (communicator){.size = 1, .threads = MIN(cores_available(), launcher_most_threads(1))};
}

bool communicator_built_with_mpi(void);
#define WITHOUT_MPI_ADVICE                                                                         \
    "this sunder was built without MPI, so start one copy, or build with -DSUNDER_MPI=ON"

/* Joins the other ranks, if a launcher started any. */
void communicator_join(communicator *ranks);
void communicator_finish(communicator *ranks);

/* Rank 0's `message` replaces every other rank's. */
void communicator_broadcast(communicator *ranks, buffer *message);

/* Takes ownership of the message, and returns at once. */
void communicator_send(communicator *ranks, size_t to, buffer *message);

/* Puts the next message that has arrived into `message`, if there is one. */
bool communicator_poll(communicator *ranks, size_t *from, buffer *message);

/* Waits for a message. */
void communicator_receive(communicator *ranks, size_t *from, buffer *message);

/* How long to sleep between polls, after a last sleep of `seconds`; 0 starts anew. */
double communicator_next_sleep(const communicator *ranks, double seconds);
