#include "driver/team.h"

#include <limits.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/hash.h"
#include "driver/launcher.h"
#include "driver/options.h"
#include "node/cores.h"

/* Open MPI's waits spin, so ranks poll and sleep instead: briefly at first, then longer. Tasks are
 * prefetched, so the longest nap seldom delays work. */
#define SHORTEST_NAP 50e-6
#define LONGEST_NAP 2e-3
#define NAP_WHEN_ALONE 0.1

struct posted_send {
    MPI_Request request;
    buffer message;
    posted_send *next;
};

static _Noreturn void give_up(const team *ranks, const char *cause) {
    (void)fprintf(stderr, "sunder: rank %zu: %s\n", ranks->rank, cause);
    MPI_Abort(MPI_COMM_WORLD, EXIT_BROKE_OFF);
    abort();
}

double team_next_nap(const team *ranks, double seconds) {
    if (!ranks->uses_mpi) {
        return NAP_WHEN_ALONE;
    }
    return ranks->sending ? SHORTEST_NAP : MIN(MAX(2 * seconds, SHORTEST_NAP), LONGEST_NAP);
}

/* Large transfers advance only while they are being tested, so each nap follows a
 * burst of tests. */
static void wait_for(const team *ranks, MPI_Request *request) {
    for (double nap = 0;; clock_sleep(nap = team_next_nap(ranks, nap))) {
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
    return list ? hash_bytes((span){.data = list, .size = strlen(list)}) : 0;
}

/* Ranks take turns only with those that see the same GPUs. */
static void share_node(team *ranks) {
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
        give_up(ranks, "out of memory");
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

team team_of_one(void) {
    core_set own = cores_allowed();
    return (team){.size = 1, .threads = MIN(cores_share(&own, 1, 0), launcher_most_threads(1))};
}

void team_join(team *ranks) {
    ranks->uses_mpi = launcher_started_ranks();
    if (!ranks->uses_mpi) {
        return;
    }
    if (launcher_lacks_pmix()) {
        (void)fprintf(
            stderr,
            "sunder: srun offers PMI and not PMIx: if MPI does not start, use srun --mpi=pmix\n");
    }
    launcher_tune_mpi();
    int level;
    int rank;
    int size;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    ranks->rank = (size_t)rank;
    ranks->size = (size_t)size;
    if (level < MPI_THREAD_FUNNELED) {
        give_up(ranks, "this MPI library does not allow threads");
    }
    share_node(ranks);
}

static void reap_sends(team *ranks) {
    for (posted_send **link = &ranks->sending; *link;) {
        posted_send *send = *link;
        int done;
        MPI_Test(&send->request, &done, MPI_STATUS_IGNORE);
        if (done) {
            *link = send->next;
            buffer_free(&send->message);
            free(send);
        } else {
            link = &send->next;
        }
    }
}

void team_finish(team *ranks) {
    if (!ranks->uses_mpi) {
        return;
    }
    for (reap_sends(ranks); ranks->sending; reap_sends(ranks)) {
        clock_sleep(SHORTEST_NAP);
    }
    /* MPI_Finalize polls ten thousand times a second until the last rank arrives. */
    MPI_Request all_here;
    MPI_Ibarrier(MPI_COMM_WORLD, &all_here);
    wait_for(ranks, &all_here);
    MPI_Finalize();
}

/* Messages travel as 8-byte words, so that MPI's int counts reach 16 GiB. */
static int pad_to_words(const team *ranks, buffer *message) {
    buffer_put(message, &(uint64_t){0}, -message->size % sizeof(uint64_t));
    size_t words = message->size / sizeof(uint64_t);
    if (message->failed || words > INT_MAX) {
        give_up(ranks, message->failed ? "out of memory" : "a message is over 16 GiB");
    }
    return (int)words;
}

static void make_room(const team *ranks, buffer *message, int words) {
    message->size = 0;
    if (!buffer_extend(message, (size_t)words * sizeof(uint64_t))) {
        give_up(ranks, "out of memory");
    }
}

void team_broadcast(team *ranks, buffer *message) {
    if (!ranks->uses_mpi) {
        return;
    }
    int words = pad_to_words(ranks, message);
    MPI_Request sized;
    MPI_Ibcast(&words, 1, MPI_INT, 0, MPI_COMM_WORLD, &sized);
    wait_for(ranks, &sized);
    if (ranks->rank != 0) {
        make_room(ranks, message, words);
    }
    /* Every rank is here by now, so this one does not wait. */
    MPI_Bcast(message->data, words, MPI_UINT64_T, 0, MPI_COMM_WORLD);
}

void team_send(team *ranks, size_t to, buffer *message) {
    int words = pad_to_words(ranks, message);
    posted_send *send = malloc(sizeof *send);
    if (!send) {
        give_up(ranks, "out of memory");
    }
    *send = (posted_send){.message = *message, .next = ranks->sending};
    *message = (buffer){0};
    ranks->sending = send;
    MPI_Isend(send->message.data, words, MPI_UINT64_T, (int)to, 0, MPI_COMM_WORLD, &send->request);
}

bool team_poll(team *ranks, size_t *from, buffer *message) {
    if (!ranks->uses_mpi) {
        return false;
    }
    reap_sends(ranks);
    /* A probe that finds nothing moves arrivals along, so only a second one is sure to see them. */
    int arrived = 0;
    MPI_Message handle;
    MPI_Status about;
    for (int probe = 0; probe < 2 && !arrived; probe++) {
        MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &handle, &about);
    }
    if (!arrived) {
        return false;
    }
    int words;
    MPI_Get_count(&about, MPI_UINT64_T, &words);
    make_room(ranks, message, words);
    MPI_Mrecv(message->data, words, MPI_UINT64_T, &handle, MPI_STATUS_IGNORE);
    *from = (size_t)about.MPI_SOURCE;
    return true;
}

void team_receive(team *ranks, size_t *from, buffer *message) {
    for (double nap = 0; !team_poll(ranks, from, message);) {
        clock_sleep(nap = team_next_nap(ranks, nap));
    }
}
