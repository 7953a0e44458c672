#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "core/pages.h"
#include "driver/channel.h"
#include "driver/engine.h"
#include "driver/perform.h"
#include "driver/stop.h"

/* A buffer that has grown past this is let go after its task. */
enum { LARGEST_KEPT = 16 << 20 };

typedef struct {
    arena mem;
    int channel;
    const job_setup *setup;
    device_request request;
    device *dev, *cpu;
    buffer *in, *out;
} engine_state;

/* An engine ends with its rank. When memory runs out, the kernel should pick it before that. */
static void become_engine(void) {
    static const char EAGERNESS_TO_BE_KILLED[] = "500";
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, ENGINE_NAME);
    stop_forget();
    int score = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (score >= 0) {
        (void)!write(score, EAGERNESS_TO_BE_KILLED, sizeof EAGERNESS_TO_BE_KILLED - 1);
        close(score);
    }
}

static status receive(engine_state *self, span *out, error *err) {
    buffer *message;
    TRY(buffer_new(&self->mem, 1, &message, err));
    if (!channel_receive(self->channel, message)) {
        TRY(buffer_check(message, err));
        return FAIL(err, STATUS_SYSTEM, "the rank has gone");
    }
    *out = buffer_span(message);
    return STATUS_OK;
}

static status prepare(engine_state *self, const command_line *line, error *err) {
    span message;
    TRY(receive(self, &message, err));
    span_get(&message, &self->request, sizeof self->request);
    if (!self->setup) {
        job_setup *setup;
        TRY(receive(self, &message, err));
        TRY(NEW(&self->mem, setup, 1, err));
        TRY(setup_from_pack(&self->mem, line, message, setup, err));
        self->setup = setup;
    }
    TRY(buffer_new(&self->mem, 1, &self->in, err));
    TRY(buffer_new(&self->mem, 1, &self->out, err));
    TRY(device_open(&self->mem, &self->request, &self->dev, err));
    self->cpu = self->dev;
    self->request.kind = DEVICE_CPU;
    return device_is_gpu(self->dev) ? device_open(&self->mem, &self->request, &self->cpu, err)
                                    : STATUS_OK;
}

static bool greet(const engine_state *self, status outcome, const error *err) {
    buffer greeting = {0};
    buffer_put_u64(&greeting, outcome);
    buffer_put_u64(&greeting, outcome == STATUS_OK && device_is_gpu(self->dev));
    buffer_put_text(&greeting, outcome == STATUS_OK ? device_name(self->dev) : err->message);
    bool is_sent = !greeting.failed && channel_send(self->channel, buffer_span(&greeting));
    buffer_free(&greeting);
    return is_sent;
}

static void trim(buffer *bytes) {
    if (bytes->capacity > LARGEST_KEPT) {
        buffer_free(bytes);
    }
}

/* One that waited in a read would also be woken whenever the rank takes a reply. */
static bool next_task(engine_state *self) {
    poll(&(struct pollfd){self->channel, .events = POLLIN}, 1, -1);
    return channel_receive(self->channel, self->in);
}

static void answer_tasks(engine_state *self) {
    for (bool is_heard = true; is_heard && next_task(self);) {
        task given = task_unpack(buffer_span(self->in));
        task_perform(self->setup, given.shuns_gpu ? self->cpu : self->dev, &given, self->out);
        trim(self->in);
        is_heard = !self->out->failed && channel_send(self->channel, buffer_span(self->out));
        trim(self->out);
    }
}

void engine_main(int channel, const command_line *line, const job_setup *loaded) {
    become_engine();
    heap_in_huge_pages();
    engine_state self = {.channel = channel, .setup = loaded};
    error err;
    status outcome = prepare(&self, line, &err);
    if (greet(&self, outcome, &err) && outcome == STATUS_OK) {
        answer_tasks(&self);
    }
    arena_free(&self.mem);
}
