#include "driver/cluster/child_process.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

#include "core/cpu_limit.h"
#include "driver/cluster/stop.h"

/* The two ends of each channel. */
typedef struct {
    int ours[TASKS_PER_RANK], theirs[TASKS_PER_RANK];
    size_t count;
} channel_ends;

static void close_all(const int *ends, size_t count) {
    for (size_t k = 0; k < count; k++) {
        close(ends[k]);
    }
}

/* open_channels, fork_worker and spawn_worker return an errno. */

static int open_channels(channel_ends *ends) {
    for (int pair[2]; ends->count < TASKS_PER_RANK; ends->count++) {
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0) {
            return errno;
        }
        ends->ours[ends->count] = pair[0];
        ends->theirs[ends->count] = pair[1];
    }
    return 0;
}

/* The child must not go on to close the parent's files, or flush its streams. */
static int fork_worker(const worker_plan *plan, const channel_ends *ends, pid_t *id) {
    *id = fork();
    if (*id != 0) {
        return *id > 0 ? 0 : errno;
    }
    close_all(ends->ours, ends->count);
    worker_main(ends->theirs, plan->line, plan->loaded);
#ifdef __SANITIZE_ADDRESS__
    __lsan_do_leak_check();
#endif
    quick_exit(0);
}

static int spawn_worker(const worker_plan *plan, const channel_ends *ends, pid_t *id) {
    const word_list *given = &plan->line->words;
    const char **words = calloc(given->count + 1, sizeof *words);
    posix_spawn_file_actions_t actions;
    int refusal = words ? posix_spawn_file_actions_init(&actions) : ENOMEM;
    if (refusal == 0) {
        memcpy((void *)words, (const void *)given->at, given->count * sizeof *words);
        words[0] = WORKER_NAME;
        for (size_t k = 0; k < ends->count && refusal == 0; k++) {
            refusal =
                posix_spawn_file_actions_adddup2(&actions, ends->theirs[k], WORKER_CHANNELS[k]);
        }
        if (refusal == 0) {
            refusal =
                posix_spawn(id, "/proc/self/exe", &actions, NULL, (char *const *)words, environ);
        }
        posix_spawn_file_actions_destroy(&actions);
    }
    free((void *)words);
    return refusal;
}

status process_start(const worker_plan *plan, process *out, error *err) {
    channel_ends ends = {0};
    pid_t id = 0;
    int refusal = open_channels(&ends);
    if (refusal == 0) {
        refusal = plan->loaded ? fork_worker(plan, &ends, &id) : spawn_worker(plan, &ends, &id);
    }
    close_all(ends.theirs, ends.count);
    if (refusal != 0) {
        close_all(ends.ours, ends.count);
        return FAIL(err, STATUS_SYSTEM, "cannot start a process: %s", strerror(refusal));
    }
    out->id = id;
    memcpy(out->channels, ends.ours, sizeof ends.ours);
    /* A failure to send shows later, as a handshake that does not come. */
    byte_view config = {.data = (const char *)&plan->config, .size = sizeof plan->config};
    if (channel_send(out->channels[0], config) && !plan->loaded) {
        channel_send(out->channels[0], plan->inputs);
    }
    return STATUS_OK;
}

static process_ending describe_ending(int ending, const struct rusage *used, error *how) {
    bool has_exited = !WIFSIGNALED(ending);
    if ((has_exited && WEXITSTATUS(ending) == WORKER_EXIT_CPU_LIMIT) ||
        cpu_limit_ended_child(ending, used)) {
        cpu_limit_describe(WORKER_NAME, how);
        return PROCESS_REACHED_CPU_LIMIT;
    }
    if (has_exited) {
        error_set(how, "exit status %d", WEXITSTATUS(ending));
    } else if (WTERMSIG(ending) == SIGKILL) {
        error_set(how, "killed, most likely for using too much memory");
    } else {
        error_set(how, "%s", strsignal(WTERMSIG(ending)));
    }
    bool has_timed_out = has_exited && WEXITSTATUS(ending) == WORKER_EXIT_TIMED_OUT;
    return has_timed_out ? PROCESS_TIMED_OUT : PROCESS_ENDED_OTHERWISE;
}

process_ending process_end(process *running, bool kills, error *how) {
    if (running->id == 0) {
        return PROCESS_ENDED_OTHERWISE;
    }
    if (kills) {
        kill(running->id, SIGKILL);
    }
    close_all(running->channels, TASKS_PER_RANK);
    int ending = 0;
    struct rusage used = {0};
    while (wait4(running->id, &ending, 0, &used) < 0 && errno == EINTR) {
    }
    running->id = 0;
    if (WIFSIGNALED(ending) && is_stop_signal(WTERMSIG(ending))) {
        (void)raise(WTERMSIG(ending));
    }
    return describe_ending(ending, &used, how);
}
