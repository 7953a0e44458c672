/* The worker process, in which a rank's tasks run.
 *
 * The rank itself only passes messages, so the next task arrives while one runs, and rank 0
 * computes without making the others wait. Above all, a worker may die. A worker that crashes, is
 * killed for its memory, runs out of time or loses its GPU is replaced, and its task gets a reply
 * that says so. Its memory and its CUDA context go with it, so nothing that it damaged lives on.
 * A worker that reaches the limit of `ulimit -t` is not replaced, and the run breaks off.
 *
 * A worker has two threads, each with its own channel and device handle. While one task copies
 * data or is on the host, the other keeps the GPU or the cores busy. Only one thread is used with
 * one core and no GPU. Only one is used after a crash or a lack of memory too, since it must then
 * be clear which task is to blame.
 *
 *     worker_process.c  the rank's side
 *     worker_main.c     the worker's side */
#pragma once

#include "core/buffer.h"
#include "driver/input/run_setup.h"

/* How many tasks a rank may hold: one for each worker thread, or one running and one waiting. */
enum { TASKS_PER_RANK = 2 };

/* The name of the process, and the first word of its command line. Users' scripts look for it. */
#define WORKER_NAME "sunder-engine"

/* The exit statuses with which a worker ends itself: when a task outlasts its --time-limit
 * (driver/cluster/watchdog.h), and when the process reaches its limit on CPU time
 * (core/cpu_limit.h). */
enum { WORKER_EXIT_TIMED_OUT = 124, WORKER_EXIT_CPU_LIMIT = 152 };

typedef struct {
    device_request request;
    bool one_at_a_time;
} worker_config;

/* How to start a worker. A rank that uses MPI may not fork, since a fabric's driver can withhold
 * pages from the child. It starts the program again, which loads `inputs`. A rank without MPI
 * forks, and the child uses the `loaded` setup. */
typedef struct {
    const command_line *line;
    worker_config config;
    const job_setup *loaded;
    byte_view inputs;
} worker_plan;

typedef struct {
    const char *name;
    bool is_gpu;
} device_label;

typedef struct worker_process worker_process;

/* Returns when the worker has opened its device. Freeing the arena ends the worker, even in the
 * middle of a task. */
status worker_start(arena *mem, const worker_plan *plan, worker_process **out, device_label *label,
                    error *err);

/* Takes ownership of the task's message. At most TASKS_PER_RANK tasks may be submitted and not yet
 * collected. */
void worker_submit(worker_process *worker, buffer *message);

/* Replaces `answer` by the reply to a task, if there is one within `seconds`. */
bool worker_collect(worker_process *worker, double seconds, buffer *answer);

/* The descriptors at which a spawned worker finds its channels. */
static const int WORKER_CHANNELS[TASKS_PER_RANK] = {0, 3};

/* The main function of a worker. On the first channel it receives its worker_config, and without
 * `loaded` the inputs. It answers with a handshake: a status, the number of its threads, whether
 * it has a GPU, and the device's name or else the error. Then each thread answers tasks until its
 * channel closes. */
void worker_main(const int channels[TASKS_PER_RANK], const command_line *line,
                 const job_setup *loaded);

/* Returns false if the other end has gone. */
bool channel_send(int channel, byte_view message);

/* Replaces the content of `message`. Returns false if the other end has gone, or if memory ran
 * out, which buffer_check then reports. */
bool channel_receive(int channel, buffer *message);
