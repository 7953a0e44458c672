#include "driver/cluster/communicator.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/hash.h"
#include "driver/cli/options.h"
#include "driver/cluster/launcher.h"
#include "node/cores.h"

/* Open MPI's waits spin, so ranks poll and sleep instead: briefly at first, then longer. Tasks are
 * prefetched, so the longest sleep seldom delays work. Both are in seconds. */
#define SHORTEST_SLEEP 50e-6
#define LONGEST_SLEEP 2e-3

/* MPI counts in int, and some fabrics take at most 2 GiB at once, so a message goes in pieces. */
enum { PIECE_BYTES = 16 << 20, TAG_LAST_PIECE = 0, TAG_MORE_PIECES = 1 };

struct posted_send {
    buffer message;
    posted_send *next;
    int pieces;
    MPI_Request requests[];
};

static _Noreturn void abort_job(const communicator *ranks, const char *cause) {
    (void)fprintf(stderr, "sunder: rank %zu: %s\n", ranks->rank, cause);
    MPI_Abort(MPI_COMM_WORLD, EXIT_BROKE_OFF);
    abort();
}

double communicator_next_sleep(const communicator *ranks, double seconds) {
    if (!ranks->uses_mpi) {
        return SLEEP_WHEN_ALONE;
    }
    return ranks->sending ? SHORTEST_SLEEP : MIN(MAX(2 * seconds, SHORTEST_SLEEP), LONGEST_SLEEP);
}

/* Large transfers advance only while they are tested, so each sleep follows a burst of tests. */
static void wait_for(const communicator *ranks, MPI_Request *request) {
    for (double interval = 0;; clock_sleep(interval = communicator_next_sleep(ranks, interval))) {
        for (int burst = 0, done; burst < 8; burst++) {
            MPI_Test(request, &done, MPI_STATUS_IGNORE);
            if (done) {
                return;
            }
        }
    }
}

static uint64_t visible_gpus(void) {
    const char *list = getenv("CUDA_VISIBLE_DEVICES");
    return list ? hash_bytes((byte_view){.data = list, .size = strlen(list)}) : 0;
}

/* Divides the node's cores and GPUs among its ranks. Ranks take GPUs in turn only with the ranks
 * that see the same ones. */
static void share_node(communicator *ranks) {
    MPI_Comm node;
    int rank;
    int size;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &size);
    core_set own = cores_allowed();
    uint64_t own_gpus = visible_gpus();
    core_set *cores = calloc((size_t)size, sizeof *cores);
    uint64_t *gpus = calloc((size_t)size, sizeof *gpus);
    if (!cores || !gpus) {
        abort_job(ranks, "out of memory");
    }
    MPI_Allgather(&own, sizeof own, MPI_BYTE, cores, sizeof own, MPI_BYTE, node);
    MPI_Allgather(&own_gpus, 1, MPI_UINT64_T, gpus, 1, MPI_UINT64_T, node);
    for (int other = 0; other < rank; other++) {
        ranks->gpu_turn += gpus[other] == own_gpus;
    }
    ranks->threads =
        MIN(cores_share(cores, (size_t)size, (size_t)rank), launcher_most_threads((size_t)size));
    free(cores);
    free(gpus);
    MPI_Comm_free(&node);
}

bool communicator_built_with_mpi(void) {
    return true;
}

void communicator_join(communicator *ranks) {
    ranks->uses_mpi = launcher_started_ranks();
    if (!ranks->uses_mpi) {
        return;
    }
#ifdef OPEN_MPI
    if (launcher_lacks_pmix()) {
        (void)fprintf(
            stderr,
            "sunder: srun offers PMI and not PMIx: if MPI does not start, use srun --mpi=pmix\n");
    }
    launcher_tune_mpi();
#endif
    int level;
    int rank;
    int size;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    ranks->rank = (size_t)rank;
    ranks->size = (size_t)size;
    if (level < MPI_THREAD_FUNNELED) {
        abort_job(ranks, "this MPI library does not allow threads");
    }
    share_node(ranks);
}

