/* The process that does a rank's tasks.
 *
 * The rank itself only passes messages, so the next task arrives while this one runs, and rank 0
 * computes without making the others wait. Above all, an engine may die. One that crashes, is
 * killed for its memory, runs out of time or loses its GPU is replaced, and its task gets a reply
 * that says so. Its memory and its CUDA context go with it, so nothing that it damaged lives on.
 * One that reaches the limit of `ulimit -t` is not replaced, and the run breaks off.
 *
 * It has two hands: threads with a channel and a device handle each. So while one task copies data
 * or is on the host, the other keeps the GPU or the cores busy. With one core and no GPU, only one
 * hand is used. So it is after a crash or a lack of memory, since it must then be clear which task
 * is to blame.
 *
 *     engine.c       the rank's side
 *     engine_main.c  the engine's side */
#pragma once

#include "driver/input/run_setup.h"

/* Tasks that a rank may hold at once: one for each hand, or one running and one waiting. */
enum { TASKS_PER_RANK = 2 };

/* The name of the process, and the first word of its command line. */
#define ENGINE_NAME "sunder-engine"

/* The exit statuses with which an engine ends itself: when a task outlasts its --time-limit
 * (driver/cluster/watchdog.h), and when the process reaches its limit on CPU time
 * (core/cpu_limit.h). */
enum { ENGINE_EXIT_TIMED_OUT = 124, ENGINE_EXIT_CPU_LIMIT = 152 };

typedef struct {
    device_request request;
    bool one_at_a_time;
} engine_orders;

/* A process that uses MPI may not fork, since a fabric's driver can withhold pages from the child.
 * It starts the program again, which loads `inputs`. Any other forks with its `loaded` setup. */
typedef struct {
    const command_line *line;
    engine_orders orders;
    const job_setup *loaded;
    byte_view inputs;
} engine_plan;

typedef struct {
    const char *name;
    bool is_gpu;
} device_label;

typedef struct engine engine;

/* Returns when the engine has opened its device. The arena ends it, even in the middle of a task.
 */
status engine_start(arena *mem, const engine_plan *plan, engine **out, device_label *label,
                    error *err);

/* Takes the task over. At most TASKS_PER_RANK may be submitted and not yet collected. */
void engine_submit(engine *worker, buffer *message);

/* Replaces `answer` by the reply to a task, if there is one within `seconds`. */
bool engine_collect(engine *worker, double seconds, buffer *answer);

/* Where an engine that was started anew finds its channels. */
static const int ENGINE_CHANNELS[TASKS_PER_RANK] = {0, 3};

/* All that the engine's process does. On the first channel it gets its orders, and without `loaded`
 * the inputs. Its greeting is a status, the number of its hands, whether it has a GPU, and the
 * device's name or else the error. Then each hand answers tasks until its channel closes. */
void engine_main(const int channels[TASKS_PER_RANK], const command_line *line,
                 const job_setup *loaded);
