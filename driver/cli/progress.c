#include "driver/cli/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "core/clock.h"
#include "core/status.h"

/* Seconds between reports. In a log the interval grows, so that a night's run leaves about a
 * hundred lines. */
#define LIVE_INTERVAL 0.25
#define FIRST_LOG_INTERVAL 2.0
#define LAST_LOG_INTERVAL 300.0

progress progress_start(bool silent, bool stdout_is_busy, progress_state now) {
    progress meter = {.silent = silent || (stdout_is_busy && isatty(STDOUT_FILENO)),
                      .live = isatty(STDERR_FILENO),
                      .started = clock_seconds(),
                      .at_start = now};
    meter.interval = meter.live ? LIVE_INTERVAL : FIRST_LOG_INTERVAL;
    meter.due = meter.started + meter.interval;
    return meter;
}

typedef struct {
    char text[40];
} phrase;

static phrase time_left(double seconds) {
    phrase out;
    if (seconds < 100) {
        snprintf(out.text, sizeof out.text, "%.0f s left", seconds + 0.5);
    } else if (seconds < 6000) {
        snprintf(out.text, sizeof out.text, "%.0f min left", seconds / 60);
    } else if (seconds < 1e9) {
        snprintf(out.text, sizeof out.text, "%.1f h left", seconds / 3600);
    } else {
        snprintf(out.text, sizeof out.text, "time left unknown");
    }
    return out;
}

void progress_update(progress *meter, progress_state now) {
    double time = clock_seconds();
    if (meter->silent || time < meter->due) {
        return;
    }
    double elapsed = time - meter->started;
    double left = elapsed * (1 - now.share) / (now.share - meter->at_start.share);
    bool is_batch = now.cases > 1;
    size_t done = is_batch ? now.cases_done - meter->at_start.cases_done : now.tasks_done;
    double rate = (double)done / elapsed;
    char count[64];
    if (is_batch) {
        snprintf(count, sizeof count, "%zu of %zu cases", now.cases_done, now.cases);
    } else {
        snprintf(count, sizeof count, "%zu task%s", now.tasks_done, PLURAL(now.tasks_done));
    }
    (void)fprintf(stderr, "%ssunder: %.0f%%, %s, %.*f a second, %s%s", meter->live ? "\r" : "",
                  100 * now.share, count, rate < 10 ? 2 : 0, rate, time_left(left).text,
                  meter->live ? "\033[K" : "\n");
    meter->showing = meter->live;
    if (!meter->live) {
        meter->interval =
            2 * meter->interval < LAST_LOG_INTERVAL ? 2 * meter->interval : LAST_LOG_INTERVAL;
    }
    meter->due = time + meter->interval;
}

void progress_clear(progress *meter) {
    if (meter->showing) {
        (void)fputs("\r\033[K", stderr);
    }
    meter->showing = false;
}
