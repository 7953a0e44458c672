#include "driver/cluster/stop.h"

#include <signal.h>
#include <unistd.h>

#include "core/cpu_limit.h"
#include "driver/cli/options.h"

/* How long a run has to stop in good order. It is far below the 30 s that Slurm leaves between
 * SIGTERM and SIGKILL by default. */
enum { SECONDS_OF_GRACE = 4 };

static const struct {
    int number;
    const char *name;
} SIGNALS[] = {{SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}};

static volatile sig_atomic_t received;

static void note_signal(int number) {
    if (received == 0) {
        received = number;
        alarm(SECONDS_OF_GRACE);
    }
}

/* This handler prints nothing, since a full pipe may be what holds the process up. */
static void end_at_once(int number) {
    (void)number;
    status_file_write(EXIT_STOPPED);
    _exit(EXIT_STOPPED);
}

/* Too little CPU time is left to save more than the journal has. */
static void end_at_cpu_limit(int number) {
    static const char MESSAGE[] = "sunder: this rank reached the CPU time limit that `ulimit -t` "
                                  "sets: raise that limit, and run the same command again\n";
    (void)number;
    status_file_write(EXIT_BROKE_OFF);
    (void)!write(STDERR_FILENO, MESSAGE, sizeof MESSAGE - 1);
    _exit(EXIT_BROKE_OFF);
}

static void handle(int number, void (*handler)(int)) {
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

void stop_listen(void) {
    cpu_limit_handle(end_at_cpu_limit);
    handle(SIGALRM, end_at_once);
    for (size_t s = 0; s < COUNT_OF(SIGNALS); s++) {
        handle(SIGNALS[s].number, note_signal);
    }
}

void stop_forget(void) {
    for (size_t s = 0; s < COUNT_OF(SIGNALS); s++) {
        handle(SIGNALS[s].number, SIG_DFL);
    }
}

static const char *name_of(int number) {
    for (size_t s = 0; s < COUNT_OF(SIGNALS); s++) {
        if (SIGNALS[s].number == number) {
            return SIGNALS[s].name;
        }
    }
    return NULL;
}

bool is_stop_signal(int number) {
    return name_of(number) != NULL;
}

int stop_signal(void) {
    return received;
}

status stop_if_signalled(error *err) {
    return received != 0 ? FAIL(err, STATUS_STOPPED, "stopped by %s", name_of(received))
                         : STATUS_OK;
}
