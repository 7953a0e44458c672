#include "driver/process.h"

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

#include "driver/channel.h"
#include "driver/stop.h"

/* Both return an errno. */

/* The child must not go on to close the parent's files, or flush its streams. */
static int fork_engine(const engine_plan *plan, const int ends[2], pid_t *id) {
    *id = fork();
    if (*id != 0) {
        return *id > 0 ? 0 : errno;
    }
    close(ends[0]);
    engine_main(ends[1], plan->line, plan->loaded);
#ifdef __SANITIZE_ADDRESS__
    __lsan_do_leak_check();
#endif
    quick_exit(0);
}

static int spawn_engine(const engine_plan *plan, const int ends[2], pid_t *id) {
    const word_list *given = &plan->line->words;
    const char **words = calloc(given->count + 1, sizeof *words);
    posix_spawn_file_actions_t actions;
    int refusal = words ? posix_spawn_file_actions_init(&actions) : ENOMEM;
    if (refusal == 0) {
        memcpy((void *)words, (const void *)given->at, given->count * sizeof *words);
        words[0] = ENGINE_NAME;
        refusal = posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
        if (refusal == 0) {
            refusal =
                posix_spawn(id, "/proc/self/exe", &actions, NULL, (char *const *)words, environ);
        }
        posix_spawn_file_actions_destroy(&actions);
    }
    free((void *)words);
    return refusal;
}

status process_start(const engine_plan *plan, process *out, error *err) {
    int ends[2];
    pid_t id = 0;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return FAIL(err, STATUS_SYSTEM, "cannot make a socket: %s", strerror(errno));
    }
    /* Whoever started this process may have left it unable to wait for children. */
    (void)signal(SIGCHLD, SIG_DFL);
    int refusal = plan->loaded ? fork_engine(plan, ends, &id) : spawn_engine(plan, ends, &id);
    close(ends[1]);
    if (refusal != 0) {
        close(ends[0]);
        return FAIL(err, STATUS_SYSTEM, "cannot start a process: %s", strerror(refusal));
    }
    *out = (process){id, ends[0]};
    /* If these do not arrive, no greeting does either. */
    span request = {.data = (const char *)&plan->request, .size = sizeof plan->request};
    if (channel_send(out->channel, request) && !plan->loaded) {
        channel_send(out->channel, plan->inputs);
    }
    return STATUS_OK;
}

void process_end(process *running, bool kills, error *how) {
    if (running->id == 0) {
        return;
    }
    if (kills) {
        kill(running->id, SIGKILL);
    }
    close(running->channel);
    int ending = 0;
    while (waitpid(running->id, &ending, 0) < 0 && errno == EINTR) {
    }
    running->id = 0;
    if (!WIFSIGNALED(ending)) {
        error_set(how, "exit status %d", WEXITSTATUS(ending));
    } else if (WTERMSIG(ending) == SIGKILL) {
        error_set(how, "killed, most likely for using too much memory");
    } else {
        error_set(how, "%s", strsignal(WTERMSIG(ending)));
    }
    if (WIFSIGNALED(ending) && is_stop_signal(WTERMSIG(ending))) {
        (void)raise(WTERMSIG(ending));
    }
}
