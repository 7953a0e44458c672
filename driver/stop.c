#include "driver/stop.h"

#include <signal.h>
#include <unistd.h>

#include "driver/options.h"

/* Far below the 30 s that Slurm leaves between SIGTERM and SIGKILL by default. */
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

/* It prints nothing, since a full pipe may be what holds the process up. */
static void end_at_once(int number) {
    (void)number;
    _exit(EXIT_STOPPED);
}

static void handle(int number, void (*handler)(int)) {
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

void stop_listen(void) {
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

status stop_check(error *err) {
    return received != 0 ? FAIL(err, STATUS_STOPPED, "stopped by %s", name_of(received))
                         : STATUS_OK;
}
