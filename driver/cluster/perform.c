#include "driver/cluster/perform.h"

#include "jobs/execution/execute.h"

void task_perform(const job_setup *setup, device *dev, watchdog *timer, const task *given,
                  const atomic_bool *is_shared, buffer *out) {
    arena mem = {0};
    error err;
    reply answer = {0};
    status outcome = watchdog_start(timer, given->time_left, &err);
    if (outcome == STATUS_OK) {
        outcome = task_execute(&mem, setup, dev, given, &answer, &err);
    }
    double seconds = answer.seconds = watchdog_stop(timer);
    buffer costs = {0};
    device_begin_stage(dev, "messages");
    if (outcome == STATUS_OK) {
        device_take_profile(dev, &costs);
        answer.costs = buffer_view(&costs);
        reply_pack(&answer, out);
        outcome = buffer_check(out, &err);
    }
    buffer_free(&costs);
    arena_free(&mem);
    if (outcome == STATUS_MEMORY && is_shared && *is_shared) {
        reply_pack_text(REPLY_RETRY_SERIALLY, seconds, err.message, out);
    } else if (outcome != STATUS_OK) {
        reply_pack_text(reply_for_failure(outcome, dev), seconds, err.message, out);
    } else if (seconds > given->time_left) {
        reply_pack_text(REPLY_TIMED_OUT, seconds, "", out);
    }
}
