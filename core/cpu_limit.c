#include "core/cpu_limit.h"

#include <limits.h>
#include <math.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>

#include "core/clock.h"

/* The handler runs this many CPU seconds before the hard limit, which is many timer ticks. */
#define WARNING_SECONDS 0.1

/* Linux enforces the limit on a time that it samples at timer ticks, and reports the exact time. A
 * child that the limit ended may therefore seem to have used less: by a share on a busy machine,
 * and by some more ticks if the limit is short. */
#define LEAST_SHARE_OF_LIMIT 0.9
#define SAMPLING_SLACK_SECONDS 0.5

static double seconds_of_limit(rlim_t limit) {
    return limit == RLIM_INFINITY ? INFINITY : (double)limit;
}

static struct rlimit current_limit(void) {
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_CPU, &limit);
    return limit;
}

static double seconds_of(struct timeval time) {
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

/* ITIMER_PROF counts the same sampled time as the limit does. */
void cpu_limit_handle(void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGXCPU, &action, NULL);
    double left =
        seconds_of_limit(current_limit().rlim_max) - clock_cpu_seconds() - WARNING_SECONDS;
    if (left > 0 && left < (double)INT_MAX) {
        struct timespec wait = clock_interval(left);
        sigaction(SIGPROF, &action, NULL);
        setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {wait.tv_sec, wait.tv_nsec / 1000}},
                  NULL);
    }
}

bool cpu_limit_ended_child(int wait_status, const struct rusage *used) {
    int number = WIFSIGNALED(wait_status) ? WTERMSIG(wait_status) : 0;
    double seconds = seconds_of(used->ru_utime) + seconds_of(used->ru_stime);
    return (number == SIGXCPU || number == SIGKILL) &&
           seconds + SAMPLING_SLACK_SECONDS >=
               LEAST_SHARE_OF_LIMIT * seconds_of_limit(current_limit().rlim_cur);
}

void cpu_limit_describe(const char *who, error *out) {
    double limit = seconds_of_limit(current_limit().rlim_cur);
    error amount = {""};
    if (isfinite(limit)) {
        error_set(&amount, " of %.0f s", limit);
    }
    error_set(out, "%s reached the CPU time limit%s that `ulimit -t` sets: raise that limit", who,
              amount.message);
}