/* MPI_Testall would do, but GCC takes MPICH's MPI_STATUSES_IGNORE for too small an array. */
static bool is_sent(posted_send *send) {
    int done = 1;
    for (int p = 0; p < send->pieces && done; p++) {
        MPI_Test(&send->requests[p], &done, MPI_STATUS_IGNORE);
    }
    return done;
}

static void reap_sends(communicator *ranks) {
    for (posted_send **link = &ranks->sending; *link;) {
        posted_send *send = *link;
        if (is_sent(send)) {
            *link = send->next;
            buffer_free(&send->message);
            free(send);
        } else {
            link = &send->next;
        }
    }
}

void communicator_finish(communicator *ranks) {
    if (!ranks->uses_mpi) {
        return;
    }
    for (reap_sends(ranks); ranks->sending; reap_sends(ranks)) {
        clock_sleep(SHORTEST_SLEEP);
    }
    /* MPI_Finalize polls ten thousand times a second until the last rank arrives. */
    MPI_Request all_here;
    MPI_Ibarrier(MPI_COMM_WORLD, &all_here);
    wait_for(ranks, &all_here);
    MPI_Finalize();
}

static char *make_room(const communicator *ranks, buffer *message, size_t bytes) {
    char *room = buffer_extend(message, bytes);
    if (!room) {
        abort_job(ranks, "out of memory");
    }
    return room;
}

static int piece_at(const buffer *message, size_t done) {
    return (int)MIN(message->size - done, PIECE_BYTES);
}

void communicator_broadcast(communicator *ranks, buffer *message) {
    if (!ranks->uses_mpi) {
        return;
    }
    uint64_t size = message->size;
    MPI_Request sized;
    MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &sized);
    wait_for(ranks, &sized);
    message->size = ranks->rank == 0 ? size : 0;
    make_room(ranks, message, size - message->size);
    /* Every rank is here by now, so these do not wait. */
    for (size_t done = 0; done < size; done += PIECE_BYTES) {
        MPI_Bcast(message->data + done, piece_at(message, done), MPI_BYTE, 0, MPI_COMM_WORLD);
    }
}

void communicator_send(communicator *ranks, size_t to, buffer *message) {
    make_room(ranks, message, 0);
    size_t pieces = MAX(range_pieces_needed(message->size, PIECE_BYTES), 1);
    posted_send *send = malloc(sizeof *send + pieces * sizeof(MPI_Request));
    if (!send) {
        abort_job(ranks, "out of memory");
    }
    *send = (posted_send){*message, ranks->sending, (int)pieces};
    *message = (buffer){0};
    ranks->sending = send;
    for (size_t p = 0; p < pieces; p++) {
        MPI_Isend(send->message.data + p * PIECE_BYTES, piece_at(&send->message, p * PIECE_BYTES),
                  MPI_BYTE, (int)to, p + 1 < pieces ? TAG_MORE_PIECES : TAG_LAST_PIECE,
                  MPI_COMM_WORLD, &send->requests[p]);
    }
}

bool communicator_poll(communicator *ranks, size_t *from, buffer *message) {
    if (!ranks->uses_mpi) {
        return false;
    }
    reap_sends(ranks);
    /* A probe that finds nothing moves arrivals along, so only a second one is sure to see them. */
    int arrived = 0;
    MPI_Message handle;
    MPI_Status about;
    for (int probe = 0; probe < 2 && !arrived; probe++) {
        MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &handle, &about);
    }
    if (!arrived) {
        return false;
    }
    *from = (size_t)about.MPI_SOURCE;
    /* One rank's pieces arrive in the order in which it sent them. */
    for (message->size = 0;; MPI_Mprobe((int)*from, MPI_ANY_TAG, MPI_COMM_WORLD, &handle, &about)) {
        int bytes;
        MPI_Get_count(&about, MPI_BYTE, &bytes);
        MPI_Mrecv(make_room(ranks, message, (size_t)bytes), bytes, MPI_BYTE, &handle,
                  MPI_STATUS_IGNORE);
        if (about.MPI_TAG == TAG_LAST_PIECE) {
            return true;
        }
    }
}

void communicator_receive(communicator *ranks, size_t *from, buffer *message) {
    for (double interval = 0; !communicator_poll(ranks, from, message);) {
        clock_sleep(interval = communicator_next_sleep(ranks, interval));
    }
}
